//! The notation in which [`ncb`](super::ncb) and [`nsbc`](super::nsbc) state the paper's definitions.
//!
//! "The paper" is Feng, Li, Turrini, Vardi and Zhang, *On the Power of Finite Ambiguity in Büchi
//! Complementation*. Sets are plain here, so that `|`, `&` and `-` are ∪, ∩ and \.

use std::collections::BTreeSet;
use std::hash::Hash;

use super::Transitions;
use crate::automaton::StateId;
use crate::automaton::label::Letter;

pub(crate) type States = BTreeSet<StateId>;

/// The transition function δ of the automaton to be complemented, on one letter a.
#[derive(Clone, Copy)]
pub(crate) struct Delta<'a> {
    pub(crate) transitions: &'a Transitions,
    pub(crate) a: Letter,
}

impl Delta<'_> {
    /// δ(S, a).
    pub(super) fn of<'s>(self, s: impl IntoIterator<Item = &'s StateId>) -> States {
        let mut targets = States::new();
        for &state in s {
            self.transitions.for_each(state, self.a, |edge| _ = targets.insert(edge.target));
        }
        targets
    }
}

/// A complement with accepting states, as the paper defines it.
pub(crate) trait Definition {
    type Macrostate: Clone + Eq + Hash;

    /// The macrostate for the initial states I.
    fn initial(&self, i: States) -> Self::Macrostate;

    fn successors(&self, from: &Self::Macrostate, delta: Delta) -> Vec<Self::Macrostate>;

    fn is_accepting(&self, macrostate: &Self::Macrostate) -> bool;

    /// The sets that the macrostate consists of, in the paper's order.
    fn components(macrostate: &Self::Macrostate) -> Vec<&States>;
}
