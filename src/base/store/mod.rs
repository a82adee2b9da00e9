//! Compact containers addressed by 32-bit ids.

pub(crate) mod bits;
mod hash_index;
mod id;
mod interner;
mod rows;
mod vectors;

pub(crate) use hash_index::{HashIndex, KeyHash, summand};
pub(crate) use id::{Id, define_id, ids};
pub(crate) use interner::{Interner, SliceInterner};
pub(crate) use rows::Rows;
pub(crate) use vectors::{bytes_of, grow_to_hold};
