//! The useful part of a product, written out as a Büchi automaton.

use super::conditions::{Scope, witness};
use super::product::Goal;
use super::{EmptinessCheck, Product, Source};
use crate::automaton::{Edge, MarkSetId, Marked, Marking, Nba, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::{Event, Graph, Marks, NodeId};
use crate::base::store::{Id, Interner, Rows};
use crate::complement::Colour;
use crate::transform::{BuchiSets, converted};

/// Explores the whole product of a Büchi source and an exact complement. States that are proved
/// empty, or covered by such, are left out.
pub(crate) fn unfold<S: Source>(mut product: Product<S>, meter: &mut Meter) -> Metered<(Nba, S)> {
    product.goal = Goal::EveryWord;
    let mut check = EmptinessCheck::new(product, meter);
    loop {
        match check.next(u64::MAX, meter)? {
            Event::Finished => break,
            Event::Empty
                if witness(&check.search, &mut check.product, Scope::Component, meter)?
                    .is_some() =>
            {
                check.search.keep_component()
            }
            Event::Empty => check.product.proved_empty(check.search.component(), meter)?,
            Event::Accepting | Event::Paused => {}
        }
    }
    let EmptinessCheck { product, search, .. } = &mut check;
    let mut states = Interner::<StateId, NodeId>::default();
    let starts = product.starts().into_iter().filter(|&start| search.is_useful(start));
    let initial = starts.map(|start| states.intern(start)).collect();
    // An edge's set of marks stands for whether the left edge accepts, and for its colour.
    let mut kinds = Interner::<MarkSetId, (MarkSetId, MarkSetId)>::default();
    let mut colours = Interner::<MarkSetId, Colour>::default();
    let (mut edges, mut links, mut memory) = (Rows::default(), Vec::new(), meter.lease());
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
    let nba = converted(&Nba { initial, edges }, &both, BuchiSets::One, meter)?.sorted(meter)?;
    Ok((nba, check.product.source))
}
