//! Generalized Büchi marks on an edge.

/// A cycle accepts when the marks of its edges add up to [`Marks::ALL`].
///
/// A condition with few sets lets its first set stand for the unused ones too, so no count of sets
/// travels with the marks. One bit, [`Marks::EXTRA`], is not a set of the automaton.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Marks(u32);

impl Marks {
    pub(crate) const CAPACITY: usize = 31;
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const ALL: Self = Self(u32::MAX);
    /// In a trimmed automaton: the edge lies inside an accepting SCC. In a product: the second
    /// factor accepts.
    pub(crate) const EXTRA: Self = Self(1);
    /// Every set of the automaton.
    pub(crate) const ACCEPTING: Self = Self(!1);

    /// Set number `index` of a condition with `count` sets.
    pub(crate) fn set(index: usize, count: usize) -> Self {
        debug_assert!(index < count && count <= Self::CAPACITY);
        match index {
            0 => Self(u32::MAX.checked_shl(count as u32 + 1).unwrap_or(0) | 2),
            _ => Self(2 << index),
        }
    }

    #[inline]
    pub(crate) fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::NONE }
    }

    #[inline]
    pub(crate) fn contains(self, other: Self) -> bool {
        other.0 & !self.0 == 0
    }

    #[inline]
    pub(crate) fn is_accepting(self) -> bool {
        self.contains(Self::ACCEPTING)
    }

    #[inline]
    pub(crate) fn has_first_set(self) -> bool {
        self.0 & 2 != 0
    }

    /// The automaton's own sets.
    #[inline]
    pub(crate) fn sets(self) -> Self {
        Self(self.0 & Self::ACCEPTING.0)
    }
}

impl std::ops::BitOr for Marks {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl std::ops::BitOrAssign for Marks {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}
