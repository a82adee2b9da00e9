//! Finds the edges, as they were read, behind a move from one set of states to another.

use super::sides::{Reading, origin};
use super::strategy::TeamMember;
use crate::automaton::label::Letter;
use crate::automaton::{Edge, StateId, Trimmed};
use crate::base::budget::{Halt, Meter, Metered};
use crate::certificate::checker::TeamEntry;
use crate::complement::Transitions;
use crate::transform::kinds::{SccKind, is_safety};

/// Which edges get a star.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stars {
    /// None, for the automaton is only a skeleton.
    Nowhere,
    /// Those that accept, and those inside an SCC whose cycles all do.
    WhereAccepting,
    Everywhere,
}

impl Stars {
    pub(super) fn for_buchi(kinds: &[SccKind]) -> Self {
        if is_safety(kinds) { Self::Everywhere } else { Self::WhereAccepting }
    }
}

/// The automaton that a strategy plays on: B, or B unfolded by a conversion or a guide.
pub(super) struct Follower {
    nba: Trimmed<Reading>,
    stars: Stars,
    /// Scratch: each state's position in the next team.
    positions: Vec<Option<u32>>,
}

impl Follower {
    pub(super) fn new(nba: Trimmed<Reading>, stars: Stars) -> Self {
        Self { positions: vec![None; nba.len()], nba, stars }
    }

    pub(super) fn member(&self, state: StateId, family: u32, tier: u32) -> TeamMember {
        TeamMember { family, tier, state, origin: origin(&self.nba, state, |(_, edge)| edge) }
    }

    /// Enters each member of `to` by the edge that does most for its trackers. `transitions` are
    /// those of the same automaton without the edges as they were read.
    pub(super) fn entries(
        &mut self,
        transitions: &Transitions,
        (from, letter, to): (&[TeamMember], Letter, &[TeamMember]),
        meter: &mut Meter,
    ) -> Metered<Vec<TeamEntry>> {
        (0..).zip(to).for_each(|(position, member)| self.positions[member.state] = Some(position));
        let (mut best, mut work) = (vec![None; to.len()], 16);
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
                let is_stranger = source.family != to[position as usize].family;
                let bid = (is_stranger, source.tier, !is_starred, parent, edge);
                let known = &mut best[position as usize];
                *known = Some(known.map_or(bid, |known| bid.min(known)));
            });
        }
        to.iter().for_each(|member| self.positions[member.state] = None);
        meter.tick(work + 8 * to.len())?;
        let entry = |bid: Option<(bool, u32, bool, u32, Edge)>| {
            let (_, _, is_plain, parent, merged) = bid?;
            let row = &self.nba.edges[from[parent as usize].state];
            let own = row[row.partition_point(|own| own.letter.0 < merged.letter)..]
                .iter()
                .find(|own| own.target == merged.target && own.marks == merged.marks)?;
            Some(TeamEntry { parent, edge: own.letter.1.place, is_starred: !is_plain })
        };
        best.into_iter()
            .map(entry)
            .collect::<Option<_>>()
            .ok_or(Halt::Fault("a strategy moved without an edge"))
    }

    pub(super) fn bytes(&self) -> usize {
        self.nba.bytes()
    }
}
