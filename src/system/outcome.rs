//! What the check of a system answers.

use crate::check::Outcome;
use crate::graph::Lasso;

/// An infinite run, of a [`System`](super::System) or of an automaton: a prefix, then a cycle for ever.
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

/// The result of [`Specification::check_system`](crate::Specification::check_system).
#[derive(Clone, Debug)]
#[must_use]
pub struct SystemOutcome<State> {
    pub(super) outcome: Outcome,
    pub(super) run: Option<Run<State>>,
    pub(super) deadlock_count: usize,
    pub(super) deadlock: Option<State>,
}

impl<State> SystemOutcome<State> {
    /// The verdict, the statistics and the warnings.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    /// The run behind a counterexample. Its state at each position reads the word's letter there.
    pub fn run(&self) -> Option<&Run<State>> {
        self.run.as_ref()
    }

    /// How many states without successors the search met, whether or not they stutter. It leaves out
    /// those that it did not need: past a fault, or where the specification already holds for good.
    pub fn deadlock_count(&self) -> usize {
        self.deadlock_count
    }

    /// One of those states.
    pub fn deadlock(&self) -> Option<&State> {
        self.deadlock.as_ref()
    }
}
