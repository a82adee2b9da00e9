//! Remembers a value for each id and letter.

use crate::store::{Id, Interner, bytes_of};

/// Up to this many letters, a full row for each id is smaller and faster than hashing.
const WIDEST_ROW: usize = 32;

pub(super) enum Memo<V> {
    Rows { values: Vec<Option<V>>, width: usize },
    Hashed { keys: Interner<usize, (u32, u32)>, values: Vec<V> },
}

impl<V: Copy> Memo<V> {
    /// `width` bounds the letters, if a bound is known.
    pub(super) fn new(width: Option<usize>) -> Self {
        match width {
            Some(width) if width <= WIDEST_ROW => Self::Rows { values: Vec::new(), width },
            _ => Self::Hashed { keys: Interner::default(), values: Vec::new() },
        }
    }

    #[inline]
    pub(super) fn get(&self, id: impl Id, letter: usize) -> Option<V> {
        match self {
            Self::Rows { values, width } => {
                values.get(id.index() * width + letter).copied().flatten()
            }
            Self::Hashed { keys, values } => {
                keys.find(&(id.index() as u32, letter as u32)).map(|at| values[at])
            }
        }
    }

    /// Stores a value where [`Self::get`] found none.
    pub(super) fn set(&mut self, id: impl Id, letter: usize, value: V) {
        match self {
            Self::Rows { values, width } => {
                values.resize(values.len().max((id.index() + 1) * *width), None);
                values[id.index() * *width + letter] = Some(value);
            }
            Self::Hashed { keys, values } => {
                keys.intern((id.index() as u32, letter as u32));
                values.push(value);
            }
        }
    }

    pub(super) fn bytes(&self) -> usize {
        match self {
            Self::Rows { values, .. } => bytes_of(values),
            Self::Hashed { keys, values } => keys.bytes() + bytes_of(values),
        }
    }
}
