//! Expresses a system's fairness as an acceptance condition.
//!
//! A step *serves* a weak set if it is in the set, or the set is not enabled where it starts. A run is
//! fair to the set if infinitely many of its steps serve the set. That is generalized Büchi acceptance, so the search can
//! *sum* the marks of an SCC as it goes. A strong set is a Streett pair, for which each SCC must be *examined* afterwards.
//! The weak sets that do not fit into the [`Marks`] are examined too.

use super::Fairness;
use crate::automaton::label::Formulas;
use crate::automaton::{Acceptance, EdgeSet, Mark, MarkSetId, Marking, Term};
use crate::base::graph::Marks;
use crate::base::store::{Id, Rows, SliceInterner, bits};

/// Set 0 of the marks is for [`System::is_accepting`](super::System::is_accepting). At most this many more
/// are for fairness, which leaves some sets for the specification.
const MAX_SUMMED: usize = 22;

pub(super) struct FairMarks<'a> {
    demands: &'a [Fairness],
    /// The fairness sets that are summed, and those that are examined.
    summed: Vec<usize>,
    examined: Vec<usize>,
    /// Examined set number `i` has the marks `2i`, for "demanded here", and `2i + 1`, for "served".
    marking: Marking,
    mark_sets: SliceInterner<MarkSetId, Mark>,
    marks: Vec<Mark>,
}

impl<'a> FairMarks<'a> {
    pub(super) fn new(demands: &'a [Fairness]) -> Self {
        let mut summed = Vec::new();
        let mut examined = Vec::new();
        for (set, &demand) in demands.iter().enumerate() {
            let fits = demand != Fairness::Strong && summed.len() < MAX_SUMMED;
            if fits { &mut summed } else { &mut examined }.push(set);
        }
        let mut formulas = Formulas::default();
        let pair = |index: usize| {
            let [demanded, served] = [2 * index, 2 * index + 1].map(EdgeSet::marked);
            formulas.or(&[Term::Fin(demanded).formula(), Term::Inf(served).formula()])
        };
        let pairs: Vec<_> = (0..examined.len()).map(pair).collect();
        let acceptance = Acceptance { sets: 2 * pairs.len(), root: formulas.and(&pairs), formulas };
        Self {
            demands,
            summed,
            examined,
            marking: Marking { acceptance, mark_sets: Rows::default() },
            mark_sets: SliceInterner::default(),
            marks: Vec::new(),
        }
    }

    /// How many sets of the [`Marks`] the system uses.
    pub(super) fn sets_used(&self) -> usize {
        1 + self.summed.len()
    }

    #[inline]
    pub(super) fn marking(&self) -> Option<&Marking> {
        Some(&self.marking).filter(|_| !self.examined.is_empty())
    }

    fn serves(&self, set: usize, taken: &[u64], enabled: &[u64]) -> bool {
        bits::contains(taken, set)
            || (self.demands[set] == Fairness::Weak && !bits::contains(enabled, set))
    }

    /// The marks of a step that is in the sets `taken`, out of a state with these `enabled`.
    #[inline(always)]
    pub(super) fn summed_marks(&self, is_accepting: bool, taken: &[u64], enabled: &[u64]) -> Marks {
        let mut missed = u32::from(!is_accepting);
        for (index, &set) in self.summed.iter().enumerate() {
            missed |= u32::from(!self.serves(set, taken, enabled)) << (1 + index);
        }
        Marks::ACCEPTING.without(missed, 0)
    }

    /// The marks of such a step in [`Self::marking`].
    pub(super) fn examined_marks(&mut self, taken: &[u64], enabled: &[u64]) -> MarkSetId {
        self.marks.clear();
        for (index, &set) in self.examined.iter().enumerate() {
            if self.demands[set] != Fairness::Strong || bits::contains(enabled, set) {
                self.marks.push(Mark::new(2 * index));
            }
            if self.serves(set, taken, enabled) {
                self.marks.push(Mark::new(2 * index + 1));
            }
        }
        let id = self.mark_sets.intern(&self.marks);
        if id.index() == self.marking.mark_sets.len() {
            self.marking.mark_sets.push_row(self.marks.iter().copied());
        }
        id
    }

    pub(super) fn bytes(&self) -> usize {
        self.marking.bytes() + self.mark_sets.bytes()
    }
}
