//! Plays out a simulation with lookahead. B moves a set of states, as one group, until a run that has
//! accepted reaches a state that is related to A's. It then goes on from that state alone.

use std::sync::Arc;

use super::follower::{Follower, Stars};
use super::sides::{Reading, Sides, TracedSide};
use super::strategy::{LeftEdge, MemoryState, MoveLabel, Strategy, Team, TeamMember};
use crate::automaton::label::Letter;
use crate::automaton::{StateId, Trimmed};
use crate::base::budget::{Meter, Metered};
use crate::base::store::bits::{self, Matrix};
use crate::base::store::{Id, SliceInterner};
use crate::certificate::checker::{TeamEntry, Tracker, TrackerName, TrackerShape};
use crate::complement::{AnalysedNba, Transitions};
use crate::search::advance_pebbles;

/// Both automata as Büchi automata. The numbers of guards count as mere symbols.
pub(super) struct BuchiPair {
    pub(super) small: Arc<Trimmed>,
    pub(super) big: Arc<AnalysedNba>,
    readings: Trimmed<Reading>,
}

impl BuchiPair {
    pub(super) fn new(sides: &Sides, meter: &mut Meter) -> Metered<Self> {
        let readings = sides.right.buchi(meter)?;
        let big = readings.over(|(letter, _)| [letter], meter)?;
        let big = Arc::new(AnalysedNba::over_classes(big, sides.encoding.len(), meter)?);
        Ok(Self { small: Arc::new(sides.left.widened(meter)?), big, readings })
    }
}

/// How far ahead the relation looks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LookaheadDepth {
    /// B never needs a state that is not related.
    OneStep,
    Unbounded,
}

pub(super) struct LookaheadStrategy<'a> {
    left: &'a TracedSide<'a>,
    transitions: Transitions,
    follower: Follower,
    /// For each state of A, the states of B that may go on alone.
    relation: Matrix,
    depth: LookaheadDepth,
    /// The pairs that have been chosen, and the states of B in them. Choosing them again keeps the
    /// unfolding small.
    chosen_pairs: Matrix,
    chosen_states: Vec<u64>,
    /// The states, then those of them that have accepted, as two sets of bits.
    memory_states: SliceInterner<MemoryState, u64>,
}

impl<'a> LookaheadStrategy<'a> {
    pub(super) fn new(
        sides: &'a Sides<'a>,
        pair: &BuchiPair,
        relation: Matrix,
        depth: LookaheadDepth,
    ) -> Self {
        Self {
            left: &sides.left,
            transitions: Transitions::new(Arc::clone(&pair.big)),
            follower: Follower::new(pair.readings.clone(), Stars::WhereAccepting),
            relation,
            depth,
            chosen_pairs: Matrix::empty(pair.small.len(), pair.big.nba.len()),
            chosen_states: vec![0; bits::words_for(pair.big.nba.len())],
            memory_states: SliceInterner::default(),
        }
    }

    /// The memory state for these sets beside `state`. `must_accept` is whether A may be on an accepting cycle.
    fn settle(
        &mut self,
        state: StateId,
        mut sets: Vec<u64>,
        must_accept: bool,
    ) -> Option<MemoryState> {
        let (related, width) = (self.relation.row(state), self.chosen_states.len());
        if self.depth == LookaheadDepth::OneStep {
            sets.chunks_mut(width.max(1)).for_each(|set| _ = bits::intersect(set, related));
        }
        let mut arrived = sets[if must_accept { width } else { 0 }..][..width].to_vec();
        bits::intersect(&mut arrived, related);
        let rank = |&partner: &StateId| {
            (
                !self.chosen_pairs.contains(state, partner),
                !bits::contains(&self.chosen_states, partner),
            )
        };
        if let Some(partner) = bits::members::<StateId>(&arrived).min_by_key(rank) {
            self.chosen_pairs.insert(state, partner);
            bits::insert(&mut self.chosen_states, partner);
            sets.fill(0);
            bits::insert(&mut sets, partner);
        }
        (bits::count(&sets) > 0).then(|| self.memory_states.intern(&sets))
    }
}

impl Strategy for LookaheadStrategy<'_> {
    fn start(&mut self, state: StateId) -> Option<MemoryState> {
        let mut sets = vec![0; 2 * self.chosen_states.len()];
        self.transitions
            .analysed
            .nba
            .initial
            .iter()
            .for_each(|&start| bits::insert(&mut sets, start));
        self.settle(state, sets, false)
    }

    fn answer(
        &mut self,
        (_, memory_state): (StateId, MemoryState),
        edge: &LeftEdge,
        moves: &mut Vec<(MoveLabel, MemoryState)>,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let width = self.chosen_states.len();
        for &letter in &self.left.letters[edge.letter.letter.label] {
            let (own, mut sets) = (&self.memory_states[memory_state], vec![0; 2 * width]);
            advance_pebbles(own, &mut sets, |state| {
                self.transitions.analysed.nba.on(state, letter)
            });
            meter.tick(24 + 4 * bits::count(&own[..width]) + 2 * width)?;
            let Some(next) = self.settle(edge.target, sets, edge.marks.is_recurrent()) else {
                return Ok(false);
            };
            moves.push((MoveLabel::new(letter.index()), next));
        }
        Ok(true)
    }

    fn team(&mut self, memory_state: MemoryState) -> Team {
        let (all, accepted) = self.memory_states[memory_state].split_at(self.chosen_states.len());
        let member =
            |state| self.follower.member(state, 0, u32::from(!bits::contains(accepted, state)));
        let mut members: Vec<TeamMember> = bits::members(all).map(member).collect();
        members.sort_unstable();
        let shape = TrackerShape::Group {
            start: 0,
            split: bits::count(accepted) as u32,
            end: members.len() as u32,
        };
        Team { members, trackers: vec![Tracker { name: TrackerName::new(0), shape }] }
    }

    fn entries(
        &mut self,
        from: &[TeamMember],
        label: MoveLabel,
        to: &[TeamMember],
        meter: &mut Meter,
    ) -> Metered<Vec<TeamEntry>> {
        self.follower.entries(&self.transitions, (from, Letter::new(label.index()), to), meter)
    }

    fn bytes(&self) -> usize {
        self.follower.bytes() + 2 * self.relation.bytes() + self.memory_states.bytes()
    }
}
