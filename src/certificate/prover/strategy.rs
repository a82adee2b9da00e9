//! How B follows A.

use super::sides::ReadEdge;
use crate::automaton::{Edge, Marked, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::store::define_id;
use crate::certificate::checker::{TeamEntry, Tracker};

define_id!(
    /// All that a strategy remembers. It becomes a team.
    pub(super) MemoryState
);
define_id!(
    /// What a strategy needs to know of a move to say which edges it takes: a letter, or an edge.
    pub(super) MoveLabel
);

/// An edge of the trim A.
pub(super) type LeftEdge = Edge<Marked<ReadEdge>>;

/// A memory state as a team.
#[derive(Default)]
pub(super) struct Team {
    pub(super) members: Vec<TeamMember>,
    pub(super) trackers: Vec<Tracker>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct TeamMember {
    /// A run is best continued from its own family, and there from the least tier.
    pub(super) family: u32,
    pub(super) tier: u32,
    /// In the automaton that the strategy plays on, and in B as it was read.
    pub(super) state: StateId,
    pub(super) origin: StateId,
}

/// States of A are those of the trim automaton.
pub(super) trait Strategy: Send {
    /// `None` if B has nowhere to begin.
    fn start(&mut self, state: StateId) -> Option<MemoryState>;

    /// Works towards the answers to `edge` until the meter reaches `pause_at`, and says whether they
    /// are ready.
    fn make_ready(
        &mut self,
        _: MemoryState,
        _: &LeftEdge,
        _pause_at: u64,
        _: &mut Meter,
    ) -> Metered<bool> {
        Ok(true)
    }

    /// Appends moves that answer every letter of `edge`, or says that B is stuck.
    fn answer(
        &mut self,
        from: (StateId, MemoryState),
        edge: &LeftEdge,
        moves: &mut Vec<(MoveLabel, MemoryState)>,
        meter: &mut Meter,
    ) -> Metered<bool>;

    /// A memory state over fewer states that may be taken instead, because it is in the unfolding already.
    fn shortcut(
        &mut self,
        _: StateId,
        _: MemoryState,
        _: &mut Meter,
    ) -> Metered<Option<MemoryState>> {
        Ok(None)
    }

    /// Hears that all that follows from here is unfolded, so that no path leads back to an open node.
    fn note_closed(&mut self, _: StateId, _: MemoryState, _: &mut Meter) -> Metered<()> {
        Ok(())
    }

    /// Light memory states are unfolded first.
    fn weight(&self, _: MemoryState) -> usize {
        0
    }

    fn team(&mut self, memory_state: MemoryState) -> Team;

    /// How each member of `to` is entered.
    fn entries(
        &mut self,
        from: &[TeamMember],
        label: MoveLabel,
        to: &[TeamMember],
        meter: &mut Meter,
    ) -> Metered<Vec<TeamEntry>>;

    fn bytes(&self) -> usize;
}
