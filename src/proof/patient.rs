//! Plays out a simulation with lookahead. B moves a set of states, as one group, until a run that has
//! accepted reaches a state that is related to A's. It then goes on from that state alone.

use std::sync::Arc;

use super::follower::{Follower, Stars};
use super::sides::{Reading, Sides, TracedSide};
use super::strategy::{Cue, LeftEdge, Roster, RosterMember, Stance, Strategy};
use crate::automaton::{StateId, Trimmed};
use crate::budget::{Meter, Metered};
use crate::certificate::{TeamEntry, Tracker, TrackerName, TrackerShape};
use crate::complement::{AnalysedNba, Transitions};
use crate::label::Letter;
use crate::store::bits::{self, Matrix};
use crate::store::{Id, SliceInterner};

/// Both automata as Büchi automata. The numbers of guards count as mere symbols.
pub(super) struct Players {
    pub(super) small: Arc<Trimmed>,
    pub(super) big: Arc<AnalysedNba>,
    readings: Trimmed<Reading>,
}

impl Players {
    pub(super) fn new(sides: &Sides, meter: &mut Meter) -> Metered<Self> {
        let readings = sides.right.buchi(meter)?;
        let big = readings.over(|(letter, _)| [letter], meter)?;
        let big = Arc::new(AnalysedNba::over_classes(big, sides.encoding.len(), meter)?);
        Ok(Self { small: Arc::new(sides.left.widened(meter)?), big, readings })
    }
}

/// How far ahead the relation looks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Foresight {
    /// B never needs a state that is not related.
    OneStep,
    Unbounded,
}

pub(super) struct Patient<'a> {
    left: &'a TracedSide<'a>,
    transitions: Transitions,
    follower: Follower,
    /// For each state of A, the states of B that may go on alone.
    relation: Matrix,
    foresight: Foresight,
    /// The pairs that have been chosen, and the states of B in them. Choosing them again keeps the
    /// unfolding small.
    chosen_pairs: Matrix,
    chosen_states: Vec<u64>,
    /// The states, then those of them that have accepted, as two sets of bits.
    stances: SliceInterner<Stance, u64>,
}

impl<'a> Patient<'a> {
    pub(super) fn new(
        sides: &'a Sides<'a>,
        players: &Players,
        relation: Matrix,
        foresight: Foresight,
    ) -> Self {
        Self {
            left: &sides.left,
            transitions: Transitions::new(Arc::clone(&players.big)),
            follower: Follower::new(players.readings.clone(), Stars::WhereAccepting),
            relation,
            foresight,
            chosen_pairs: Matrix::empty(players.small.len(), players.big.nba.len()),
            chosen_states: vec![0; bits::words_for(players.big.nba.len())],
            stances: SliceInterner::default(),
        }
    }

    /// The stance for these sets beside `state`. `must_accept` is whether A may be on an accepting cycle.
    fn settle(&mut self, state: StateId, mut sets: Vec<u64>, must_accept: bool) -> Option<Stance> {
        let (related, width) = (self.relation.row(state), self.chosen_states.len());
        if self.foresight == Foresight::OneStep {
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
        (bits::count(&sets) > 0).then(|| self.stances.intern(&sets))
    }
}

impl Strategy for Patient<'_> {
    fn start(&mut self, state: StateId) -> Option<Stance> {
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
        (_, stance): (StateId, Stance),
        edge: &LeftEdge,
        moves: &mut Vec<(Cue, Stance)>,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let width = self.chosen_states.len();
        for &letter in &self.left.letters[edge.letter.letter.label] {
            let ((all, accepted), mut sets) =
                (self.stances[stance].split_at(width), vec![0; 2 * width]);
            let (next_all, next_accepted) = sets.split_at_mut(width);
            for state in bits::members::<StateId>(all) {
                self.transitions.for_each(state, letter, |reply| {
                    bits::insert(next_all, reply.target);
                    let has_accepted =
                        reply.marks.is_accepting() || bits::contains(accepted, state);
                    bits::insert_if(next_accepted, reply.target, has_accepted);
                });
            }
            meter.tick(24 + 4 * bits::count(all) + 2 * width)?;
            let Some(next) = self.settle(edge.target, sets, edge.marks.is_recurrent()) else {
                return Ok(false);
            };
            moves.push((Cue::new(letter.index()), next));
        }
        Ok(true)
    }

    fn roster(&mut self, stance: Stance) -> Roster {
        let (all, accepted) = self.stances[stance].split_at(self.chosen_states.len());
        let member =
            |state| self.follower.member(state, 0, u32::from(!bits::contains(accepted, state)));
        let mut members: Vec<RosterMember> = bits::members(all).map(member).collect();
        members.sort_unstable();
        let shape = TrackerShape::Group {
            start: 0,
            split: bits::count(accepted) as u32,
            end: members.len() as u32,
        };
        Roster { members, trackers: vec![Tracker { name: TrackerName::new(0), shape }] }
    }

    fn entries(
        &mut self,
        from: &[RosterMember],
        cue: Cue,
        to: &[RosterMember],
        meter: &mut Meter,
    ) -> Metered<Vec<TeamEntry>> {
        self.follower.entries(&self.transitions, (from, Letter::new(cue.index()), to), meter)
    }

    fn bytes(&self) -> usize {
        self.follower.bytes() + 2 * self.relation.bytes() + self.stances.bytes()
    }
}
