//! Tables that give equal values one id, and a memo table that is built on them.

use std::hash::Hash;
use std::marker::PhantomData;
use std::ops::Index;

use super::{HashIndex, Id, KeyHash, Rows, bytes_of};

/// Numbers values in the order in which they are first seen.
#[derive(Clone, Debug)]
pub(crate) struct Interner<I, K> {
    keys: Vec<K>,
    slots: HashIndex,
    id: PhantomData<I>,
}

impl<I, K> Default for Interner<I, K> {
    fn default() -> Self {
        Self { keys: Vec::new(), slots: HashIndex::default(), id: PhantomData }
    }
}

impl<I: Id, K: Hash + Eq> Interner<I, K> {
    #[inline]
    pub(crate) fn find(&self, key: &K) -> Option<I> {
        self.slots.find(KeyHash::of(key), |index| self.keys[index] == *key).map(I::new)
    }

    /// The id of `key`. A new key gets the next id, which equals [`Self::len`] before the call.
    #[inline]
    pub(crate) fn intern(&mut self, key: K) -> I {
        self.intern_hashed(KeyHash::of(&key), key)
    }

    /// Prefetches the bucket of a key. Doing so for several keys before [`Self::intern_hashed`]
    /// overlaps their cache misses.
    #[inline]
    pub(crate) fn prefetch(&self, hash: KeyHash) {
        self.slots.prefetch(hash);
    }

    #[inline(always)]
    pub(crate) fn intern_hashed(&mut self, hash: KeyHash, key: K) -> I {
        let index =
            self.slots.find_or_insert(hash, |index| self.keys[index] == key, self.keys.len());
        if index == self.keys.len() {
            self.keys.push(key);
        }
        I::new(index)
    }

    pub(crate) fn len(&self) -> usize {
        self.keys.len()
    }

    pub(crate) fn keys(&self) -> &[K] {
        &self.keys
    }

    pub(crate) fn bytes(&self) -> usize {
        bytes_of(&self.keys) + self.slots.bytes()
    }
}

impl<I: Id, K> Index<I> for Interner<I, K> {
    type Output = K;

    #[inline]
    fn index(&self, id: I) -> &K {
        &self.keys[id.index()]
    }
}

/// An [`Interner`] for slices, which it copies into one arena only when they are new.
#[derive(Clone, Debug)]
pub(crate) struct SliceInterner<I, T> {
    rows: Rows<I, T>,
    slots: HashIndex,
}

impl<I, T> Default for SliceInterner<I, T> {
    fn default() -> Self {
        Self { rows: Rows::default(), slots: HashIndex::default() }
    }
}

impl<I: Id, T: Copy + Hash + Eq> SliceInterner<I, T> {
    #[inline]
    pub(crate) fn intern(&mut self, key: &[T]) -> I {
        let index = self.slots.find_or_insert(
            KeyHash::of(key),
            |index| self.rows[I::new(index)] == *key,
            self.rows.len(),
        );
        if index == self.rows.len() {
            self.rows.push_row(key.iter().copied());
        }
        I::new(index)
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn into_rows(self) -> Rows<I, T> {
        self.rows
    }

    pub(crate) fn bytes(&self) -> usize {
        self.rows.bytes() + self.slots.bytes()
    }
}

impl<I: Id, T: Copy> Index<I> for SliceInterner<I, T> {
    type Output = [T];

    #[inline]
    fn index(&self, id: I) -> &[T] {
        &self.rows[id]
    }
}

/// Up to this many letters, a full row for each id is smaller and faster than hashing.
const MAX_ROW_WIDTH: usize = 32;
/// With more letters, only this many ids get a row, which holds their first letters. That is enough
/// for most specifications of a system.
const FEW_ROWS: usize = 32;

/// A map from an id and a letter to a value: a dense table where that is small, and otherwise
/// hashed.
pub(crate) struct Memo<V> {
    rows: Vec<Option<V>>,
    width: usize,
    height: usize,
    /// The keys that fall outside `rows`.
    keys: Interner<usize, (u32, u32)>,
    values: Vec<V>,
}

impl<V: Copy> Memo<V> {
    /// `letters` bounds the letters, if a bound is known.
    pub(crate) fn new(letters: Option<usize>) -> Self {
        let (width, height) = match letters {
            Some(letters) if letters <= MAX_ROW_WIDTH => (letters, usize::MAX),
            _ => (MAX_ROW_WIDTH, FEW_ROWS),
        };
        Self { rows: Vec::new(), width, height, keys: Interner::default(), values: Vec::new() }
    }

    #[inline]
    fn index_in_rows(&self, id: impl Id, letter: usize) -> Option<usize> {
        (letter < self.width && id.index() < self.height).then(|| id.index() * self.width + letter)
    }

    #[inline(always)]
    pub(crate) fn get(&self, id: impl Id, letter: usize) -> Option<V> {
        match self.index_in_rows(id, letter) {
            Some(index) => *self.rows.get(index)?,
            None => self.look_up((id.index() as u32, letter as u32)),
        }
    }

    fn look_up(&self, key: (u32, u32)) -> Option<V> {
        self.keys.find(&key).map(|at| self.values[at])
    }

    /// Stores the value for a key that has none yet.
    pub(crate) fn set(&mut self, id: impl Id, letter: usize, value: V) {
        debug_assert!(self.get(id, letter).is_none());
        if let Some(index) = self.index_in_rows(id, letter) {
            self.rows.resize(self.rows.len().max((id.index() + 1) * self.width), None);
            self.rows[index] = Some(value);
        } else {
            self.keys.intern((id.index() as u32, letter as u32));
            self.values.push(value);
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        bytes_of(&self.rows) + self.keys.bytes() + bytes_of(&self.values)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::store::hash_index::SPLIT_AT;

    #[test]
    fn ids_survive_the_split_into_shards() {
        let mut interner = Interner::<usize, u64>::default();
        for round in 0..2 {
            for key in 0..SPLIT_AT + 1000 {
                assert_eq!(interner.intern(key as u64 * 7), key, "round {round}");
            }
        }
        assert_eq!(interner.find(&14), Some(2));
        assert_eq!(interner.find(&15), None);
    }
}
