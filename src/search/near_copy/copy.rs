//! Finds that B is A with its states renumbered, or otherwise bisimilar to it.

use super::Comparable;
use super::comparable::{Correspondence, EdgeSignature, Lag};
use crate::automaton::label::{Bdd, Letter};
use crate::automaton::{Edge, Marked, Nba, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Marks;
use crate::base::store::{Id, Interner, Rows};
use crate::transform::simulation::bisimulation;

/// The blocks of bisimilar states, of A and then of B, if labels count as mere symbols.
pub(crate) struct Bisimulation {
    pair: Comparable,
    blocks: Vec<StateId>,
}

impl Correspondence for Bisimulation {
    fn may_start(&self, state: StateId, partner: StateId) -> bool {
        self.blocks[state] == self.blocks[self.pair.left.len() + partner.index()]
    }

    fn answer(&self, lag: Lag, edge: &Edge<Marked<Bdd>>, reply: &Edge<Marked<Bdd>>) -> Option<Lag> {
        let [edge, reply] = self.pair.signatures([edge, reply]);
        (edge.letter == reply.letter && self.may_start(edge.target, reply.target)).then_some(lag)
    }
}

/// `None` unless each initial state of A is bisimilar to one of B.
pub(crate) fn bisimilar(pair: Comparable, meter: &mut Meter) -> Metered<Option<Bisimulation>> {
    let Comparable { left, right, .. } = &pair;
    let _memory = meter.hold(left.bytes() + right.bytes())?;
    let mut symbols = Interner::<Letter, EdgeSignature>::default();
    let mut edges = Rows::with_capacity(left.len() + right.len(), 0);
    for (side, first) in [(left, 0), (right, left.len())] {
        for state in side.states() {
            meter.tick(1 + 3 * side.edges[state].len())?;
            edges.push_row(side.edges[state].iter().map(|edge| Edge {
                letter: symbols.intern(edge.letter),
                target: StateId::new(first + edge.target.index()),
                marks: Marks::NONE,
            }));
        }
    }
    let blocks = bisimulation(&Nba { initial: Vec::new(), edges }, meter)?;
    meter.record(left.len(), 0);
    let mut is_initial_in_b = vec![false; blocks.len()];
    for state in &right.initial {
        is_initial_in_b[blocks[left.len() + state.index()]] = true;
    }
    let is_copy = left.initial.iter().all(|&state| is_initial_in_b[blocks[state]]);
    Ok(is_copy.then_some(Bisimulation { pair, blocks }))
}
