//! A hash index over keys that are stored elsewhere.
//!
//! A lookup in a large table misses the cache. With linear probing it misses only once, and the
//! bucket depends on the hash alone, so the misses of several keys can be overlapped by
//! prefetching.

use std::hash::{BuildHasher, Hash};

use prefetch_index::prefetch_index;
use rustc_hash::FxBuildHasher;

const SHARDS: usize = 256;
pub(super) const SPLIT_AT: usize = 90_000;
const FIRST_CAPACITY: usize = 16;
/// Below this capacity, memory counts for little, so a table quadruples and is rehashed less often.
const SMALL_CAPACITY: usize = 1 << 14;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct KeyHash(u32);

impl KeyHash {
    #[inline]
    pub(crate) fn of<K: Hash + ?Sized>(key: &K) -> Self {
        // FxHash is nearly linear, so without this mixing similar keys would form clusters.
        let hash = FxBuildHasher.hash_one(key);
        Self(((hash ^ hash >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32)
    }
}

#[derive(Clone, Copy, Debug)]
struct Bucket {
    hash: KeyHash,
    index: u32,
}

impl Bucket {
    const VACANT: Self = Self { hash: KeyHash(0), index: u32::MAX };

    #[inline]
    fn is_vacant(self) -> bool {
        self.index == Self::VACANT.index
    }
}

/// An open-addressing table. Its capacity is a power of two, and its load at most three quarters.
#[derive(Clone, Debug, Default)]
struct ShardTable {
    buckets: Vec<Bucket>,
    len: usize,
}

impl ShardTable {
    #[inline]
    fn wrapped(&self, position: usize) -> usize {
        position & self.buckets.len().wrapping_sub(1)
    }

    #[inline]
    fn find(&self, hash: KeyHash, is_key: impl Fn(usize) -> bool) -> Option<usize> {
        let mut position = hash.0 as usize;
        loop {
            let bucket =
                self.buckets.get(self.wrapped(position)).filter(|bucket| !bucket.is_vacant())?;
            if bucket.hash == hash && is_key(bucket.index as usize) {
                return Some(bucket.index as usize);
            }
            position = position.wrapping_add(1);
        }
    }

    /// Returns the number of bytes by which the table grew.
    #[inline]
    fn insert(&mut self, bucket: Bucket, is_only_shard: bool) -> usize {
        self.len += 1;
        let is_full = 4 * self.len > 3 * self.buckets.len();
        let growth = if is_full { self.grow(is_only_shard) } else { 0 };
        self.store(bucket);
        growth
    }

    #[inline]
    fn store(&mut self, bucket: Bucket) {
        debug_assert!(self.buckets.len().is_power_of_two() && self.len < self.buckets.len());
        let mut position = self.wrapped(bucket.hash.0 as usize);
        while !self.buckets[position].is_vacant() {
            position = self.wrapped(position + 1);
        }
        self.buckets[position] = bucket;
    }

    #[cold]
    fn grow(&mut self, is_only_shard: bool) -> usize {
        let factor = if is_only_shard && self.buckets.len() < SMALL_CAPACITY { 4 } else { 2 };
        let capacity = (factor * self.buckets.len()).max(FIRST_CAPACITY);
        let old = std::mem::replace(&mut self.buckets, vec![Bucket::VACANT; capacity]);
        for &bucket in old.iter().filter(|bucket| !bucket.is_vacant()) {
            self.store(bucket);
        }
        (capacity - old.len()) * size_of::<Bucket>()
    }
}

/// A hash index that splits into shards once it is large. Growing one shard is brief and needs
/// little memory, whereas rehashing one huge table would overrun deadlines and memory limits.
#[derive(Clone, Debug)]
pub(crate) struct HashIndex {
    shards: Vec<ShardTable>,
    len: usize,
    bytes: usize,
}

impl Default for HashIndex {
    fn default() -> Self {
        Self { shards: vec![ShardTable::default()], len: 0, bytes: 0 }
    }
}

impl HashIndex {
    #[inline]
    fn shard(&self, hash: KeyHash) -> usize {
        (hash.0 >> 24) as usize & (self.shards.len() - 1)
    }

    /// Starts to load the bucket of `hash` into the cache.
    #[inline]
    pub(crate) fn prefetch(&self, hash: KeyHash) {
        let shard = &self.shards[self.shard(hash)];
        prefetch_index(&shard.buckets, shard.wrapped(hash.0 as usize));
    }

    /// The index of the key that has this hash. `is_key` tests the key that is stored at a given
    /// index.
    #[inline]
    pub(crate) fn find(&self, hash: KeyHash, is_key: impl Fn(usize) -> bool) -> Option<usize> {
        self.shards[self.shard(hash)].find(hash, is_key)
    }

    /// As [`Self::find`], but a missing key is inserted with the index `new`.
    #[inline]
    pub(crate) fn find_or_insert(
        &mut self,
        hash: KeyHash,
        is_key: impl Fn(usize) -> bool,
        new: usize,
    ) -> usize {
        self.find(hash, is_key).unwrap_or_else(|| self.add(hash, new))
    }

    #[inline(never)]
    fn add(&mut self, hash: KeyHash, index: usize) -> usize {
        self.len += 1;
        if self.len == SPLIT_AT {
            self.split();
        }
        self.insert(Bucket { hash, index: index as u32 });
        index
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    #[inline]
    fn insert(&mut self, bucket: Bucket) {
        let shard = self.shard(bucket.hash);
        let is_only_shard = self.shards.len() == 1;
        self.bytes += self.shards[shard].insert(bucket, is_only_shard);
    }

    #[cold]
    fn split(&mut self) {
        let capacity = (2 * SPLIT_AT / SHARDS).next_power_of_two();
        let shard = ShardTable { buckets: vec![Bucket::VACANT; capacity], len: 0 };
        let whole = std::mem::replace(&mut self.shards, vec![shard; SHARDS]);
        self.bytes = SHARDS * capacity * size_of::<Bucket>();
        let buckets = whole.into_iter().flat_map(|shard| shard.buckets);
        for bucket in buckets.filter(|bucket| !bucket.is_vacant()) {
            self.insert(bucket);
        }
    }
}

/// A hash that is safe to sum with others, to hash a multiset. FxHash is nearly linear, so a sum of
/// its hashes would not depend on which fields belong to which value.
#[inline]
pub(crate) fn summand(value: impl Hash) -> u64 {
    let hash = FxBuildHasher.hash_one(value);
    let square = u128::from(hash) * u128::from(hash);
    (square >> 64) as u64 ^ square as u64
}
