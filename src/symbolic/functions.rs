//! The Boolean functions that define a symbolic transition system with fairness.
//!
//! A state is a set of *obligations*. Each obligation has a *demand*: a Boolean function that every
//! step from the state must satisfy. A step reads a letter, chooses the obligations of the next
//! state, and makes *promises*. A run is fair if it makes no promise for ever. This is an
//! alternating automaton whose states are the obligations.
//!
//! The functions are monotone in the next obligations and in the promises. So a state accepts every
//! word that a superset accepts, which all the searches rely on.

use crate::automaton::label::{Atom, Formula, Formulas};
use crate::base::store::define_id;

define_id!(pub(super) Obligation);
define_id!(pub(super) Promise);

/// What an atom of the functions stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Signal {
    Proposition(Atom),
    /// A free choice that is not part of the letter.
    Hidden(Atom),
    Next(Obligation),
    Promise(Promise),
}

/// A set of obligations, sorted.
pub(super) type State = Vec<Obligation>;

pub(super) fn is_subset(small: &[Obligation], large: &[Obligation]) -> bool {
    small.len() <= large.len() && small.iter().all(|one| large.binary_search(one).is_ok())
}

pub(super) struct Functions {
    pub(super) gates: Formulas,
    pub(super) signals: Vec<Signal>,
    /// The demand of each obligation.
    pub(super) demands: Vec<Formula>,
    /// What every step must satisfy.
    pub(super) invariant: Formula,
    /// Pairs of obligations that no word satisfies together.
    pub(super) contradictions: Vec<[Obligation; 2]>,
    pub(super) promise_count: usize,
}
