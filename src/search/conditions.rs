//! Accepting cycles of a product in which a factor has a condition other than generalized Büchi.
//!
//! The depth-first search cannot detect such cycles by accumulating marks, so its SCCs are examined
//! here.

use rustc_hash::FxHashSet;

use super::product::LinkLabel;
use super::{Product, Source};
use crate::automaton::{MarkSetId, Marking};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::{Graph, Lasso, Link, NodeId, ProductMarks, Search, Step, cyclic_parts};
use crate::base::store::{Interner, bytes_of};
use crate::complement::{Colour, LazyComplement};
use crate::transform::analysis::cycles::{AcceptingPart, MarkedEdge, accepting_part};

type ProductEdge = MarkedEdge<NodeId, ProductMarks>;

/// Which nodes to examine.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    /// The SCC that the search has just finished.
    Component,
    /// The SCCs that are still open.
    Live,
}

/// The product with a link for each of the [`LazyComplement::variants`] of a colour.
struct WithVariants<'a, S: ?Sized, C>(&'a mut Product<S, C>);

impl<S: Source<C> + ?Sized, C: LazyComplement> Graph for WithVariants<'_, S, C> {
    type Label = LinkLabel;

    fn successors(
        &mut self,
        node: NodeId,
        links: &mut Vec<Link<LinkLabel>>,
        meter: &mut Meter,
    ) -> Metered<()> {
        let first = links.len();
        self.0.successors(node, links, meter)?;
        for at in first..links.len() {
            let whole = links[at];
            if let [one, others @ ..] = self.0.complement.variants(whole.label.colour, meter)? {
                let variant = |colour| Link { label: LinkLabel { colour, ..whole.label }, ..whole };
                links[at] = variant(*one);
                links.extend(others.iter().map(|&other| variant(other)));
            }
        }
        Ok(())
    }
}

/// A part of the product that holds an accepting cycle.
pub(super) struct Witness {
    part: AcceptingPart<NodeId, ProductMarks>,
    marking: Marking,
    /// The left marks and the colour that each mark set of `marking` stands for.
    kinds: Interner<MarkSetId, (MarkSetId, Colour)>,
}

/// Looks for an accepting cycle in `scope`. Returns `None` for a Büchi product, whose cycles the
/// search finds itself.
pub(super) fn witness<S: Source<C> + ?Sized, C: LazyComplement>(
    search: &Search<LinkLabel>,
    product: &mut Product<S, C>,
    scope: Scope,
    meter: &mut Meter,
) -> Metered<Option<Witness>> {
    if product.is_buchi()
        || (scope == Scope::Component && !search.component_marks().first_accepts())
    {
        return Ok(None);
    }
    let nodes = if scope == Scope::Live { search.promising_nodes() } else { search.component() };
    let is_inside = |node| match scope {
        Scope::Component => search.in_component(node),
        Scope::Live => search.is_live(node),
    };
    let mut edges = Vec::<ProductEdge>::new();
    let mut kinds = Interner::default();
    let mut links = Vec::new();
    let mut memory = meter.lease();
    for &source in nodes {
        WithVariants(product).successors(source, &mut links, meter)?;
        edges.extend(links.drain(..).filter(|link| is_inside(link.target)).map(|link| {
            let marks = kinds.intern(link.label.kind());
            MarkedEdge { source, target: link.target, marks, tag: link.marks }
        }));
        memory.resize(2 * bytes_of(&edges) + kinds.bytes())?;
    }
    let marking = marking(product, kinds.keys(), meter)?;
    let _memory = meter.hold(marking.bytes())?;
    let parts = match scope {
        Scope::Component => vec![edges],
        Scope::Live => cyclic_parts(&edges, |edge| (edge.source, edge.target), meter)?,
    };
    for edges in parts {
        if let Some(part) = accepting_part(&edges, &marking, left_may_accept, meter)? {
            return Ok(Some(Witness { part, marking, kinds }));
        }
    }
    Ok(None)
}

fn left_may_accept(edges: &[ProductEdge]) -> bool {
    let mut seen = ProductMarks::NONE;
    edges.iter().any(|edge| {
        seen |= edge.tag;
        seen.first_accepts()
    })
}

/// The conjunction of both factors' conditions. Mark set `i` stands for `kinds[i]`.
fn marking<S: Source<C> + ?Sized, C: LazyComplement>(
    product: &Product<S, C>,
    kinds: &[(MarkSetId, Colour)],
    meter: &mut Meter,
) -> Metered<Marking> {
    let mut colours = Interner::<MarkSetId, Colour>::default();
    let pairs: Vec<_> =
        kinds.iter().map(|&(left, colour)| (left, colours.intern(colour))).collect();
    let right = product.complement.marking(colours.keys(), meter)?;
    let Some(left) = product.source.marking() else { return Ok(right) };
    meter.tick(16 * (left.acceptance.formulas.all_operands().len() + pairs.len()))?;
    Ok(left.and(&right, &pairs))
}

impl Witness {
    pub(super) fn lasso<S: Source<C> + ?Sized, C: LazyComplement>(
        &self,
        search: &Search<LinkLabel>,
        product: &mut Product<S, C>,
        meter: &mut Meter,
    ) -> Metered<Lasso<Step<LinkLabel>>> {
        let AcceptingPart { edges, wanted } = &self.part;
        let nodes: FxHashSet<NodeId> = edges.iter().map(|edge| edge.source).collect();
        let sets: FxHashSet<MarkSetId> = edges.iter().map(|edge| edge.marks).collect();
        let set_of = |label: &LinkLabel| self.kinds.find(&label.kind());
        let allowed = |step: &Step<LinkLabel>| {
            nodes.contains(&step.link.target)
                && set_of(&step.link.label).is_some_and(|set| sets.contains(&set))
        };
        let wanted = wanted.iter().map(|wanted| {
            move |label: &LinkLabel| {
                set_of(label).is_some_and(|set| wanted.has(&self.marking.mark_sets[set]))
            }
        });
        search.lasso_with(
            &mut WithVariants(product),
            |node| nodes.contains(&node),
            allowed,
            ProductMarks::FIRST_ACCEPTS,
            wanted.collect(),
            meter,
        )
    }
}
