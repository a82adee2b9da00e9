//! Edges that keep the marks that they were read with.

use super::cycles::MarkedEdge;
use crate::automaton::label::LabelId;
use crate::automaton::{Automaton, Edge, Marked, Nba, StateId};
use crate::base::graph::{Component, Components, Marks};
use crate::base::store::Rows;

/// The edges of an automaton without universal branching, as they were read.
pub(super) fn marked(automaton: &Automaton) -> Nba<Marked<LabelId>> {
    let edges = automaton.edges.map(|edge| Edge {
        letter: Marked { letter: edge.label, marks: edge.marks },
        target: edge.destination.single(),
        marks: Marks::NONE,
    });
    Nba { initial: automaton.initial.iter().map(|start| start.single()).collect(), edges }
}

/// The edges inside each SCC, in their order, each tagged with its place among all edges.
pub(crate) fn inner_edges<L: Copy + Ord>(
    nba: &Nba<Marked<L>>,
    components: &Components,
) -> Rows<Component, MarkedEdge<StateId, u32>> {
    let inner = nba.edges.entries().zip(0..).filter_map(|((source, edge), tag)| {
        let (component, target) = (components.of[source], edge.target);
        (component != Component::UNREACHED && component == components.of[target])
            .then_some((component, MarkedEdge { source, target, marks: edge.letter.marks, tag }))
    });
    Rows::grouped(components.count, inner)
}
