//! A *strategy* says how the right automaton B follows the left automaton A: it answers each edge
//! of A by moving a set of B's states. A `Follower` finds the edges of B behind such a move.

use super::sides::ReadEdge;
use crate::automaton::{Edge, Marked, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::store::define_id;
use crate::certificate::checker::{TeamEntry, Tracker};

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
