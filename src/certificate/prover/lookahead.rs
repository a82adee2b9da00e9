//! The strategy of a simulation with lookahead.
//!
//! B moves a set of states, as one group, until a run that has taken an accepting edge reaches a
//! state that is related to A's state. B then continues from that state alone.

use std::sync::Arc;

use super::sides::{Reading, Sides, TracedSide};
use super::strategy::{
    Follower, LeftEdge, MemoryState, MoveLabel, Stars, Strategy, Team, TeamMember,
};
use crate::automaton::{StateId, Trimmed};
use crate::base::budget::{Meter, Metered};
use crate::base::store::bits::Matrix;
use crate::base::store::{Id, SliceInterner, bits};
use crate::certificate::checker::{TeamEntry, Tracker, TrackerName, TrackerShape};
use crate::complement::{AnalysedNba, Transitions};
use crate::search::advance_pebbles;

/// Both automata with Büchi acceptance. If letters are numbers of guards, they are treated as
/// unrelated symbols.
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
    /// For each state of A, the states of B from which B may continue alone.
    relation: Matrix,
    depth: LookaheadDepth,
    /// The related pairs chosen so far. Preferring them keeps the unfolding small.
    chosen_pairs: Matrix,
    /// The states of B in those pairs, as a bit set.
    chosen_states: Vec<u64>,
    /// Two bit sets each: B's states, and those of them that have taken an accepting edge.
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

    /// The memory state for `sets` when A is in `state`. It shrinks to a single related state if it
    /// can. `must_accept` says whether A may be on an accepting cycle.
    fn settle(
        &mut self,
        state: StateId,
        mut sets: Vec<u64>,
        must_accept: bool,
    ) -> Option<MemoryState> {
        let related = self.relation.row(state);
        let width = self.chosen_states.len();
        if self.depth == LookaheadDepth::OneStep {
            for set in sets.chunks_mut(width.max(1)) {
                bits::intersect(set, related);
            }
        }
        let mut arrived = sets[if must_accept { width } else { 0 }..][..width].to_vec();
        bits::intersect(&mut arrived, related);
        let rank = |&partner: &StateId| {
            let is_new_pair = !self.chosen_pairs.contains(state, partner);
            (is_new_pair, !bits::contains(&self.chosen_states, partner))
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
        for &start in &self.transitions.analysed.nba.initial {
            bits::insert(&mut sets, start);
        }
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
            let current = &self.memory_states[memory_state];
            let mut sets = vec![0; 2 * width];
            let nba = &self.transitions.analysed.nba;
            advance_pebbles(current, &mut sets, |state| nba.on(state, letter));
            meter.tick(24 + 4 * bits::count(&current[..width]) + 2 * width)?;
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
        let split = bits::count(accepted) as u32;
        let shape = TrackerShape::Group { start: 0, split, end: members.len() as u32 };
        Team { members, trackers: vec![Tracker { name: TrackerName::new(0), shape }] }
    }

    fn entries(
        &mut self,
        from: &[TeamMember],
        label: MoveLabel,
        to: &[TeamMember],
        meter: &mut Meter,
    ) -> Metered<Vec<TeamEntry>> {
        self.follower.entries(&self.transitions, from, label, to, meter)
    }

    fn bytes(&self) -> usize {
        self.follower.bytes() + 2 * self.relation.bytes() + self.memory_states.bytes()
    }
}
