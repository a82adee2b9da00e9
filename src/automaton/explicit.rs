//! The automaton as it was read or built.

use std::borrow::Cow;

use super::promela::Promela;
use super::{Acceptance, Headers, Mark};
use crate::automaton::label::{
    Alphabet, AlphabetKind, Atom, Formula, Formulas, LabelId, Labelling,
};
use crate::base::budget::{Meter, Metered};
use crate::base::error::Warning;
use crate::base::graph::Components;
use crate::base::store::{Id, Rows, define_id};

define_id!(pub(crate) StateId);
define_id!(
    /// A distinct set of marks.
    pub(crate) MarkSetId
);
define_id!(
    /// States joined by universal branching.
    pub(crate) ConjunctionId
);

impl MarkSetId {
    pub(crate) const UNMARKED: Self = Self(0);
}

/// Where an edge leads: one state, or (with the top bit set) a conjunction of several.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Destination(StateId);

impl Destination {
    const CONJUNCTION: u32 = 1 << 31;

    pub(crate) fn state(state: StateId) -> Self {
        Self(state)
    }

    pub(crate) fn conjunction(conjunction: ConjunctionId) -> Self {
        Self(StateId(conjunction.0 | Self::CONJUNCTION))
    }

    pub(crate) fn as_state_mut(&mut self) -> Option<&mut StateId> {
        (self.0.0 < Self::CONJUNCTION).then_some(&mut self.0)
    }

    /// The state, in an automaton without universal branching.
    pub(crate) fn single(self) -> StateId {
        debug_assert!(self.0.0 < Self::CONJUNCTION);
        self.0
    }
}

/// An edge, whose marks include those of its source state.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Transition {
    pub(crate) label: LabelId,
    pub(crate) destination: Destination,
    pub(crate) marks: MarkSetId,
}

/// What the file called each state.
#[derive(Clone, Debug, Default)]
pub(crate) struct StateNames {
    /// The file's numbers, where they had gaps and were not kept.
    pub(crate) numbers: Vec<StateId>,
    /// UTF-8; empty for a state without a name, and without rows if none has one.
    pub(crate) texts: Rows<StateId, u8>,
}

/// An ω-automaton with any Emerson-Lei acceptance, over propositions or named letters.
///
/// Get one from a file with [`Automaton::read`], from text with [`str::parse`], or from a
/// [`Builder`](crate::Builder). It prints as HOA.
#[derive(Clone, Debug)]
pub struct Automaton {
    pub(crate) name: Option<String>,
    pub(crate) file: Option<String>,
    /// How many automata come before it in that file.
    pub(crate) earlier_in_file: usize,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) alphabet: Alphabet,
    /// Present if the automaton was read from a never claim.
    pub(crate) promela: Option<Promela>,
    pub(crate) formulas: Formulas,
    pub(crate) labels: Vec<Formula>,
    pub(crate) acceptance: Acceptance,
    pub(crate) mark_sets: Rows<MarkSetId, Mark>,
    pub(crate) conjunctions: Rows<ConjunctionId, StateId>,
    pub(crate) initial: Vec<Destination>,
    pub(crate) edges: Rows<StateId, Transition>,
    pub(crate) state_names: StateNames,
    pub(crate) headers: Headers,
}

impl Automaton {
    /// The name that the file gives the automaton.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.edges.len()
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.edges.items().len()
    }

    /// The names of the propositions or, if [`Self::has_named_letters`], of the letters.
    pub fn alphabet(&self) -> &[String] {
        &self.alphabet.names
    }

    /// Whether the automaton is over named letters, as in a `.ba` file, and not over propositions.
    pub fn has_named_letters(&self) -> bool {
        self.alphabet.kind == AlphabetKind::NamedLetters
    }

    /// What the reader found doubtful.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Whether a run may go on from several states at once.
    pub fn is_alternating(&self) -> bool {
        self.conjunctions.len() > 0
    }

    #[inline]
    pub(crate) fn targets<'a>(&'a self, destination: &'a Destination) -> &'a [StateId] {
        match destination.0.0.checked_sub(Destination::CONJUNCTION) {
            None => std::slice::from_ref(&destination.0),
            Some(conjunction) => &self.conjunctions[ConjunctionId(conjunction)],
        }
    }

    pub(crate) fn labelling<'a>(&'a self, atoms: &'a [Atom]) -> Labelling<'a> {
        Labelling { formulas: &self.formulas, labels: &self.labels, atoms }
    }

    /// For each set of marks, whether a cycle of edges with just these marks accepts.
    pub(crate) fn accepting_mark_sets(&self, meter: &mut Meter) -> Metered<Vec<bool>> {
        let judge = |set| {
            meter.tick(self.acceptance.formulas.all_operands().len())?;
            Ok(self.acceptance.accepts_alone(&self.mark_sets[set]))
        };
        self.mark_sets.ids().map(judge).collect()
    }

    /// The marks of a state whose edges all have the same ones.
    pub(crate) fn state_marks(&self, state: StateId) -> Option<MarkSetId> {
        let mut marks = self.edges[state].iter().map(|edge| edge.marks);
        let first = marks.next().unwrap_or(MarkSetId::UNMARKED);
        marks.all(|other| other == first).then_some(first)
    }

    pub(crate) fn has_state_marks(&self) -> bool {
        self.edges.ids().all(|state| self.state_marks(state).is_some())
    }

    pub(crate) fn given_name(&self, state: StateId) -> Option<Cow<'_, str>> {
        let texts = &self.state_names.texts;
        let text = (state.index() < texts.len()).then(|| &texts[state]);
        text.filter(|text| !text.is_empty()).map(String::from_utf8_lossy)
    }

    /// The state's name, or else its number in the file.
    pub(crate) fn name_or_number(&self, state: StateId) -> Cow<'_, str> {
        let number = self.state_names.numbers.get(state.index()).unwrap_or(&state);
        self.given_name(state).unwrap_or_else(|| number.index().to_string().into())
    }

    /// The reachable SCCs, whatever the labels, and whether the edges inside each have differing
    /// marks.
    pub(crate) fn mixed_components(&self, meter: &mut Meter) -> Metered<(Components, Vec<bool>)> {
        let mut graph = Rows::<StateId, (StateId, MarkSetId)>::default();
        for state in self.edges.ids() {
            for edge in &self.edges[state] {
                self.targets(&edge.destination).iter().for_each(|&to| graph.push((to, edge.marks)));
            }
            graph.end_row();
        }
        let roots = self.initial.iter().flat_map(|start| self.targets(start)).copied();
        let components = Components::find(&graph, roots, |&(target, _)| Some(target), meter)?;
        let (mut first, mut mixed) = (vec![None; components.count], vec![false; components.count]);
        for (source, (target, marks)) in graph.entries() {
            let component = components.of[source];
            if component == components.of[target] && component.index() < components.count {
                mixed[component] |= *first[component].get_or_insert(marks) != marks;
            }
        }
        Ok((components, mixed))
    }

    pub(crate) fn bytes(&self) -> usize {
        self.edges.bytes()
            + self.formulas.bytes()
            + self.state_names.texts.bytes()
            + self.headers.bytes()
            + self.promela.as_ref().map_or(0, Promela::bytes)
    }
}
