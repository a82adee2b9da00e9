//! The left automaton, as the product asks for it.

use std::sync::Arc;

use super::Splitter;
use crate::automaton::label::{Bdd, Classes, Letter, Valuation};
use crate::automaton::{Edge, MarkSetId, Marked, Marking, Native, StateId, Trimmed};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Marks;
use crate::base::store::{Rows, bytes_of};
use crate::base::tuning::Tuning;
use crate::complement::{Complement, MacroId, SetId};

/// The edges out of a state.
pub(crate) struct Outgoing<'a> {
    pub(crate) edges: &'a [Edge],
    /// Each edge's own marks if the source has a [`Source::marking`]. Otherwise empty.
    pub(crate) mark_sets: &'a [MarkSetId],
}

/// The left factor of a product. `C` is the type of the right factor.
pub(crate) trait Source<C = Complement> {
    fn initial(&mut self) -> Vec<StateId>;

    /// The edges of the state, with letters that are fine enough to tell apart the edges out of the
    /// macrostate. An edge that may lie on an accepting cycle is
    /// [recurrent](crate::base::graph::Marks::recurrent).
    fn edges(
        &mut self,
        node: (StateId, MacroId),
        complement: &mut C,
        meter: &mut Meter,
    ) -> Metered<Outgoing<'_>>;

    /// Prepares [`Self::edges`] until the meter reaches `pause_at`, and returns whether they are
    /// ready.
    fn make_ready(
        &mut self,
        _node: (StateId, MacroId),
        _complement: &mut C,
        _pause_at: u64,
        _meter: &mut Meter,
    ) -> Metered<bool> {
        Ok(true)
    }

    /// A concrete letter for one that [`Self::edges`] gave.
    fn sample(&self, letter: Letter) -> Valuation;

    /// The condition of a [`Native`] automaton. Without one, the edges' Büchi marks decide.
    fn marking(&self) -> Option<&Marking> {
        None
    }

    /// How many of the sets of [`Marks`] its edges use. The product may reuse the others.
    fn sets_used(&self) -> usize {
        Marks::CAPACITY
    }

    /// Whether to expect far more states than the complement has macrostates.
    fn is_large(&self, _: &Tuning) -> bool {
        false
    }

    /// Whether every state is known to accept some word.
    fn is_trim(&self) -> bool {
        true
    }

    /// Whether the state's SCC is known to have no accepting cycle.
    fn is_in_rejecting_scc(&self, _: StateId) -> bool {
        false
    }

    /// The memory that has grown with the search.
    fn bytes(&self) -> usize {
        0
    }
}

/// An automaton over classes of letters.
pub(crate) struct ClassSource {
    nba: Arc<Trimmed>,
    classes: Arc<Classes>,
    /// For a [`Native`] automaton: each edge's own marks, and its condition.
    own: Option<(Rows<StateId, MarkSetId>, Arc<Marking>)>,
}

impl ClassSource {
    pub(crate) fn new(nba: Arc<Trimmed>, classes: Arc<Classes>) -> Self {
        Self { nba, classes, own: None }
    }

    pub(crate) fn native(Native { nba, marking }: Native<Letter>, classes: Arc<Classes>) -> Self {
        let own = Some((nba.edges.map(|edge| edge.letter.marks), marking));
        Self { nba: Arc::new(nba.mapped(|marked| marked.letter)), classes, own }
    }
}

impl Source for ClassSource {
    fn initial(&mut self) -> Vec<StateId> {
        self.nba.initial.clone()
    }

    fn edges(
        &mut self,
        (state, _): (StateId, MacroId),
        _: &mut Complement,
        _: &mut Meter,
    ) -> Metered<Outgoing<'_>> {
        let mark_sets = self.own.as_ref().map_or(&[][..], |(mark_sets, _)| &mark_sets[state]);
        Ok(Outgoing { edges: &self.nba.edges[state], mark_sets })
    }

    fn sample(&self, letter: Letter) -> Valuation {
        self.classes.sample(letter)
    }

    fn marking(&self) -> Option<&Marking> {
        self.own.as_ref().map(|(_, marking)| &**marking)
    }

    fn is_in_rejecting_scc(&self, state: StateId) -> bool {
        !self.nba.is_in_accepting_scc(state)
    }

    /// A Büchi automaton is shared, and counted by its owner.
    fn bytes(&self) -> usize {
        self.own.as_ref().map_or(0, |(mark_sets, _)| self.nba.bytes() + mark_sets.bytes())
    }
}

/// An automaton over guards, which are split into letters as the search goes.
pub(crate) struct GuardSource {
    nba: Trimmed<Marked<Bdd>>,
    marking: Option<Arc<Marking>>,
    pub(crate) splitter: Splitter,
    edges: Vec<Edge>,
    mark_sets: Vec<MarkSetId>,
    /// The state and the set that `edges` belong to, and how many of the state's edges have been
    /// split.
    split: Option<(StateId, SetId, usize)>,
}

impl GuardSource {
    pub(crate) fn new(nba: Trimmed<Bdd>, splitter: Splitter) -> Self {
        let unmarked = |letter| Marked { letter, marks: MarkSetId::UNMARKED };
        Self::with_marking(nba.mapped(unmarked), None, splitter)
    }

    pub(crate) fn native(Native { nba, marking }: Native<Bdd>, splitter: Splitter) -> Self {
        Self::with_marking(nba, Some(marking), splitter)
    }

    fn with_marking(
        nba: Trimmed<Marked<Bdd>>,
        marking: Option<Arc<Marking>>,
        mut splitter: Splitter,
    ) -> Self {
        splitter.allow_collection();
        Self { nba, marking, splitter, edges: Vec::new(), mark_sets: Vec::new(), split: None }
    }
}

impl Source for GuardSource {
    fn initial(&mut self) -> Vec<StateId> {
        self.nba.initial.clone()
    }

    fn edges(
        &mut self,
        node: (StateId, MacroId),
        complement: &mut Complement,
        meter: &mut Meter,
    ) -> Metered<Outgoing<'_>> {
        self.make_ready(node, complement, u64::MAX, meter)?;
        Ok(Outgoing { edges: &self.edges, mark_sets: &self.mark_sets })
    }

    fn make_ready(
        &mut self,
        node: (StateId, MacroId),
        complement: &mut Complement,
        pause_at: u64,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let state = node.0;
        let set = complement.set(node.1);
        let subsets = &mut complement.subsets;
        let resumed =
            self.split.filter(|&(old_state, old_set, _)| (old_state, old_set) == (state, set));
        if resumed.is_none() {
            self.edges.clear();
            self.mark_sets.clear();
        }
        let (_, _, done) = self.split.insert(resumed.unwrap_or((state, set, 0)));
        let first = *done;
        for &Edge { letter: own, target, marks } in &self.nba.edges[state][first..] {
            // A state may have thousands of labels that are each quick to split, so pause between
            // them too.
            if *done > first && meter.work() >= pause_at {
                return Ok(false);
            }
            let guard = own.letter;
            let Some(letters) = self.splitter.split(guard, set, subsets, pause_at, meter)? else {
                return Ok(false);
            };
            self.edges.extend(letters.iter().map(|&letter| Edge { letter, target, marks }));
            if self.marking.is_some() {
                self.mark_sets.resize(self.edges.len(), own.marks);
            }
            *done += 1;
        }
        Ok(true)
    }

    fn sample(&self, letter: Letter) -> Valuation {
        self.splitter.sample(letter).clone()
    }

    fn marking(&self) -> Option<&Marking> {
        self.marking.as_deref()
    }

    fn is_in_rejecting_scc(&self, state: StateId) -> bool {
        !self.nba.is_in_accepting_scc(state)
    }

    fn bytes(&self) -> usize {
        self.nba.bytes() + self.splitter.bytes() + bytes_of(&self.edges)
    }
}
