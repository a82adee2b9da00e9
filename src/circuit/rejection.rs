//! A proof that a transition system has no fair run on a word. Decision diagrams find it, and a SAT solver checks it.

use crate::automaton::label::{Formula, Formulas};

/// Each set of states is a function whose atoms are the numbers of the system's latches.
#[derive(Default)]
pub(crate) struct RejectionProof {
    pub(crate) gates: Formulas,
    /// For each position of the word, a set that contains the states of all runs there.
    pub(crate) reached: Vec<Formula>,
    /// These remove the states of the cycle's positions bit by bit, until none is left.
    pub(crate) removals: Vec<Removal>,
}

/// No step leads from a removed state to one that is left, and no fair step to one that is removed with it. So a fair run
/// ends up in the states that are left.
pub(crate) struct Removal {
    /// The fairness constraint that those steps do not meet. With `None`, there is no such step at all.
    pub(crate) constraint: Option<usize>,
    /// For each position of the cycle, the states that are left.
    pub(crate) left: Vec<Formula>,
}
