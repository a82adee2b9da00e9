//! Remembers a value for each id and letter.

use crate::base::store::{Id, Interner, bytes_of};

/// Up to this many letters, a full row for each id is smaller and faster than hashing.
const WIDEST_ROW: usize = 32;
/// With more letters, so many ids still get a row for the first ones. Most specifications of a system
/// need no more.
const FEW_ROWS: usize = 32;

pub(super) struct Memo<V> {
    rows: Vec<Option<V>>,
    width: usize,
    height: usize,
    /// What has no place in the rows.
    keys: Interner<usize, (u32, u32)>,
    values: Vec<V>,
}

impl<V: Copy> Memo<V> {
    /// `letters` bounds the letters, if a bound is known.
    pub(super) fn new(letters: Option<usize>) -> Self {
        let (width, height) = match letters {
            Some(letters) if letters <= WIDEST_ROW => (letters, usize::MAX),
            _ => (WIDEST_ROW, FEW_ROWS),
        };
        Self { rows: Vec::new(), width, height, keys: Interner::default(), values: Vec::new() }
    }

    #[inline]
    fn place(&self, id: impl Id, letter: usize) -> Option<usize> {
        (letter < self.width && id.index() < self.height).then(|| id.index() * self.width + letter)
    }

    #[inline(always)]
    pub(super) fn get(&self, id: impl Id, letter: usize) -> Option<V> {
        match self.place(id, letter) {
            Some(place) => *self.rows.get(place)?,
            None => self.look_up((id.index() as u32, letter as u32)),
        }
    }

    fn look_up(&self, key: (u32, u32)) -> Option<V> {
        self.keys.find(&key).map(|at| self.values[at])
    }

    /// Stores a value where [`Self::get`] found none.
    pub(super) fn set(&mut self, id: impl Id, letter: usize, value: V) {
        if let Some(place) = self.place(id, letter) {
            self.rows.resize(self.rows.len().max((id.index() + 1) * self.width), None);
            self.rows[place] = Some(value);
        } else {
            self.keys.intern((id.index() as u32, letter as u32));
            self.values.push(value);
        }
    }

    pub(super) fn bytes(&self) -> usize {
        bytes_of(&self.rows) + self.keys.bytes() + bytes_of(&self.values)
    }
}
