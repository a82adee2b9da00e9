//! Helpers for plain vectors.

use super::Id;

/// The heap memory behind a vector of plain values.
pub(crate) fn bytes_of<T>(vector: &Vec<T>) -> usize {
    vector.capacity() * size_of::<T>()
}

/// Lengthens a table that is indexed by dense ids, so that it has an entry for `id`.
#[inline]
pub(crate) fn grow_to_hold<T: Clone>(table: &mut Vec<T>, id: impl Id, filler: T) {
    /// The next ids follow soon, and one call for many is cheaper.
    const AHEAD: usize = 64;
    if id.index() >= table.len() {
        table.resize(id.index() + AHEAD, filler);
    }
}
