//! What a caller implements to have a system checked, and what comes back.

use std::hash::Hash;

use crate::check::Outcome;
use crate::graph::Lasso;
use crate::label::Atom;
use crate::store::{Id, Rows};

/// A Büchi automaton that the caller unfolds on demand, in a state type of its own.
///
/// Only infinite runs count, so a state without successors ends no word: give a deadlock a loop if
/// it should. The methods must give the same answers each time they are asked.
pub trait System {
    /// A state. Those that are visited are kept, so a compact type saves memory.
    type State: Clone + Eq + Hash;

    /// The names of the propositions. They must include all that the specification uses.
    fn propositions(&self) -> Vec<String>;

    /// The initial states.
    fn initial_states(&self) -> Vec<Self::State>;

    /// Pushes each step that `state` can take.
    fn successors(&self, state: &Self::State, successors: &mut Successors<Self::State>);

    /// A run counts only if it meets such states infinitely often, which can express fairness. By
    /// default every run counts.
    fn is_accepting(&self, _state: &Self::State) -> bool {
        true
    }
}

/// Collects the steps out of one state of a [`System`].
#[derive(Debug)]
pub struct Successors<State> {
    pub(super) targets: Vec<State>,
    pub(super) letters: Rows<usize, Atom>,
    propositions: usize,
    pub(super) is_malformed: bool,
}

impl<State> Successors<State> {
    pub(super) fn new(propositions: usize) -> Self {
        Self { targets: Vec::new(), letters: Rows::default(), propositions, is_malformed: false }
    }

    /// Adds a step to `target`. `letter` is the value of each of [`System::propositions`], in order.
    pub fn push(&mut self, letter: impl IntoIterator<Item = bool>, target: State) {
        let mut count = 0;
        let values = letter.into_iter().take(self.propositions + 1).inspect(|_| count += 1);
        self.letters.push_row(
            values.enumerate().filter(|&(_, holds)| holds).map(|(atom, _)| Atom::new(atom)),
        );
        self.is_malformed |= count != self.propositions;
        self.targets.push(target);
    }

    pub(super) fn clear(&mut self) {
        self.targets.clear();
        self.letters.clear();
    }
}

/// An infinite run of a [`System`]: a prefix, then a cycle for ever.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run<State>(pub(super) Lasso<State>);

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
}

impl<State> SystemOutcome<State> {
    /// The verdict and the statistics.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    /// The run behind a counterexample. Its state at each position reads the word's letter there.
    pub fn run(&self) -> Option<&Run<State>> {
        self.run.as_ref()
    }
}
