//! Generalized Büchi marks, on the edges of an automaton and on the links of a product.

/// Bit 0 is not an acceptance set. [`Marks`] and [`ProductMarks`] each keep a flag there, so that
/// an edge stays three words long.
const FLAG: u32 = 1;
const FIRST_SET: u32 = 2;

/// Shifts the bitmask `sets` so that its bit 0 stands for set number `first`, dropping any
/// overflow.
#[inline]
fn sets_from(sets: u32, first: usize) -> u32 {
    (u64::from(sets) * (u64::from(FIRST_SET) << first)) as u32
}

/// The acceptance sets that an edge of an automaton is in, and its [`Recurrence`].
///
/// An edge in set 0 is also put in all the sets that the condition does not use. A cycle then
/// accepts iff it sees every bit, so the number of sets need not be passed around.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Marks(u32);

/// How often an accepting run may take an edge. Computed by trimming.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Recurrence {
    /// Finitely often: the edge is not inside an accepting SCC.
    Transient,
    /// Perhaps infinitely often.
    Recurrent,
    /// Recurrent, and every accepting run takes edges of this kind infinitely often.
    Accepting,
}

impl Marks {
    /// The most sets that a condition may have.
    pub(crate) const CAPACITY: usize = 31;
    pub(crate) const NONE: Self = Self(0);
    /// Every set.
    pub(crate) const ACCEPTING: Self = Self(!FLAG);

    /// Set number `index` of a condition with `count` sets.
    pub(crate) fn set(index: usize, count: usize) -> Self {
        debug_assert!(index < count && count <= Self::CAPACITY);
        let unused = Self::ACCEPTING.0.checked_shl(count as u32).unwrap_or(0);
        Self(FIRST_SET << index) | Self(unused).when(index == 0)
    }

    /// Removes the sets in the bitmask `missed`, whose bit 0 stands for set number `first`.
    #[inline]
    pub(crate) fn without(self, missed: u32, first: usize) -> Self {
        Self(self.0 & !sets_from(missed, first))
    }

    /// These marks if `condition` holds, and otherwise none.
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

    /// The sets alone, without the recurrence.
    #[inline]
    pub(crate) fn sets(self) -> Self {
        Self(self.0 & !FLAG)
    }

    /// The same sets, on an edge that may lie on an accepting cycle.
    #[inline]
    pub(crate) fn recurrent(self) -> Self {
        Self(self.0 | FLAG)
    }

    #[inline]
    pub(crate) fn is_recurrent(self) -> bool {
        self.0 & FLAG != 0
    }

    #[inline]
    pub(crate) fn recurrence(self) -> Recurrence {
        match (self.is_recurrent(), self.0 & FIRST_SET != 0) {
            (false, _) => Recurrence::Transient,
            (true, false) => Recurrence::Recurrent,
            (true, true) => Recurrence::Accepting,
        }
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

/// The marks on a link of a product: the sets of its first factor, and whether its second factor,
/// which is Büchi, accepts. A cycle accepts when its marks add up to [`Self::BOTH_ACCEPT`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ProductMarks(u32);

impl ProductMarks {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const FIRST_ACCEPTS: Self = Self::new(Marks::ACCEPTING, false);
    pub(crate) const BOTH_ACCEPT: Self = Self::new(Marks::ACCEPTING, true);

    #[inline]
    pub(crate) const fn new(first: Marks, second_accepts: bool) -> Self {
        Self(first.0 & !FLAG | if second_accepts { FLAG } else { 0 })
    }

    /// For a graph in which only one automaton has a condition.
    #[inline]
    pub(crate) fn alone(marks: Marks) -> Self {
        Self::new(marks, true)
    }

    #[inline]
    pub(crate) fn contains(self, other: Self) -> bool {
        other.0 & !self.0 == 0
    }

    /// Reuses the sets from number `first` on, which the first factor leaves unused. The link is
    /// put in each of them whose bit in `missed` is clear.
    #[inline]
    pub(crate) fn with_spare_sets(self, missed: u32, first: usize) -> Self {
        Self(self.0 & !sets_from(u32::MAX, first) | sets_from(!missed, first))
    }

    #[inline]
    pub(crate) fn first_accepts(self) -> bool {
        self.contains(Self::FIRST_ACCEPTS)
    }
}

impl std::ops::BitOrAssign for ProductMarks {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}
