//! The automaton as it was read or built.

use std::borrow::Cow;

use super::label::{Alphabet, AlphabetKind, Atom, Formula, Formulas, LabelId, Labelling};
use super::promela::Promela;
use super::{Acceptance, Mark, MarkSetId, Marking};
use crate::base::budget::{Meter, Metered};
use crate::base::error::Warning;
use crate::base::store::{Id, Rows, define_id, sorted_set};

define_id!(pub(crate) StateId);

define_id!(
    /// States joined by universal branching.
    pub(crate) ConjunctionId
);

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

/// The names and numbers that the file gave to the states.
#[derive(Clone, Debug, Default)]
pub(crate) struct StateNames {
    /// The file's number of each state, if the states were renumbered to close gaps. Otherwise
    /// empty.
    pub(crate) numbers: Vec<StateId>,
    /// Each state's name in UTF-8, which is empty if it has none. There are no rows if no state has
    /// one.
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

    /// The warnings from reading the automaton.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Whether the automaton has universal branching.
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
        let accepts = |set| {
            meter.tick(self.acceptance.formulas.all_operands().len())?;
            Ok(self.acceptance.accepts_alone(&self.mark_sets[set]))
        };
        self.mark_sets.ids().map(accepts).collect()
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

    pub(crate) fn marking(&self) -> Marking {
        Marking { acceptance: self.acceptance.clone(), mark_sets: self.mark_sets.clone() }
    }

    /// The initial states, in an automaton without universal branching.
    pub(crate) fn start_states(&self) -> impl Iterator<Item = StateId> {
        self.initial.iter().map(|start| start.single())
    }

    pub(crate) fn bytes(&self) -> usize {
        self.edges.bytes()
            + self.formulas.bytes()
            + self.state_names.texts.bytes()
            + self.headers.bytes()
            + self.promela.as_ref().map_or(0, Promela::bytes)
    }
}

/// Spot's header that names edges by their positions in the file.
pub(crate) const HIGHLIGHTED_EDGES: &str = "spot.highlight.edges";

/// The headers of a HOA file that do not affect its language, kept to be written again.
///
/// Text is stored as it will be written, with one space before each value. The name of the
/// condition is only the file's claim.
#[derive(Clone, Debug, Default)]
pub(crate) struct Headers {
    pub(crate) acceptance_name: String,

    pub(crate) controllable: Option<Vec<Atom>>,
    /// All other headers, one on each line.
    pub(crate) others: String,
    /// Whether a string in `others` has an escaped character.
    pub(crate) has_escapes: bool,
}

impl Headers {
    /// Keeps those other headers whose name and values pass the test.
    pub(crate) fn retain(&mut self, keep: impl Fn(&str, &str) -> bool) {
        let is_kept = |line: &&str| line.split_once(':').is_some_and(|(key, rest)| keep(key, rest));
        self.others = self.others.split_inclusive('\n').filter(is_kept).collect();
    }

    pub(super) fn move_propositions(&mut self, atoms: &[Atom]) {
        if let Some(controllable) = &mut self.controllable {
            *controllable = sorted_set(controllable.iter().map(|&atom| atoms[atom]));
        }
    }

    /// Drops the headers that refer to propositions or edges, after those have been replaced.
    pub(super) fn forget_labels(&mut self) {
        self.controllable = None;
        self.retain(|key, _| key != HIGHLIGHTED_EDGES);
    }

    pub(crate) fn bytes(&self) -> usize {
        self.acceptance_name.len() + self.others.len()
    }
}
