//! Lets A guide B: B sees which edge A takes, and keeps only the states that resemble A's.
//!
//! That only removes runs of B, so if each accepting run of A still has one of B beside it, the
//! inclusion holds. Where one automaton was made from the other by a change of acceptance, B is
//! then nearly deterministic, and cheap to complement under its own condition.

use std::sync::Arc;

use crate::automaton::label::Letter;
use crate::automaton::{Edge, Marked, Native, Nba, StateId, Trimmed};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Marks;
use crate::base::store::bits::{self, Matrix};
use crate::base::store::{Id, Interner, Rows};
use crate::transform::simulation::{SimulationKind, simulation, two_way_simulation};
use crate::transform::trimmed_under;

/// Which states of B resemble a state of A. Acceptance has no part in that.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Guide {
    kin: Kin,
    /// Whether the ways into the states are compared as well as the ways out.
    two_way: bool,
}

#[derive(Clone, Copy, Debug)]
enum Kin {
    /// Those that simulate it.
    Above,
    /// Those that it simulates.
    Below,
    /// Those, and the states that simulate them. A reduction of B leaves these in their stead.
    AboveBelow,
}

impl Guide {
    /// The strictest first.
    pub(crate) const ALL: [Self; 6] = [
        Self { kin: Kin::Above, two_way: true },
        Self { kin: Kin::Below, two_way: true },
        Self { kin: Kin::AboveBelow, two_way: true },
        Self { kin: Kin::Above, two_way: false },
        Self { kin: Kin::Below, two_way: false },
        Self { kin: Kin::AboveBelow, two_way: false },
    ];

    /// For each state of A, those that resemble it.
    fn relation(self, left: &Nba, right: &Nba, meter: &mut Meter) -> Metered<Matrix> {
        let simulating = |small, big, meter: &mut Meter| match self.two_way {
            true => two_way_simulation(small, big, meter),
            false => simulation(small, big, SimulationKind::Letters, meter),
        };
        if let Kin::Above = self.kin {
            return simulating(left, right, meter);
        }
        let mut relation = simulating(right, left, meter)?.transposed(left.len());
        if matches!(self.kin, Kin::AboveBelow) && relation.count() > 0 {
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
    /// `None` if the guide leaves B no run at all.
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
    /// B over the numbers of A's edges, unless it has no run left. Its edges keep their tags.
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
            starts.filter(resembles).for_each(|pair| _ = pairs.intern(pair));
        }
        let initial = crate::base::store::ids(pairs.len()).collect();
        let (mut edges, mut memory) = (Rows::default(), meter.lease());
        while let Some(&(state, partner)) = pairs.keys().get(edges.len()) {
            let row = &right.nba.edges[partner];
            for (number, edge) in left.nba.edges.span(state).zip(&left.nba.edges[state]) {
                let letter = edge.letter.letter;
                let answers = &row[row.partition_point(|other| other.letter.letter.0 < letter)..];
                for answer in answers.iter().take_while(|other| other.letter.letter.0 == letter) {
                    meter.tick(6)?;
                    if resembles(&(edge.target, answer.target)) {
                        edges.push(Edge {
                            letter: Marked {
                                letter: (Letter::new(number), answer.letter.letter.1),
                                ..answer.letter
                            },
                            target: pairs.intern((edge.target, answer.target)),
                            marks: Marks::NONE,
                        });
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
    nba.edges.items_mut().iter_mut().for_each(|edge| edge.marks = Marks::NONE);
    nba
}
