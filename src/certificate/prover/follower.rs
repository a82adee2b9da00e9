//! Finds the edges of B, as it was read, behind a move from one set of states to another.

use super::sides::{Reading, origin};
use super::strategy::{MoveLabel, TeamMember};
use crate::automaton::label::Letter;
use crate::automaton::{Edge, StateId, Trimmed};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::store::Id;
use crate::certificate::checker::TeamEntry;
use crate::complement::Transitions;
use crate::transform::kinds::{SccKind, is_safety};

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

impl Stars {
    pub(super) fn for_buchi(kinds: &[SccKind]) -> Self {
        if is_safety(kinds) { Self::Everywhere } else { Self::WhereAccepting }
    }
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
