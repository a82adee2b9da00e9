//! The states and edges of an automaton, read back.

use std::borrow::Cow;
use std::fmt;

use smallvec::SmallVec;

use super::{Condition, Label};
use crate::automaton::{Automaton, Destination, StateId, Transition};
use crate::base::store::Id;

/// Where an edge leads, or a run starts. That is one state, except in an alternating automaton, whose
/// run may go on from several at once.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Target(SmallVec<[usize; 1]>);

impl Target {
    fn of(automaton: &Automaton, destination: &Destination) -> Self {
        automaton.targets(destination).iter().map(|state| state.index()).collect()
    }

    /// The state, unless there are several.
    pub fn state(&self) -> Option<usize> {
        if let [only] = self.0[..] { Some(only) } else { None }
    }

    /// The states, all of which must accept the rest of the word.
    pub fn states(&self) -> &[usize] {
        &self.0
    }
}

impl From<usize> for Target {
    fn from(state: usize) -> Self {
        Self::from_iter([state])
    }
}

impl FromIterator<usize> for Target {
    fn from_iter<T: IntoIterator<Item = usize>>(states: T) -> Self {
        Self(states.into_iter().collect())
    }
}

/// An edge of an [`Automaton`].
#[derive(Clone, Copy)]
pub struct EdgeRef<'a> {
    automaton: &'a Automaton,
    source: StateId,
    transition: &'a Transition,
}

impl<'a> EdgeRef<'a> {
    /// The state that it leaves.
    pub fn source(&self) -> usize {
        self.source.index()
    }

    /// What it reads.
    pub fn label(&self) -> Label<'a> {
        Label::new(self.automaton, self.automaton.labels[self.transition.label])
    }

    /// Where it leads.
    pub fn target(&self) -> Target {
        Target::of(self.automaton, &self.transition.destination)
    }

    /// The acceptance sets that it is in, in increasing order. Those of its source state are among them.
    pub fn marks(&self) -> impl ExactSizeIterator<Item = usize> + use<'a> {
        self.automaton.mark_sets[self.transition.marks].iter().map(|mark| mark.index())
    }
}

impl fmt::Debug for EdgeRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EdgeRef")
            .field("source", &self.source())
            .field("label", &self.label())
            .field("target", &self.target())
            .field("marks", &self.marks().collect::<Vec<_>>())
            .finish()
    }
}

/// States are numbered from 0 up to [`Automaton::state_count`].
impl Automaton {
    /// Where a run may start.
    pub fn initial_states(&self) -> impl ExactSizeIterator<Item = Target> {
        self.initial.iter().map(|start| Target::of(self, start))
    }

    /// Every edge, in the order of their sources.
    ///
    /// ```
    /// let automaton = inclusion::Automaton::read("examples/response.hoa")?;
    /// for edge in automaton.edges() {
    ///     println!("{} -> {:?} on {}", edge.source(), edge.target().states(), edge.label());
    /// }
    /// # Ok::<(), inclusion::Error>(())
    /// ```
    pub fn edges(&self) -> impl Iterator<Item = EdgeRef<'_>> {
        (0..self.state_count()).flat_map(|state| self.edges_from(state))
    }

    /// The edges that leave `state`. There are none if there is no such state.
    pub fn edges_from(&self, state: usize) -> impl ExactSizeIterator<Item = EdgeRef<'_>> {
        let edges = self.state_id(state).map_or(&[][..], |source| &self.edges[source]);
        edges.iter().map(move |transition| EdgeRef {
            automaton: self,
            source: StateId::new(state),
            transition,
        })
    }

    /// The name that `state` was given. Where the numbers of the states had wide gaps, which are then
    /// closed, a state without a name is called by its former number.
    pub fn state_name(&self, state: usize) -> Option<Cow<'_, str>> {
        let state = self.state_id(state)?;
        let is_renumbered = !self.state_names.numbers.is_empty();
        if is_renumbered { Some(self.name_or_number(state)) } else { self.given_name(state) }
    }

    /// Which runs accept.
    pub fn acceptance(&self) -> Condition<'_> {
        Condition::new(&self.acceptance)
    }

    fn state_id(&self, state: usize) -> Option<StateId> {
        (state < self.state_count()).then(|| StateId::new(state))
    }
}
