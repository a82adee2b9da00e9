//! The strategy that follows all of B's runs at once, by a deterministic construction. It succeeds
//! for every true inclusion, unless a guide has removed some of B's runs.
//!
//! The nodes of Safra's trees become groups, and the slots of an elevator's queues become threads.
//! As in the antichain search, a set is replaced by a subset whose part of the graph is complete.

use std::sync::Arc;

use super::sides::{Reading, Sides, TracedSide};
use super::strategy::{
    Follower, LeftEdge, MemoryState, MoveLabel, Stars, Strategy, Team, TeamMember,
};
use crate::automaton::label::{Bdd, Letter};
use crate::automaton::{Marked, Native, StateId, Trimmed};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::{Component, Recurrence};
use crate::base::store::{Id, Interner, bytes_of};
use crate::certificate::checker::{TeamEntry, Tracker, TrackerName, TrackerShape};
use crate::complement::{
    AnalysedNba, Complement, LazyComplement, MacroId, Recipe, SetId, Subsets, TreePosition,
    queue_slot, tree_positions,
};
use crate::decide::prepare::{Encoding, direct_simulation};
use crate::search::{SignatureTree, Splitter, Splitting};
use crate::transform::analysis::kinds::{SccKind, is_safety};

/// The family of all the states in weak SCCs, which share one breakpoint.
const WEAK: Component = Component::UNREACHED;

/// What B reads when A takes an edge.
pub(super) enum LetterSource {
    /// The letters of the edge's label.
    Shared,
    /// The indices of the corresponding edges in this copy of A.
    Guided(Native<Letter>),
}

/// The construction that keeps track of B's runs.
pub(super) enum Tracks {
    /// Safra's trees over this Büchi automaton. If `is_pruned`, simulated states are dropped.
    Trees { nba: Trimmed<Reading>, is_pruned: bool },
    /// The elevator construction, under B's own condition.
    Queues(Native<Reading>),
}

pub(super) struct Determinised<'a> {
    left: &'a TracedSide<'a>,
    lettering: LetterSource,
    /// Present if letters are numbers of guards: the splitter of guards, and the guards.
    splitting: Option<(Splitter, &'a [Bdd])>,
    complement: Complement,
    follower: Follower,
    stars: Stars,
    names: Interner<TrackerName, (Component, u32)>,
    /// For each state of A, the memory states that may replace larger ones.
    known: Vec<SignatureTree<(SetId, MemoryState)>>,
    known_bytes: usize,
}

fn macrostate(memory_state: MemoryState) -> MacroId {
    MacroId::new(memory_state.index())
}

impl<'a> Determinised<'a> {
    pub(super) fn new(
        sides: &'a Sides<'a>,
        lettering: LetterSource,
        tracks: Tracks,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let (nba, recipe, is_pruned) = match tracks {
            Tracks::Trees { nba, is_pruned } => (nba, Recipe::Safra, is_pruned),
            Tracks::Queues(native) => {
                let recipe =
                    Recipe::Elevator(Arc::new(native.over(|(letter, _)| [letter], meter)?));
                (native.skeleton(|reading| reading, meter)?, recipe, false)
            }
        };
        let plain = nba.over(|(letter, _)| [letter], meter)?;
        let direct = if is_pruned { direct_simulation(&plain, meter)? } else { None };
        let mut analysed = match &lettering {
            LetterSource::Shared => sides.encoding.clone().analyse(plain, meter)?,
            LetterSource::Guided(left) => {
                AnalysedNba::over_classes(plain, left.nba.edges.items().len(), meter)?
            }
        };
        if let Some(direct) = direct {
            analysed.prune_by(&direct)?;
        }
        let stars = match recipe {
            Recipe::Safra if is_safety(&analysed.kinds) => Stars::Everywhere,
            Recipe::Safra => Stars::WhereAccepting,
            _ => Stars::Nowhere,
        };
        let splitting = match (&lettering, &sides.encoding) {
            (LetterSource::Shared, Encoding::Guards { guards, table }) => {
                let splitter =
                    Splitter::new((**guards).clone(), table.keys().to_vec(), Splitting::Minimal);
                Some((splitter, table.keys()))
            }
            _ => None,
        };
        let subsets = Subsets::new(Arc::new(analysed), meter.tuning());
        Ok(Self {
            left: &sides.left,
            lettering,
            splitting,
            complement: Complement::new(subsets, recipe)?,
            follower: Follower::new(nba, stars),
            stars,
            names: Interner::default(),
            known: vec![SignatureTree::default(); sides.left.native.nba.len()],
            known_bytes: 0,
        })
    }

    /// Whether every infinite run of B accepts. A single group then holds the whole set and
    /// survives a shortcut, so a shortcut may lead to a node that is still open.
    fn is_safety(&self) -> bool {
        self.stars == Stars::Everywhere
    }

    /// The letters into which the edge's label is split, or `None` if the meter reaches `pause_at`
    /// first.
    fn letters(
        &mut self,
        memory_state: MemoryState,
        edge: &LeftEdge,
        pause_at: u64,
        meter: &mut Meter,
    ) -> Metered<Option<&[Letter]>> {
        let letters = &self.left.letters[edge.letter.letter.label];
        let set = self.complement.set(macrostate(memory_state));
        match &mut self.splitting {
            Some((splitter, guards)) => splitter.split(
                guards[letters[0]],
                set,
                &mut self.complement.subsets,
                pause_at,
                meter,
            ),
            None => Ok(Some(letters)),
        }
    }

    fn remember(
        &mut self,
        state: StateId,
        memory_state: MemoryState,
        meter: &mut Meter,
    ) -> Metered<()> {
        let set = self.complement.set(macrostate(memory_state));
        let sets = &self.complement.subsets.sets;
        let known = &mut self.known[state];
        let signature = sets.signature(set);
        let looked_at = known.remove_supersets(signature, |(other, _)| sets.is_subset(set, other));
        self.known_bytes += known.insert(signature, (set, memory_state));
        meter.tick(4 + looked_at / 2)
    }

    fn known_subset(
        &mut self,
        state: StateId,
        memory_state: MemoryState,
        meter: &mut Meter,
    ) -> Metered<Option<MemoryState>> {
        let set = self.complement.set(macrostate(memory_state));
        let sets = &self.complement.subsets.sets;
        let mut found = None;
        let (_, looked_at) =
            self.known[state].any_subset(sets.signature(set), |(other, smaller)| {
                found = sets.is_subset(other, set).then_some(smaller);
                found.is_some()
            });
        meter.tick(4 + looked_at / 2)?;
        Ok(found)
    }

    /// The team of an elevator's macrostate, with a thread for each state that is in a queue.
    fn queues(&mut self, states: &[StateId], annotation: &[u32]) -> Team {
        let components = &self.complement.subsets.analysed().components.of;
        let mut team = Team::default();
        for (position, &state) in states.iter().enumerate() {
            let name = queue_slot(annotation, position)
                .map(|slot| self.names.intern((components[state], slot)));
            let shape = TrackerShape::Thread(position as u32);
            team.trackers.extend(name.map(|name| Tracker { name, shape }));
            let family = name.map_or(u32::MAX, |name| name.index() as u32);
            team.members.push(self.follower.member(state, family, 0));
        }
        team
    }

    /// The team of a Safra macrostate. Members are in the post-order of their nodes, so that each
    /// subtree is a range, and becomes a group.
    fn trees(&mut self, states: &[StateId], annotation: &[u32]) -> Team {
        let analysed = self.complement.subsets.analysed();
        let (nodes, ranks) = tree_positions(annotation, states.len());
        let is_safety = self.is_safety();
        let family = |state: StateId| {
            let is_weak = is_safety || analysed.kind_of(state) == SccKind::Weak;
            if is_weak { WEAK } else { analysed.components.of[state] }
        };
        let nodes =
            nodes.into_iter().map(|node| if is_safety { TreePosition::Watched } else { node });
        let mut sorted: Vec<(TreePosition, StateId)> = nodes.zip(states.iter().copied()).collect();
        sorted.sort_unstable();
        let mut team = Team::default();
        // The nodes whose parents are yet to come: family, rank, and start of the group.
        let mut orphans = Vec::<(Component, u32, u32)>::new();
        for (tier, tied) in (0..).zip(sorted.chunk_by(|a, b| a.0 == b.0)) {
            let home = family(tied[0].1);
            let split = team.members.len() as u32;
            let member = |&(_, state): &(TreePosition, StateId)| {
                self.follower.member(state, family(state).index() as u32, tier)
            };
            team.members.extend(tied.iter().map(member));
            let rank = match tied[0].0 {
                TreePosition::Node(node) => ranks[node as usize],
                TreePosition::Watched => 0,
                TreePosition::Outside => break,
            };
            let mut start = split;
            while let Some(child) = orphans.pop_if(|other| other.0 == home && other.1 > rank) {
                start = child.2;
            }
            orphans.push((home, rank, start));
            let shape = TrackerShape::Group { start, split, end: team.members.len() as u32 };
            team.trackers.push(Tracker { name: self.names.intern((home, rank)), shape });
        }
        team
    }
}

impl Strategy for Determinised<'_> {
    fn start(&mut self, _: StateId) -> Option<MemoryState> {
        Some(MemoryState::new(self.complement.initial().index()))
    }

    fn make_ready(
        &mut self,
        memory_state: MemoryState,
        edge: &LeftEdge,
        pause_at: u64,
        meter: &mut Meter,
    ) -> Metered<bool> {
        Ok(self.letters(memory_state, edge, pause_at, meter)?.is_some())
    }

    fn answer(
        &mut self,
        (state, memory_state): (StateId, MemoryState),
        edge: &LeftEdge,
        moves: &mut Vec<(MoveLabel, MemoryState)>,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let letters = self.letters(memory_state, edge, u64::MAX, meter)?.unwrap_or_default();
        moves.extend(letters.iter().map(|letter| (MoveLabel::new(letter.index()), memory_state)));
        let recurrence =
            if self.is_safety() { Recurrence::Transient } else { edge.marks.recurrence() };
        for (label, next) in moves {
            if let LetterSource::Guided(left) = &self.lettering {
                let letter =
                    Marked { letter: Letter::new(label.index()), marks: edge.letter.marks };
                let row = &left.nba.edges[state];
                let index = row
                    .partition_point(|other| (other.letter, other.target) < (letter, edge.target));
                *label = MoveLabel::new(left.nba.edges.span(state).start + index);
            }
            let letter = Letter::new(label.index());
            let source = macrostate(memory_state);
            let successor = self.complement.successors(source, letter, recurrence, meter)?[0].0;
            *next = MemoryState::new(successor.index());
            if successor == MacroId::bare(SetId::EMPTY) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn shortcut(
        &mut self,
        state: StateId,
        memory_state: MemoryState,
        meter: &mut Meter,
    ) -> Metered<Option<MemoryState>> {
        let found = self.known_subset(state, memory_state, meter)?;
        if found.is_none() && self.is_safety() {
            self.remember(state, memory_state, meter)?;
        }
        Ok(found)
    }

    fn note_closed(
        &mut self,
        state: StateId,
        memory_state: MemoryState,
        meter: &mut Meter,
    ) -> Metered<()> {
        if self.is_safety() || self.known_subset(state, memory_state, meter)?.is_some() {
            return Ok(());
        }
        self.remember(state, memory_state, meter)
    }

    fn weight(&self, memory_state: MemoryState) -> usize {
        self.complement.subsets.sets.size(self.complement.set(macrostate(memory_state)))
    }

    fn team(&mut self, memory_state: MemoryState) -> Team {
        let (set, annotation) = self.complement.parts(macrostate(memory_state));
        let states = self.complement.subsets.sets.members(set);
        let annotation = annotation.to_vec();
        if self.stars == Stars::Nowhere {
            self.queues(&states, &annotation)
        } else {
            self.trees(&states, &annotation)
        }
    }

    fn entries(
        &mut self,
        from: &[TeamMember],
        label: MoveLabel,
        to: &[TeamMember],
        meter: &mut Meter,
    ) -> Metered<Vec<TeamEntry>> {
        self.follower.entries(&self.complement.subsets.transitions, from, label, to, meter)
    }

    fn bytes(&self) -> usize {
        let splitter = self.splitting.as_ref().map_or(0, |(splitter, _)| splitter.bytes());
        let guiding =
            if let LetterSource::Guided(left) = &self.lettering { left.bytes() } else { 0 };
        let known = bytes_of(&self.known) + self.known_bytes;
        guiding + splitter + known + self.complement.bytes() + self.follower.bytes()
    }
}
