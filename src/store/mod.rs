//! Compact containers addressed by 32-bit ids.

pub(crate) mod bits;
mod hash_index;
mod id;
mod interner;
mod rows;

pub(crate) use hash_index::HashIndex;
pub(crate) use id::{Id, define_id, ids};
pub(crate) use interner::{Interner, SliceInterner};
pub(crate) use rows::Rows;

/// The heap memory behind a vector of plain values.
pub(crate) fn bytes_of<T>(vector: &Vec<T>) -> usize {
    vector.capacity() * size_of::<T>()
}
