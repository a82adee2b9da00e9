//! What a caller implements to have a system checked.

use std::hash::Hash;
use std::ops::ControlFlow;

use super::{BadPrefix, Successors};

/// An automaton that the caller unfolds on demand, in a state type of its own.
///
/// Only infinite runs count, so a state without successors ends no word. If a run violates the
/// specification and then stops, the check is refused; [`Successors::stutter`] has such runs judged.
/// The methods must give the same answers each time they are asked.
pub trait System {
    /// A state. Those that are visited are kept, so a compact type saves memory.
    type State: Clone + Eq + Hash;

    /// The names of the propositions, which should include all that the specification uses. If
    /// [`Self::has_named_letters`], the names of the letters.
    fn propositions(&self) -> Vec<String>;

    /// The initial states.
    fn initial_states(&self) -> Vec<Self::State>;

    /// Pushes each step that `state` can take, or [fails](Successors::fail).
    fn successors(&self, state: &Self::State, successors: &mut Successors<Self::State>);

    /// A run counts only if it meets such states infinitely often. By default every run counts.
    fn is_accepting(&self, _state: &Self::State) -> bool {
        true
    }

    /// Whether each step reads one named letter, by [`Successors::push_letter`]. The specification must
    /// then be over named letters too.
    fn has_named_letters(&self) -> bool {
        false
    }

    /// What is demanded of each fairness set. [`Successors::mark`] puts a step into one, by its place in
    /// this list. A run counts only if it is fair to all.
    fn fairness(&self) -> Vec<Fairness> {
        Vec::new()
    }

    /// The bytes that `state` owns on the heap, which then count against the memory budget.
    fn heap_size(&self, _state: &Self::State) -> usize {
        0
    }

    /// Promises that a run that counts goes on from every state. A [`BadPrefix`] is then the verdict, and a
    /// deadlock that does not stutter is an error.
    fn never_ends(&self) -> bool {
        false
    }

    /// Is told of a shortest bad prefix as soon as the search has one, which may be long before a run that goes
    /// on from it is found. To break off cancels the check.
    fn on_bad_prefix(&self, _prefix: &BadPrefix<Self::State>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

/// When a run must take steps of a fairness set infinitely often. A set is *enabled* in the states that
/// have such a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fairness {
    /// If from some point on it is always enabled.
    Weak,
    /// If it is enabled infinitely often.
    Strong,
    /// Always, as with a set of generalized Büchi acceptance.
    Unconditional,
}
