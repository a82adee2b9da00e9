//! Direct and backward simulation, as greatest fixpoints over a bit matrix.

use std::collections::VecDeque;

use crate::automaton::{Nba, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Marks;
use crate::base::store::bits::{self, Matrix};

/// What an answering edge must have in common with the edge that it answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SimulationKind {
    /// The letter. This contains every other forward simulation, and proves nothing by itself.
    Letters,
    /// The letter, and acceptance at the same step.
    Direct,
    /// As `Direct`, on incoming edges; an initial state is simulated only by initial states.
    Backward,
}

/// For each state of `small`, the states of `big` that simulate it.
pub(crate) fn simulation(
    small: &Nba,
    big: &Nba,
    kind: SimulationKind,
    meter: &mut Meter,
) -> Metered<Matrix> {
    // Check the budget before allocating the matrix, which may be too large.
    drop(meter.hold(Matrix::bytes_for(small.len(), big.len()))?);
    largest_within(Matrix::full(small.len(), big.len()), small, big, kind, meter)
}

/// The largest relation that is a direct and a backward simulation at once. It contains every
/// homomorphism from `small` to `big`, and seldom much more.
pub(crate) fn two_way_simulation(small: &Nba, big: &Nba, meter: &mut Meter) -> Metered<Matrix> {
    let mut relation = simulation(small, big, SimulationKind::Direct, meter)?;
    loop {
        let before = relation.count();
        for kind in [SimulationKind::Backward, SimulationKind::Direct] {
            relation = largest_within(relation, small, big, kind, meter)?;
        }
        if relation.count() == before {
            return Ok(relation);
        }
    }
}

/// The largest simulation of this kind that is contained in `relation`.
fn largest_within(
    mut relation: Matrix,
    small: &Nba,
    big: &Nba,
    kind: SimulationKind,
    meter: &mut Meter,
) -> Metered<Matrix> {
    let _memory =
        meter.hold(Matrix::bytes_for(small.len(), big.len()) + small.bytes() + 3 * big.bytes())?;
    meter.tick(small.len() * bits::words_for(big.len()) + 4 * (small.size() + big.size()))?;
    let (small_reversed, big_reversed) = (small.reversed(meter)?, big.reversed(meter)?);
    let (small_in, big_in) = match kind {
        SimulationKind::Backward => (small, big),
        _ => (&small_reversed, &big_reversed),
    };
    let mut set = vec![0; bits::words_for(big.len())];
    if kind == SimulationKind::Backward {
        for &state in &big.initial {
            bits::insert(&mut set, state);
        }
        for &state in &small.initial {
            bits::intersect(relation.row_mut(state), &set);
        }
    }

    let letters = small.letter_bound().max(big.letter_bound());
    // Each entry is a state and an edge that leads to it from `target`.
    let (challenges, answers) = (small_in.by_letter(letters), big_in.by_letter(letters));
    // A state can be simulated only by one that reads all its letters.
    for letter in challenges.ids().filter(|&letter| !challenges[letter].is_empty()) {
        meter.tick(answers[letter].len() + challenges[letter].len() * (1 + set.len() / 4))?;
        set.fill(0);
        for (_, edge) in &answers[letter] {
            bits::insert(&mut set, edge.target);
        }
        for (_, edge) in &challenges[letter] {
            bits::intersect(relation.row_mut(edge.target), &set);
        }
    }

    let mut queue: VecDeque<StateId> = match kind {
        SimulationKind::Backward => small.states().collect(),
        _ => small.states().rev().collect(),
    };
    let mut queued = vec![true; small.len()];
    let required = |marks: Marks| marks.sets().when(kind != SimulationKind::Letters);
    while let Some(after) = queue.pop_front() {
        queued[after] = false;
        let size = bits::count(relation.row(after));
        for group in small_in.edges[after].chunk_by(|a, b| a.letter == b.letter) {
            let letter = group[0].letter;
            for marks in [Marks::NONE, Marks::ACCEPTING] {
                let mut challengers =
                    group.iter().filter(|edge| required(edge.marks) == marks).peekable();
                if challengers.peek().is_none() {
                    continue;
                }
                set.fill(0);
                let row = relation.row(after);
                // Collect the states that can answer, from the row or from the edges, whichever is cheaper.
                if 6 * size < answers[letter].len() {
                    for state in bits::members::<StateId>(row) {
                        for edge in big_in.on(state, letter) {
                            if edge.marks.contains(marks) {
                                bits::insert(&mut set, edge.target);
                            }
                        }
                    }
                } else {
                    for &(state, edge) in &answers[letter] {
                        let can_answer = bits::contains(row, state) & edge.marks.contains(marks);
                        bits::insert_if(&mut set, edge.target, can_answer);
                    }
                }
                meter.tick(
                    4 + answers[letter].len().min(6 * size) / 2 + group.len() * (1 + set.len() / 4),
                )?;
                for edge in challengers {
                    if bits::intersect(relation.row_mut(edge.target), &set)
                        && !std::mem::replace(&mut queued[edge.target], true)
                    {
                        queue.push_back(edge.target);
                    }
                }
            }
        }
    }
    Ok(relation)
}
