//! Membership for alternating automata, as a game: the automaton picks an edge, its opponent picks
//! one of the edge's targets.

use super::{Arrow, Runs, Vertex};
use crate::budget::{Meter, Metered};

/// Evaluates νX.μY for Büchi and weak acceptance, and μY.νX for co-Büchi acceptance. An accepting
/// edge must lead into X, any other into Y.
pub(super) fn is_won(runs: &Runs, meter: &mut Meter) -> Metered<bool> {
    let automaton = runs.automaton;
    let accepting = automaton.accepting_mark_sets(meter)?;
    let outer_is_greatest = !automaton.acceptance.is_co_buchi();
    let can_move = |vertex: Vertex, outer: &[bool], inner: &[bool]| {
        runs.arrows[vertex].chunk_by(|a, b| a.edge == b.edge).any(|branches: &[Arrow]| {
            let edge = automaton.edges.items()[branches[0].edge as usize];
            let goal = if accepting[edge.marks] == outer_is_greatest { outer } else { inner };
            branches.iter().all(|arrow| goal[arrow.target])
        })
    };
    let mut outer = vec![outer_is_greatest; runs.vertices.len()];
    loop {
        let mut inner = vec![!outer_is_greatest; runs.vertices.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for vertex in runs.arrows.ids().rev() {
                meter.tick(1 + runs.arrows[vertex].len())?;
                let wins = can_move(vertex, &outer, &inner);
                changed |= std::mem::replace(&mut inner[vertex], wins) != wins;
            }
        }
        if inner == outer {
            break;
        }
        outer = inner;
    }
    let wins = |start| automaton.targets(start).iter().all(|&state| outer[runs.index[&(state, 0)]]);
    Ok(automaton.initial.iter().any(wins))
}
