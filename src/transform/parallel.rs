//! Merges parallel edges by their guards.

use crate::automaton::label::{Bdd, Diagram};
use crate::automaton::{Edge, Nba};
use crate::base::budget::{Meter, Metered};
use crate::base::store::Rows;

/// Joins the edges with the same ends and marks, and drops those that no letter can take. In a
/// Büchi automaton the edges between two states are then disjoint.
pub(crate) fn merge_parallel<L: Copy + Ord>(
    nba: &Nba<L>,
    guard_of: impl Fn(L) -> Bdd,
    diagram: &mut Diagram,
    meter: &mut Meter,
) -> Metered<Nba<Bdd>> {
    let mut edges = Rows::with_capacity(nba.len(), 0);
    let (mut row, mut guards) = (Vec::<Edge<L>>::new(), Vec::new());
    for state in nba.states() {
        row.clear();
        row.extend(&nba.edges[state]);
        row.sort_unstable_by_key(|edge| (edge.target, std::cmp::Reverse(edge.marks)));
        meter.tick(4 + 4 * row.len())?;
        for between in row.chunk_by(|a, b| a.target == b.target) {
            let mut accepted = Bdd::FALSE;
            for same in between.chunk_by(|a, b| a.marks == b.marks) {
                guards.clear();
                guards.extend(same.iter().map(|edge| guard_of(edge.letter)));
                let any = diagram.any(&mut guards, meter)?;
                let Edge { target, marks, .. } = same[0];
                let letter = diagram.and(any, !accepted, meter)?;
                if letter != Bdd::FALSE {
                    edges.push(Edge { letter, target, marks });
                }
                if marks.is_accepting() {
                    accepted = diagram.or(accepted, any, meter)?;
                }
            }
        }
        edges.end_row();
    }
    let mut initial = nba.initial.clone();
    initial.sort_unstable();
    initial.dedup();
    Ok(Nba { initial, edges })
}
