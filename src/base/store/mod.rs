//! Compact containers addressed by 32-bit ids.

pub(crate) mod bits;
mod hash_index;
mod id;
mod interner;
mod rows;

pub(crate) use hash_index::{HashIndex, KeyHash, summand};
pub(crate) use id::{Id, bytes_of, define_id, flags, grow_to_hold, ids, sorted_set};
pub(crate) use interner::{Interner, Memo, SliceInterner};
pub(crate) use rows::Rows;
