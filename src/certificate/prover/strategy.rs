//! A *strategy* says how the right automaton B follows the left automaton A: it answers each edge
//! of A by moving a set of B's states. A `Follower` finds the edges of B behind such a move.

use super::sides::{ReadEdge, Reading, origin};
use crate::automaton::label::Letter;
use crate::automaton::{Edge, Marked, StateId, Trimmed};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::store::{Id, define_id};
use crate::certificate::checker::{TeamEntry, Tracker};
use crate::complement::Transitions;
use crate::transform::analysis::kinds::SccKind;

define_id!(
    /// A state of a strategy. Each becomes a team of the lemma.
    pub(super) MemoryState
);
define_id!(
    /// A letter or an edge, from which the strategy can later reconstruct the edges of a move.
    pub(super) MoveLabel
);

/// An edge of the trimmed A.
pub(super) type LeftEdge = Edge<Marked<ReadEdge>>;

/// The team that a memory state becomes.
#[derive(Default)]
pub(super) struct Team {
    pub(super) members: Vec<TeamMember>,
    pub(super) trackers: Vec<Tracker>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct TeamMember {
    /// A member's parent is chosen from the same family if possible.
    pub(super) family: u32,
    /// Among those, a parent of a lower tier is preferred.
    pub(super) tier: u32,
    /// The state in the automaton that the strategy plays on.
    pub(super) state: StateId,
    /// The corresponding state of B as it was read.
    pub(super) origin: StateId,
}

/// A way for B to follow A. States of A are those of the trimmed automaton.
pub(super) trait Strategy: Send {
    /// The memory state for this initial state of A, or `None` if B cannot start.
    fn start(&mut self, state: StateId) -> Option<MemoryState>;

    /// Prepares the answers to an edge until the meter reaches `pause_at`. Returns whether they are
    /// ready.
    fn make_ready(
        &mut self,
        _: MemoryState,
        _: &LeftEdge,
        _pause_at: u64,
        _: &mut Meter,
    ) -> Metered<bool> {
        Ok(true)
    }

    /// Appends moves that answer every letter of `edge`. Returns `false` if B is stuck.
    fn answer(
        &mut self,
        from: (StateId, MemoryState),
        edge: &LeftEdge,
        moves: &mut Vec<(MoveLabel, MemoryState)>,
        meter: &mut Meter,
    ) -> Metered<bool>;

    /// A memory state over a subset of the states, which is unfolded already and can replace this
    /// one.
    fn shortcut(
        &mut self,
        _: StateId,
        _: MemoryState,
        _: &mut Meter,
    ) -> Metered<Option<MemoryState>> {
        Ok(None)
    }

    /// Called once everything reachable from this position is unfolded, so that no path leads from
    /// it to an open node.
    fn note_closed(&mut self, _: StateId, _: MemoryState, _: &mut Meter) -> Metered<()> {
        Ok(())
    }

    /// Memory states of lower weight are unfolded first.
    fn weight(&self, _: MemoryState) -> usize {
        0
    }

    fn team(&mut self, memory_state: MemoryState) -> Team;

    /// The edge by which each member of `to` is reached from `from`.
    fn entries(
        &mut self,
        from: &[TeamMember],
        label: MoveLabel,
        to: &[TeamMember],
        meter: &mut Meter,
    ) -> Metered<Vec<TeamEntry>>;

    fn bytes(&self) -> usize;
}

/// Which edges get a star.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stars {
    /// No edge: the automaton has no marks, and its runs are followed as threads.
    Nowhere,
    /// The accepting edges, and those inside an SCC in which every cycle accepts.
    WhereAccepting,
    /// Every edge: all infinite runs accept.
    Everywhere,
}

/// The automaton that a strategy plays on: B itself, or B with states copied by a conversion or a
/// guide.
pub(super) struct Follower {
    nba: Trimmed<Reading>,
    stars: Stars,
    /// Scratch space for each state's position in the next team.
    positions: Vec<Option<u32>>,
}

impl Follower {
    pub(super) fn new(nba: Trimmed<Reading>, stars: Stars) -> Self {
        Self { positions: vec![None; nba.len()], nba, stars }
    }

    pub(super) fn member(&self, state: StateId, family: u32, tier: u32) -> TeamMember {
        TeamMember { family, tier, state, origin: origin(&self.nba, state, |(_, edge)| edge) }
    }

    /// Chooses for each member of `to` the incoming edge that is best for its trackers.
    /// `transitions` must describe the same automaton, over plain letters.
    pub(super) fn entries(
        &mut self,
        transitions: &Transitions,
        from: &[TeamMember],
        label: MoveLabel,
        to: &[TeamMember],
        meter: &mut Meter,
    ) -> Metered<Vec<TeamEntry>> {
        let letter = Letter::new(label.index());
        for (position, member) in (0..).zip(to) {
            self.positions[member.state] = Some(position);
        }
        let mut best = vec![None; to.len()];
        let mut work = 16;
        for (parent, source) in (0u32..).zip(from) {
            transitions.for_each(source.state, letter, |&edge| {
                work += 2;
                let Some(position) = self.positions[edge.target] else { return };
                let is_starred = match self.stars {
                    Stars::WhereAccepting => {
                        let is_weak = transitions.analysed.kind_of(edge.target) == SccKind::Weak;
                        edge.marks.is_accepting() || (is_weak && edge.marks.is_recurrent())
                    }
                    stars => stars == Stars::Everywhere,
                };
                let changes_family = source.family != to[position as usize].family;
                // The least candidate wins.
                let candidate = (changes_family, source.tier, !is_starred, parent, edge);
                let known = &mut best[position as usize];
                *known = Some(known.map_or(candidate, |known| candidate.min(known)));
            });
        }
        for member in to {
            self.positions[member.state] = None;
        }
        meter.tick(work + 8 * to.len())?;
        let entry = |candidate: Option<(bool, u32, bool, u32, Edge)>| {
            let (_, _, is_plain, parent, merged) = candidate?;
            let row = &self.nba.edges[from[parent as usize].state];
            let original = row[row.partition_point(|original| original.letter.0 < merged.letter)..]
                .iter()
                .find(|original| {
                    original.target == merged.target && original.marks == merged.marks
                })?;
            Some(TeamEntry { parent, edge: original.letter.1.index, is_starred: !is_plain })
        };
        let entries: Option<Vec<_>> = best.into_iter().map(entry).collect();
        entries.ok_or(Halt::Fault("a strategy moved without an edge"))
    }

    pub(super) fn bytes(&self) -> usize {
        self.nba.bytes()
    }
}
