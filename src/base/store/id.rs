//! Typed indices, and helpers for the vectors that they index.

/// An index into one particular kind of table.
pub(crate) trait Id: Copy + Ord + std::hash::Hash {
    fn new(index: usize) -> Self;
    fn index(self) -> usize;
}

impl Id for usize {
    #[inline]
    fn new(index: usize) -> Self {
        index
    }

    #[inline]
    fn index(self) -> usize {
        self
    }
}

/// The first `count` ids.
pub(crate) fn ids<I: Id>(count: usize) -> impl DoubleEndedIterator<Item = I> + Clone + use<I> {
    (0..count).map(I::new)
}

/// Declares a 32-bit [`Id`] that indexes vectors and slices directly.
macro_rules! define_id {
    ($(#[$doc:meta])* $visibility:vis $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(u32);

        impl $crate::base::store::Id for $name {
            #[inline]
            fn new(index: usize) -> Self {
                debug_assert!(u32::try_from(index).is_ok());
                Self(index as u32)
            }

            #[inline]
            fn index(self) -> usize {
                self.0 as usize
            }
        }

        $crate::base::store::define_id!(@index $name, Vec<T>);
        $crate::base::store::define_id!(@index $name, [T]);
    };
    (@index $name:ident, $table:ty) => {
        impl<T> std::ops::Index<$name> for $table {
            type Output = T;

            #[inline]
            fn index(&self, id: $name) -> &T {
                &self[id.0 as usize]
            }
        }

        impl<T> std::ops::IndexMut<$name> for $table {
            #[inline]
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.0 as usize]
            }
        }
    };
}

pub(crate) use define_id;

/// The heap memory behind a vector of plain values.
pub(crate) fn bytes_of<T>(vector: &Vec<T>) -> usize {
    vector.capacity() * size_of::<T>()
}

/// Lengthens a table that is indexed by dense ids, so that it has an entry for `id`.
#[inline]
pub(crate) fn grow_to_hold<T: Clone>(table: &mut Vec<T>, id: impl Id, filler: T) {
    /// Spare entries for the next ids, which saves resizing for each of them.
    const AHEAD: usize = 64;
    if id.index() >= table.len() {
        table.resize(id.index() + AHEAD, filler);
    }
}

/// A table for the first `count` ids, which is true at `members`.
pub(crate) fn flags(count: usize, members: impl IntoIterator<Item = impl Id>) -> Vec<bool> {
    let mut flags = vec![false; count];
    for member in members {
        flags[member.index()] = true;
    }
    flags
}

/// The distinct items, in increasing order.
pub(crate) fn sorted_set<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut set = Vec::from_iter(items);
    set.sort_unstable();
    set.dedup();
    set
}
