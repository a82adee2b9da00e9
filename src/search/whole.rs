//! Builds the whole product of a Büchi source and an exact complement, as a Büchi automaton. States
//! that are proved empty, or covered by an empty state, are left out.

use super::product::Goal;
use super::{EmptinessCheck, Product, Source};
use crate::automaton::{Edge, MarkSetId, Marked, Marking, Nba, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::{Graph, Marks, NodeId};
use crate::base::store::{Id, Interner, Rows};
use crate::complement::Colour;
use crate::transform::{BuchiSets, converted};

pub(crate) struct WholeProduct<S>(EmptinessCheck<S>);

impl<S: Source> WholeProduct<S> {
    pub(crate) fn new(mut product: Product<S>, meter: &Meter) -> Self {
        product.goal = Goal::EveryWord;
        Self(EmptinessCheck::new(product, meter))
    }

    pub(crate) fn source(&mut self) -> &mut S {
        &mut self.0.product.source
    }

    /// Explores for about `work`, and returns whether nothing is left to explore.
    pub(crate) fn advance(&mut self, work: u64, meter: &mut Meter) -> Metered<bool> {
        self.0.explore(meter.work().saturating_add(work), meter)
    }

    /// The automaton, once nothing is left to explore.
    pub(crate) fn automaton(&mut self, meter: &mut Meter) -> Metered<Nba> {
        let EmptinessCheck { product, search, .. } = &mut self.0;
        let mut states = Interner::<StateId, NodeId>::default();
        let starts = product.starts().into_iter().filter(|&start| search.is_useful(start));
        let initial = starts.map(|start| states.intern(start)).collect();
        // Each mark set stands for a pair: whether the left edge accepts, and the complement's colour.
        let mut kinds = Interner::<MarkSetId, (MarkSetId, MarkSetId)>::default();
        let mut colours = Interner::<MarkSetId, Colour>::default();
        let mut edges = Rows::default();
        let mut links = Vec::new();
        let mut memory = meter.lease();
        while let Some(&node) = states.keys().get(edges.len()) {
            product.successors(node, &mut links, meter)?;
            for link in links.drain(..).filter(|link| search.is_useful(link.target)) {
                let left = MarkSetId::new(usize::from(link.marks.first_accepts()));
                let marks = kinds.intern((left, colours.intern(link.label.colour)));
                let letter = Marked { letter: link.label.letter, marks };
                edges.push(Edge { letter, target: states.intern(link.target), marks: Marks::NONE });
            }
            edges.end_row();
            memory.resize(edges.bytes() + states.bytes())?;
        }
        let right = product.complement.construction().marking(colours.keys(), meter)?;
        let both = Marking::buchi([false, true].into_iter()).and(&right, kinds.keys());
        converted(&Nba { initial, edges }, &both, BuchiSets::One, meter)?.sorted(meter)
    }
}
