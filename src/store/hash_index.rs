//! Finds keys that are stored elsewhere.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

const SHARDS: usize = 256;
pub(super) const SPLIT_AT: usize = 100_000;

#[derive(Clone, Copy, Debug)]
struct Bucket {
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
pub(crate) struct HashIndex {
    shards: Vec<HashTable<Bucket>>,
    len: usize,
    bytes: usize,
}

impl Default for HashIndex {
    fn default() -> Self {
        Self { shards: vec![HashTable::new()], len: 0, bytes: 0 }
    }
}

impl HashIndex {
    #[inline]
    fn shard(&self, hash: u32) -> usize {
        (hash >> 24) as usize & (self.shards.len() - 1)
    }

    #[inline]
    fn probe(&self, hash: u32, is_key: impl Fn(usize) -> bool) -> Option<usize> {
        self.shards[self.shard(hash)]
            .find(spread(hash), |bucket| bucket.hash == hash && is_key(bucket.index as usize))
            .map(|bucket| bucket.index as usize)
    }

    /// The position of `key`. The keys live elsewhere: `is_key` compares with the one at a position.
    #[inline]
    pub(crate) fn find<K: Hash + ?Sized>(
        &self,
        key: &K,
        is_key: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        self.probe(hash_of(key), is_key)
    }

    /// As [`Self::find`], but a missing key is entered at position `new`.
    #[inline]
    pub(crate) fn find_or_insert<K: Hash + ?Sized>(
        &mut self,
        key: &K,
        is_key: impl Fn(usize) -> bool,
        new: usize,
    ) -> usize {
        let hash = hash_of(key);
        self.probe(hash, is_key).unwrap_or_else(|| {
            self.len += 1;
            if self.len == SPLIT_AT {
                self.split();
            }
            self.place(Bucket { hash, index: new as u32 });
            new
        })
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    #[inline]
    fn place(&mut self, bucket: Bucket) {
        let shard = self.shard(bucket.hash);
        let table = &mut self.shards[shard];
        if table.len() == table.capacity() {
            self.bytes -= table.allocation_size();
            table.reserve(table.len().max(14), |bucket| spread(bucket.hash));
            self.bytes += table.allocation_size();
        }
        table.insert_unique(spread(bucket.hash), bucket, |bucket| spread(bucket.hash));
    }

    #[cold]
    fn split(&mut self) {
        let whole = std::mem::replace(&mut self.shards, vec![HashTable::new(); SHARDS]);
        self.bytes = 0;
        whole.into_iter().flatten().for_each(|bucket| self.place(bucket));
    }
}

/// A hash that may be added to others. The hasher is nearly linear, so a plain sum of its hashes
/// would forget which parts belong together.
pub(crate) fn summand(value: impl Hash) -> u64 {
    let hash = FxBuildHasher.hash_one(value);
    let square = u128::from(hash) * u128::from(hash);
    (square >> 64) as u64 ^ square as u64
}
