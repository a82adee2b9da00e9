//! An automaton under construction, as readers and conversions assemble it, and the automata of all
//! words and of none.

use super::label::{Alphabet, AlphabetKind, AtomNames, Formula, Formulas, LabelId};
use super::{
    Acceptance, Automaton, ConjunctionId, Destination, Headers, Mark, MarkSetId, StateId,
    StateNames, Transition,
};
use crate::base::error::{Error, quoted};
use crate::base::limit::Limit;
use crate::base::store::{Id, Interner, Rows, SliceInterner, bytes_of, define_id, sorted_set};

define_id!(
    /// Consecutive edges with one source.
    Block
);

/// States may be added in any order and with any numbers. Memory use does not depend on how large
/// those numbers are.
#[derive(Default)]
pub(crate) struct Draft {
    pub(crate) formulas: Formulas,
    labels: Interner<LabelId, Formula>,
    mark_sets: SliceInterner<MarkSetId, Mark>,
    conjunctions: Rows<ConjunctionId, StateId>,
    initial: Vec<Destination>,
    sources: Vec<StateId>,
    /// The edges, in blocks whose sources are `sources`. The last row is ended only by `finish`.
    blocks: Rows<Block, Transition>,
    named: Vec<StateId>,
    names: Rows<usize, u8>,
    /// One more than the largest state mentioned.
    bound: usize,
}

impl Draft {
    pub(crate) fn new() -> Self {
        let mut draft = Self::default();
        let unmarked = draft.mark_sets.intern(&[]);
        debug_assert_eq!(unmarked, MarkSetId::UNMARKED);
        draft
    }

    pub(crate) fn label(&mut self, formula: Formula) -> LabelId {
        self.labels.intern(formula)
    }

    /// Sorts and deduplicates `marks`, and returns their id.
    #[inline]
    pub(crate) fn mark_set(&mut self, marks: &mut Vec<Mark>) -> MarkSetId {
        if marks.is_empty() {
            return MarkSetId::UNMARKED;
        }
        marks.sort_unstable();
        marks.dedup();
        self.mark_sets.intern(marks)
    }

    /// The marks of an edge under Büchi acceptance.
    pub(crate) fn buchi_marks(&mut self, accepting: bool) -> MarkSetId {
        if accepting { self.mark_sets.intern(&[Mark::new(0)]) } else { MarkSetId::UNMARKED }
    }

    pub(crate) fn marks(&self, set: MarkSetId) -> &[Mark] {
        &self.mark_sets[set]
    }

    #[inline]
    pub(crate) fn state(&mut self, state: StateId) -> Destination {
        self.bound = self.bound.max(state.index() + 1);
        Destination::state(state)
    }

    /// Sorts and deduplicates `states`, which must not be empty, and returns their conjunction.
    pub(crate) fn all_of(&mut self, states: &mut Vec<StateId>) -> Destination {
        states.sort_unstable();
        states.dedup();
        let last = self.state(states[states.len() - 1]);
        if states.len() == 1 {
            return last;
        }
        Destination::conjunction(self.conjunctions.push_row(states.iter().copied()))
    }

    pub(crate) fn add_initial(&mut self, destination: Destination) {
        self.initial.push(destination);
    }

    pub(crate) fn add_initial_state(&mut self, state: StateId) {
        let destination = self.state(state);
        self.add_initial(destination);
    }

    /// Makes `source` the source of the edges that are pushed next.
    #[inline]
    pub(crate) fn begin(&mut self, source: StateId) {
        if !self.sources.is_empty() {
            self.blocks.end_row();
        }
        self.state(source);
        self.sources.push(source);
    }

    #[inline]
    pub(crate) fn push(&mut self, edge: Transition) {
        debug_assert!(!self.sources.is_empty());
        self.blocks.push(edge);
    }

    #[inline]
    pub(crate) fn add_edge(
        &mut self,
        source: StateId,
        label: LabelId,
        target: StateId,
        marks: MarkSetId,
    ) {
        let destination = self.state(target);
        self.add(source, Transition { label, destination, marks });
    }

    #[inline]
    pub(crate) fn add(&mut self, source: StateId, edge: Transition) {
        if self.sources.last() != Some(&source) {
            self.begin(source);
        }
        self.push(edge);
    }

    pub(crate) fn name_state(&mut self, state: StateId, name: &str) {
        self.state(state);
        self.named.push(state);
        self.names.push_row(name.bytes());
    }

    pub(crate) fn edge_count(&self) -> usize {
        self.blocks.items().len()
    }

    pub(crate) fn bytes(&self) -> usize {
        let labels = self.formulas.bytes() + self.labels.bytes();
        self.blocks.bytes()
            + bytes_of(&self.sources)
            + self.names.bytes()
            + self.conjunctions.bytes()
            + labels
    }

    /// An initial state or a target for which [`Self::begin`] was never called.
    pub(crate) fn unlisted_state(&self) -> Option<StateId> {
        if self.sources.len() == self.bound {
            return None;
        }
        let listed = rustc_hash::FxHashSet::from_iter(&self.sources);
        let destinations = self.blocks.items().iter().map(|edge| edge.destination);
        let mut states = (destinations.chain(self.initial.iter().copied()))
            .filter_map(|mut destination| destination.as_state_mut().copied())
            .chain(self.conjunctions.items().iter().copied());
        states.find(|state| !listed.contains(state))
    }

    /// Renumbers the states without gaps, and returns their former numbers.
    fn close_gaps(&mut self) -> Vec<StateId> {
        let destinations = self.blocks.items_mut().iter_mut().map(|edge| &mut edge.destination);
        let mut mentions: Vec<&mut StateId> = destinations
            .chain(&mut self.initial)
            .filter_map(Destination::as_state_mut)
            .chain(self.conjunctions.items_mut())
            .chain(&mut self.sources)
            .chain(&mut self.named)
            .collect();
        let numbers = sorted_set(mentions.iter().map(|state| **state));
        for state in &mut mentions {
            **state = StateId::new(numbers.partition_point(|number| number < state));
        }
        self.bound = numbers.len();
        numbers
    }

    pub(crate) fn finish(mut self, alphabet: Alphabet, acceptance: Acceptance) -> Automaton {
        if !self.sources.is_empty() {
            self.blocks.end_row();
        }
        let mentions =
            self.sources.len() + self.edge_count() + self.initial.len() + self.named.len();
        let sparse = self.bound > mentions + self.conjunctions.items().len();
        let numbers = if sparse { self.close_gaps() } else { Vec::new() };
        let texts = match self.named.is_empty() {
            true => Rows::default(),
            false => by_state(self.names, &self.named, self.bound),
        };
        Automaton {
            name: None,
            file: None,
            earlier_in_file: 0,
            warnings: Vec::new(),
            alphabet,
            promela: None,
            formulas: self.formulas,
            labels: self.labels.keys().to_vec(),
            acceptance,
            mark_sets: self.mark_sets.into_rows(),
            conjunctions: self.conjunctions,
            initial: self.initial,
            edges: by_state(self.blocks, &self.sources, self.bound),
            state_names: StateNames { numbers, texts },
            headers: Headers::default(),
        }
    }
}

/// Regroups rows by the state that each belongs to. Files in the usual order need no copy.
fn by_state<I: Id, T: Copy>(
    rows: Rows<I, T>,
    owners: &[StateId],
    states: usize,
) -> Rows<StateId, T> {
    if owners.len() == states && owners.iter().enumerate().all(|(at, owner)| owner.index() == at) {
        return rows.reindexed();
    }
    Rows::grouped(states, rows.entries().map(|(row, item)| (owners[row.index()], item)))
}

/// Indexes declared propositions by name. Fails if a name is declared twice.
pub(crate) fn index_names(names: &[String]) -> Result<AtomNames, Error> {
    Limit::Propositions.admit(names.len())?;
    let mut atoms = AtomNames::default();
    for (position, name) in names.iter().enumerate() {
        if atoms.find_or_add(name).index() != position {
            return Err(Error::invalid(format!("the name {} is declared twice", quoted(name))));
        }
    }
    Ok(atoms)
}

impl Automaton {
    /// Accepts every word over `alphabet`.
    pub(crate) fn everything(alphabet: &Alphabet) -> Self {
        let mut draft = Draft::new();
        let labels = match (alphabet.kind, alphabet.codes()) {
            (AlphabetKind::NamedLetters, _) => {
                alphabet.identity().into_iter().map(Formula::atom).collect()
            }
            (AlphabetKind::Propositions, Some(codes)) => {
                vec![codes.is_letter(&mut draft.formulas)]
            }
            (AlphabetKind::Propositions, None) => vec![Formula::TRUE],
        };
        Self::accepting_loops(draft, alphabet, labels)
    }

    /// Accepts every word, and names no proposition.
    pub(crate) fn unconstrained() -> Self {
        Self::everything(&Alphabet::propositions(Vec::new()))
    }

    /// Accepts no word.
    pub(crate) fn nothing(alphabet: &Alphabet) -> Self {
        Self::accepting_loops(Draft::new(), alphabet, Vec::new())
    }

    fn accepting_loops(mut draft: Draft, alphabet: &Alphabet, labels: Vec<Formula>) -> Self {
        let state = StateId::new(0);
        draft.add_initial_state(state);
        for formula in labels {
            let label = draft.label(formula);
            let marks = draft.buchi_marks(true);
            draft.add_edge(state, label, state, marks);
        }
        draft.finish(alphabet.clone(), Acceptance::buchi())
    }
}
