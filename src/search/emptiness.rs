//! The emptiness check of a product, which looks for one accepting lasso and can pause.
//!
//! If a factor has a condition other than generalized Büchi, the depth-first search cannot detect
//! an accepting cycle by accumulating marks. [`witness`] then examines its SCCs.

use rustc_hash::FxHashSet;

use super::product::LinkLabel;
use super::words::overlooked_state;
use super::{Product, Source};
use crate::automaton::label::{Letter, Valuation};
use crate::automaton::{MarkSetId, Marking, StateId};
use crate::base::budget::{Halt, Lease, Meter, Metered, Reason};
use crate::base::graph::{
    Event, Graph, Lasso, Link, NodeId, ProductMarks, STRIDE, Search, Step, cyclic_parts,
};
use crate::base::store::{Interner, bytes_of};
use crate::complement::{Colour, Complement, LazyComplement, Move};
use crate::transform::analysis::cycles::{AcceptingPart, MarkedEdge, accepting_part};

/// Under a condition other than Büchi, the open SCCs are examined after this much work, and then at
/// geometrically growing intervals. So a counterexample need not wait until a huge SCC is complete.
const FIRST_INTERVAL: u64 = 8192;
const INTERVAL_GROWTH: u64 = 4;

/// The outcome of a turn of the search. By default a lasso is a run of the left automaton, as its
/// states with the letters read from them.
pub(crate) enum SearchResult<T = (StateId, Letter)> {
    Paused,
    Empty,
    Lasso(Lasso<T>),
}

pub(crate) struct EmptinessCheck<S: ?Sized, C = Complement> {
    pub(crate) product: Product<S, C>,
    pub(super) search: Search<LinkLabel>,
    memory: Lease,
    /// How many product states and macrostates have been added to the statistics.
    recorded: (usize, usize),
    /// The work since the open SCCs were last examined. They are examined again when it reaches
    /// `interval`.
    spent: u64,
    interval: u64,
}

impl<S: Source<C> + ?Sized, C: LazyComplement> EmptinessCheck<S, C> {
    pub(crate) fn new(mut product: Product<S, C>, meter: &Meter) -> Self {
        let recorded = (0, product.complement.len() - 1);
        let search = Search::new(product.starts());
        let memory = meter.lease();
        Self { search, product, memory, recorded, spent: 0, interval: FIRST_INTERVAL }
    }

    /// Searches until the next event or until `pause_at`, and updates the lease and the statistics
    /// on the way.
    fn next(&mut self, pause_at: u64, meter: &mut Meter) -> Metered<Event> {
        loop {
            let stride_end = (meter.work() / STRIDE + 1) * STRIDE;
            let event = self.search.next(&mut self.product, pause_at.min(stride_end), meter);
            if event == Ok(Event::Empty) && meter.work() < stride_end {
                return event;
            }
            let counts = (self.search.entered(), self.product.complement.len());
            meter.record(counts.0 - self.recorded.0, counts.1 - self.recorded.1);
            self.recorded = counts;
            self.memory.resize(self.product.bytes() + self.search.bytes())?;
            if event != Ok(Event::Paused) || meter.work() >= pause_at {
                return event;
            }
        }
    }

    /// Searches for about `work`. A lasso that is returned is a real counterexample. On a spurious
    /// one, the search refines the complement and restarts, or fails with [`Reason::Inexact`].
    pub(crate) fn advance(&mut self, work: u64, meter: &mut Meter) -> Metered<SearchResult> {
        let pause_at = meter.work().saturating_add(work);
        loop {
            let result = self.find_lasso(pause_at, meter)?;
            let Some(complement) = self.product.complement.over_subsets_mut() else {
                return Ok(result);
            };
            let overlooked = match &result {
                SearchResult::Lasso(run) if complement.recipe().may_accept_too_much() => {
                    overlooked_state(complement, &run.map(|&(_, letter)| letter), meter)?
                }
                _ => None,
            };
            let Some(overlooked) = overlooked else { return Ok(result) };
            if !complement.refine(overlooked) {
                return Err(Halt::Budget(Reason::Inexact));
            }
            self.product.clear();
            self.search = Search::new(self.product.starts());
            self.recorded = (0, self.product.complement.len() - 1);
        }
    }

    /// As [`Self::advance`], with the word of a lasso in place of its run.
    pub(crate) fn advance_to_word(
        &mut self,
        work: u64,
        meter: &mut Meter,
    ) -> Metered<SearchResult<Valuation>> {
        Ok(match self.advance(work, meter)? {
            SearchResult::Paused => SearchResult::Paused,
            SearchResult::Empty => SearchResult::Empty,
            SearchResult::Lasso(run) => {
                let letters = run.map(|&(_, letter)| letter).normalised();
                SearchResult::Lasso(letters.map(|&letter| self.product.source.sample(letter)))
            }
        })
    }

    /// Explores the whole product, and returns whether that has ended before `pause_at`. The search
    /// then knows which nodes are [useful](Search::is_useful).
    pub(super) fn explore(&mut self, pause_at: u64, meter: &mut Meter) -> Metered<bool> {
        loop {
            match self.next(pause_at, meter)? {
                Event::Finished => return Ok(true),
                Event::Paused => return Ok(false),
                Event::Accepting => {}
                Event::Empty => {
                    let Self { product, search, .. } = self;
                    match witness(search, product, Scope::Component, meter)? {
                        Some(_) => search.keep_component(),
                        None => product.proved_empty(search.component(), meter)?,
                    }
                }
            }
        }
    }

    fn find_lasso(&mut self, pause_at: u64, meter: &mut Meter) -> Metered<SearchResult> {
        loop {
            let before = meter.work();
            let interval = if self.product.is_buchi() { u64::MAX } else { self.interval };
            let examine_at = before.saturating_add(interval.saturating_sub(self.spent));
            let event = self.next(pause_at.min(examine_at), meter)?;
            self.spent += meter.work() - before;
            let scope = match event {
                Event::Finished => return Ok(SearchResult::Empty),
                Event::Accepting => {
                    let lasso = self.search.lasso(&mut self.product, meter)?;
                    let run = self.run_of(&lasso, meter)?;
                    return run.ok_or(Halt::Fault("a Büchi lasso has no letters"));
                }
                Event::Empty => Scope::Component,
                Event::Paused if self.spent < interval => return Ok(SearchResult::Paused),
                Event::Paused => {
                    self.interval = self.interval.saturating_mul(INTERVAL_GROWTH);
                    self.spent = 0;
                    Scope::Live
                }
            };
            while let Some(witness) = witness(&self.search, &mut self.product, scope, meter)? {
                let lasso = witness.lasso(&self.search, &mut self.product, meter)?;
                if let Some(run) = self.run_of(&lasso, meter)? {
                    return Ok(run);
                }
            }
            if scope == Scope::Component {
                self.product.proved_empty(self.search.component(), meter)?;
            }
        }
    }

    /// The left automaton's run along `lasso`, or `None` if the complement finds no letters for it.
    fn run_of(
        &mut self,
        lasso: &Lasso<Step<LinkLabel>>,
        meter: &mut Meter,
    ) -> Metered<Option<SearchResult>> {
        let product = &mut self.product;
        let mut moves = lasso.map(|Step { source, link }| Move {
            from: product.node(*source).1,
            letter: link.label.letter,
            colour: link.label.colour,
            to: product.node(link.target).1,
        });
        let has_letters = product.complement.choose_letters(&mut moves, meter)?;
        let mut letters = moves.iter().map(|step| step.letter);
        let step = |step: &Step<LinkLabel>| {
            (product.node(step.source).0, letters.next().unwrap_or(step.link.label.letter))
        };
        Ok(has_letters.then(|| SearchResult::Lasso(lasso.map(step))))
    }
}

type ProductEdge = MarkedEdge<NodeId, ProductMarks>;

/// Which nodes to examine.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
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
struct Witness {
    part: AcceptingPart<NodeId, ProductMarks>,
    marking: Marking,
    /// The left marks and the colour that each mark set of `marking` stands for.
    kinds: Interner<MarkSetId, (MarkSetId, Colour)>,
}

/// Looks for an accepting cycle in `scope`. Returns `None` for a Büchi product, whose cycles the
/// search finds itself.
fn witness<S: Source<C> + ?Sized, C: LazyComplement>(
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
    fn lasso<S: Source<C> + ?Sized, C: LazyComplement>(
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
