//! Lets A guide B: B sees which edge A takes, and keeps only the states that resemble A's.
//!
//! That only removes runs of B, so the inclusion holds if B still accepts along each accepting run
//! of A. If one automaton was made from the other by a change of acceptance, B is then nearly
//! deterministic, and cheap to complement under its own condition.

use std::sync::Arc;

use crate::automaton::label::Letter;
use crate::automaton::{Edge, Marked, Native, Nba, StateId, Trimmed};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Marks;
use crate::base::store::bits::{self, Matrix};
use crate::base::store::{Id, Interner, Rows, ids};
use crate::transform::simulation::{SimulationKind, simulation, two_way_simulation};
use crate::transform::trimmed_under;

/// Which states of B resemble a state of A. Acceptance is ignored.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Guide {
    related: Related,
    /// Whether incoming edges are compared as well as outgoing ones.
    two_way: bool,
}

#[derive(Clone, Copy, Debug)]
enum Related {
    /// The states of B that simulate the state of A.
    Above,
    /// The states of B that the state of A simulates.
    Below,
    /// The `Below` states and the states that simulate them, which replace them when B is reduced.
    AboveBelow,
}

impl Guide {
    /// The strictest first.
    pub(crate) const ALL: [Self; 6] = [
        Self { related: Related::Above, two_way: true },
        Self { related: Related::Below, two_way: true },
        Self { related: Related::AboveBelow, two_way: true },
        Self { related: Related::Above, two_way: false },
        Self { related: Related::Below, two_way: false },
        Self { related: Related::AboveBelow, two_way: false },
    ];

    /// For each state of A, the states of B that resemble it.
    fn relation(self, left: &Nba, right: &Nba, meter: &mut Meter) -> Metered<Matrix> {
        let simulating = |small, big, meter: &mut Meter| match self.two_way {
            true => two_way_simulation(small, big, meter),
            false => simulation(small, big, SimulationKind::Letters, meter),
        };
        if let Related::Above = self.related {
            return simulating(left, right, meter);
        }
        let mut relation = simulating(right, left, meter)?.transposed(left.len());
        if matches!(self.related, Related::AboveBelow) && relation.count() > 0 {
            let above = simulation(right, right, SimulationKind::Letters, meter)?;
            for state in left.states() {
                for below in bits::members::<StateId>(relation.row(state)).collect::<Vec<_>>() {
                    meter.tick(above.row(below).len())?;
                    bits::union(relation.row_mut(state), above.row(below));
                }
            }
        }
        Ok(relation)
    }
}

/// Two automata whose letters are the numbers of A's edges.
#[derive(Clone)]
pub(crate) struct GuidedPair {
    pub(crate) left: Native<Letter>,
    pub(crate) right: Native<Letter>,
}

impl GuidedPair {
    /// Returns `None` if the guide leaves B no accepting run.
    pub(crate) fn new(
        left: &Native<Letter>,
        right: &Native<Letter>,
        guide: Guide,
        meter: &mut Meter,
    ) -> Metered<Option<Self>> {
        let right = right.clone().mapped(|letter| (letter, ()));
        let Some(right) = guide.applied(left, &right, meter)? else { return Ok(None) };
        let mut left = left.clone();
        for (number, edge) in left.nba.nba.edges.items_mut().iter_mut().enumerate() {
            edge.letter.letter = Letter::new(number);
        }
        Ok(Some(Self { left, right: right.mapped(|(letter, ())| letter) }))
    }
}

impl Guide {
    /// The guided B, whose letters are the numbers of A's edges, or `None` if it has no accepting
    /// run. Its edges keep their tags of type `T`.
    pub(crate) fn applied<T: Copy + Ord>(
        self,
        left: &Native<Letter>,
        right: &Native<(Letter, T)>,
        meter: &mut Meter,
    ) -> Metered<Option<Native<(Letter, T)>>> {
        let small = unmarked(left.skeleton(|letter| letter, meter)?);
        let relation =
            self.relation(&small, &unmarked(right.skeleton(|(letter, _)| letter, meter)?), meter)?;
        let resembles = |&(state, partner): &(StateId, StateId)| relation.contains(state, partner);
        let mut pairs = Interner::<StateId, (StateId, StateId)>::default();
        for &state in &left.nba.initial {
            meter.tick(right.nba.initial.len())?;
            let starts = right.nba.initial.iter().map(|&partner| (state, partner));
            for pair in starts.filter(resembles) {
                pairs.intern(pair);
            }
        }
        let initial = ids(pairs.len()).collect();
        let mut edges = Rows::default();
        let mut memory = meter.lease();
        while let Some(&(state, partner)) = pairs.keys().get(edges.len()) {
            let row = &right.nba.edges[partner];
            for (number, edge) in left.nba.edges.span(state).zip(&left.nba.edges[state]) {
                let letter = edge.letter.letter;
                let answers = &row[row.partition_point(|other| other.letter.letter.0 < letter)..];
                for answer in answers.iter().take_while(|other| other.letter.letter.0 == letter) {
                    meter.tick(6)?;
                    if resembles(&(edge.target, answer.target)) {
                        let Marked { letter: (_, tag), marks } = answer.letter;
                        let letter = Marked { letter: (Letter::new(number), tag), marks };
                        let target = pairs.intern((edge.target, answer.target));
                        edges.push(Edge { letter, target, marks: Marks::NONE });
                    }
                }
            }
            edges.end_row();
            meter.tick(4 * left.nba.edges[state].len())?;
            memory.resize(relation.bytes() + pairs.bytes() + 2 * edges.bytes())?;
        }
        let guided = Nba { initial, edges }.sorted(meter)?;
        let right = trimmed_under(guided, Arc::clone(&right.marking), meter)?;
        Ok((!right.nba.initial.is_empty()).then_some(right))
    }
}

fn unmarked(Trimmed { mut nba, .. }: Trimmed) -> Nba {
    for edge in nba.edges.items_mut() {
        edge.marks = Marks::NONE;
    }
    nba
}
