//! Tables that give equal values one id.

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

    /// The key's id; a new key gets the former [`Self::len`].
    #[inline]
    pub(crate) fn intern(&mut self, key: K) -> I {
        self.intern_hashed(KeyHash::of(&key), key)
    }

    /// Readies the cache for a key. Doing that for several before [`Self::intern_hashed`] lets their waits
    /// overlap.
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
