//! Tables that give equal values one id.

use std::hash::{BuildHasher, Hash};
use std::marker::PhantomData;
use std::ops::Index;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::{Id, Rows, bytes_of};

const SHARDS: usize = 256;
const SPLIT_AT: usize = 100_000;

#[derive(Clone, Copy, Debug)]
struct Slot {
    hash: u32,
    index: u32,
}

fn hash_of<K: Hash + ?Sized>(key: &K) -> u32 {
    let hash = FxBuildHasher.hash_one(key);
    (hash ^ hash >> 32) as u32
}

fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// A hash index that splits into shards once it is large. Growing one shard is brief and needs
/// little memory, whereas rehashing one huge table would overrun deadlines and memory limits.
#[derive(Clone, Debug)]
struct Slots {
    shards: Vec<HashTable<Slot>>,
    bytes: usize,
}

impl Default for Slots {
    fn default() -> Self {
        Self { shards: vec![HashTable::new()], bytes: 0 }
    }
}

impl Slots {
    #[inline]
    fn shard(&self, hash: u32) -> usize {
        (hash >> 24) as usize & (self.shards.len() - 1)
    }

    #[inline]
    fn find(&self, hash: u32, is_key: impl Fn(usize) -> bool) -> Option<usize> {
        self.shards[self.shard(hash)]
            .find(spread(hash), |slot| slot.hash == hash && is_key(slot.index as usize))
            .map(|slot| slot.index as usize)
    }

    #[inline]
    fn insert(&mut self, hash: u32, index: usize) {
        if index == SPLIT_AT {
            self.split();
        }
        self.place(Slot { hash, index: index as u32 });
    }

    #[inline]
    fn place(&mut self, slot: Slot) {
        let shard = self.shard(slot.hash);
        let table = &mut self.shards[shard];
        if table.len() == table.capacity() {
            self.bytes -= table.allocation_size();
            table.reserve(table.len().max(14), |slot| spread(slot.hash));
            self.bytes += table.allocation_size();
        }
        table.insert_unique(spread(slot.hash), slot, |slot| spread(slot.hash));
    }

    #[cold]
    fn split(&mut self) {
        let whole = std::mem::replace(&mut self.shards, vec![HashTable::new(); SHARDS]);
        self.bytes = 0;
        whole.into_iter().flatten().for_each(|slot| self.place(slot));
    }
}

/// Numbers values in the order in which they are first seen.
#[derive(Clone, Debug)]
pub(crate) struct Interner<I, K> {
    keys: Vec<K>,
    slots: Slots,
    id: PhantomData<I>,
}

impl<I, K> Default for Interner<I, K> {
    fn default() -> Self {
        Self { keys: Vec::new(), slots: Slots::default(), id: PhantomData }
    }
}

impl<I: Id, K: Hash + Eq> Interner<I, K> {
    #[inline]
    pub(crate) fn find(&self, key: &K) -> Option<I> {
        self.slots.find(hash_of(key), |index| self.keys[index] == *key).map(I::new)
    }

    /// The key's id; a new key gets the former [`Self::len`].
    #[inline]
    pub(crate) fn intern(&mut self, key: K) -> I {
        let hash = hash_of(&key);
        I::new(self.slots.find(hash, |index| self.keys[index] == key).unwrap_or_else(|| {
            self.slots.insert(hash, self.keys.len());
            self.keys.push(key);
            self.keys.len() - 1
        }))
    }

    pub(crate) fn len(&self) -> usize {
        self.keys.len()
    }

    pub(crate) fn keys(&self) -> &[K] {
        &self.keys
    }

    pub(crate) fn bytes(&self) -> usize {
        bytes_of(&self.keys) + self.slots.bytes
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
    slots: Slots,
}

impl<I, T> Default for SliceInterner<I, T> {
    fn default() -> Self {
        Self { rows: Rows::default(), slots: Slots::default() }
    }
}

impl<I: Id, T: Copy + Hash + Eq> SliceInterner<I, T> {
    #[inline]
    pub(crate) fn intern(&mut self, key: &[T]) -> I {
        let hash = hash_of(key);
        if let Some(index) = self.slots.find(hash, |index| self.rows[I::new(index)] == *key) {
            return I::new(index);
        }
        self.slots.insert(hash, self.rows.len());
        self.rows.push_row(key.iter().copied())
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn into_rows(self) -> Rows<I, T> {
        self.rows
    }

    pub(crate) fn bytes(&self) -> usize {
        self.rows.bytes() + self.slots.bytes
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
