//! Infinite runs that end in a cycle.

use crate::base::graph::Lasso;

/// An infinite run, of a [`System`](crate::System) or of an automaton: a prefix, then a cycle for ever.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run<State>(pub(crate) Lasso<State>);

impl<State> Run<State> {
    /// The states before the cycle, from an initial state.
    pub fn prefix_states(&self) -> &[State] {
        &self.0.prefix
    }

    /// The states of the cycle. The last steps back to the first.
    pub fn cycle_states(&self) -> &[State] {
        &self.0.cycle
    }
}
