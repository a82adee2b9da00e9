//! The intersection and the union of two Büchi automata over guards.

use crate::automaton::label::{Bdd, Diagram};
use crate::automaton::{Edge, Nba, StateId, Trimmed};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Marks;
use crate::base::limit::Limit;
use crate::base::store::{Id, Interner, Rows};

/// A state of the product.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Both {
    left: StateId,
    right: StateId,
    /// Whether the left run has accepted since the product last did.
    has_left_accepted: bool,
}

/// The words that both automata have. Neither may be generalized.
pub(crate) fn product(
    left: &Trimmed<Bdd>,
    right: &Trimmed<Bdd>,
    diagram: &mut Diagram,
    meter: &mut Meter,
) -> Metered<Nba<Bdd>> {
    let mut states = Interner::<StateId, Both>::default();
    let mut initial = Vec::new();
    let mut memory = meter.lease();
    for &left in &left.initial {
        let start = |&right| states.intern(Both { left, right, has_left_accepted: false });
        initial.extend(right.initial.iter().map(start));
        meter.tick(8 * right.initial.len())?;
        memory.resize(states.bytes())?;
    }
    let mut edges = Rows::<StateId, Edge<Bdd>>::default();
    while let Some(&source) = states.keys().get(edges.len()) {
        for first in &left.edges[source.left] {
            meter.tick(8 * right.edges[source.right].len())?;
            for second in &right.edges[source.right] {
                let letter = diagram.and(first.letter, second.letter, meter)?;
                if letter == Bdd::FALSE {
                    continue;
                }
                // A run takes other edges only finitely often, so they may forget what it has seen.
                let is_recurrent = first.marks.is_recurrent() && second.marks.is_recurrent();
                let has_left_accepted =
                    is_recurrent && (source.has_left_accepted || first.marks.is_accepting());
                let accepts = has_left_accepted && second.marks.is_accepting();
                let target = states.intern(Both {
                    left: first.target,
                    right: second.target,
                    has_left_accepted: has_left_accepted && !accepts,
                });
                edges.push(Edge { letter, target, marks: Marks::ACCEPTING.when(accepts) });
            }
            Limit::ConvertedEdges.admit(edges.items().len())?;
            memory.resize(states.bytes() + edges.bytes() + diagram.bytes())?;
        }
        edges.end_row();
    }
    Ok(Nba { initial, edges })
}

/// The two automata side by side, which has the words of either.
pub(crate) fn sum(left: &Nba<Bdd>, right: &Nba<Bdd>) -> Nba<Bdd> {
    let moved = |state: StateId| StateId::new(left.len() + state.index());
    let mut both = left.clone();
    both.initial.extend(right.initial.iter().copied().map(moved));
    for state in right.states() {
        both.edges.push_row(
            right.edges[state].iter().map(|&edge| Edge { target: moved(edge.target), ..edge }),
        );
    }
    both
}
