//! From each node of the product, nearest first, looks for a short path back to the same state of the system.
//! The nearer nodes allow longer cycles, and so get more work in each round.

use rustc_hash::FxHashSet;

use super::candidate::{FIRST_STATES, GROWTH, offer};
use crate::automaton::StateId;
use crate::automaton::label::Letter;
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::graph::{Graph, Lasso, NodeId, ProductMarks};
use crate::base::store::{Id, bytes_of, define_id};
use crate::complement::LazyComplement;
use crate::decide::system::State;
use crate::decide::system::binding::{Binding, LabelledRun};
use crate::decide::system::caches::StepCache;
use crate::decide::system::property::Property;
use crate::decide::system::unfolding::Unfolding;
use crate::search::{Product, Pruning, Source};

define_id!(PathId);

/// The end of a path in the product, with the marks and fairness sets that the path has met.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct End {
    node: NodeId,
    marks: ProductMarks,
    strong_sets: u64,
}

impl End {
    fn bare(node: NodeId) -> Self {
        Self { node, marks: ProductMarks::NONE, strong_sets: 0 }
    }
}

#[derive(Clone, Copy)]
struct Path {
    end: End,
    length: usize,
    /// The path that it extends, and the last step.
    origin: Option<(PathId, (StateId, Letter))>,
}

/// A breadth-first search, which keeps the first path to each end.
struct Paths {
    paths: Vec<Path>,
    ends: FxHashSet<End>,
    expanded: usize,
    memory: Lease,
}

impl Paths {
    fn starting_at(nodes: Vec<NodeId>, length: usize, meter: &Meter) -> Self {
        let paths = Vec::from_iter(nodes.into_iter().map(|node| Path {
            end: End::bare(node),
            length,
            origin: None,
        }));
        Self { paths, ends: FxHashSet::default(), expanded: 0, memory: meter.lease() }
    }

    /// The next path to extend, unless a lasso would then have `bound` steps or more.
    fn next(&mut self, bound: usize) -> Option<(PathId, Path)> {
        let path = *self.paths.get(self.expanded).filter(|path| path.length + 1 < bound)?;
        self.expanded += 1;
        Some((PathId::new(self.expanded - 1), path))
    }

    /// Adds the path if its end is new, and returns whether it did.
    fn add(&mut self, path: Path) -> Metered<bool> {
        let is_new = self.ends.insert(path.end);
        self.paths.extend(is_new.then_some(path));
        self.memory.resize(2 * bytes_of(&self.paths)).map(|()| is_new)
    }

    fn steps(&self, path: Path) -> Vec<(StateId, Letter)> {
        let origins =
            std::iter::successors(path.origin, |&(earlier, _)| self.paths[earlier].origin);
        let mut steps = Vec::from_iter(origins.map(|(_, step)| step));
        steps.reverse();
        steps
    }
}

struct LassoSearch<'a, 'b, S: State, P: Property> {
    product: Product<Unfolding<'a, S, P>, P::Complement>,
    prefixes: Paths,
    best: &'b mut LabelledRun<S>,
    memory: Lease,
}

pub(super) fn search_lassos<S: State, P: Property>(
    binding: &Binding<S>,
    property: &P,
    best: &mut LabelledRun<S>,
    meter: &mut Meter,
) -> Metered<()> {
    let (mut source, complement) = Unfolding::new(binding, property, meter)?;
    source.cache = StepCache::within(meter.memory_limit());
    let mut product = Product::new(Box::new(source), complement, Pruning::NONE, meter);
    let mut prefixes = Paths::starting_at(product.starts(), 0, meter);
    prefixes.ends.extend(prefixes.paths.iter().map(|path| path.end));
    let mut search = LassoSearch { product, prefixes, best, memory: meter.lease() };
    let mut open = Vec::new();
    let mut count = FIRST_STATES;
    loop {
        while search.prefixes.expanded < count
            && let Some((id, path)) = search.prefixes.next(search.best.len())
        {
            for longer in search.extensions((id, path), meter)? {
                search.prefixes.add(Path { end: End::bare(longer.end.node), ..longer })?;
            }
            open.push(path);
        }
        for (index, prefix) in std::mem::take(&mut open).into_iter().enumerate() {
            if !search.close_cycle(prefix, count.div_ceil(index + 1), meter)? {
                open.push(prefix);
            }
        }
        if open.is_empty() && search.prefixes.expanded < count {
            return Ok(());
        }
        count *= GROWTH;
    }
}

impl<S: State, P: Property> LassoSearch<'_, '_, S, P> {
    fn extensions(&mut self, (id, path): (PathId, Path), meter: &mut Meter) -> Metered<Vec<Path>> {
        let Self { product, .. } = &mut *self;
        let mut links = Vec::new();
        product.successors(path.end.node, &mut links, meter)?;
        meter.tick(16 + 8 * links.len())?;
        let (state, _) = product.node(path.end.node);
        let extensions = Vec::from_iter(links.iter().map(|link| {
            let mut end = End { node: link.target, ..path.end };
            end.marks |= link.marks;
            end.strong_sets |= product.source.strong_sets(link.label.letter);
            Path { end, length: path.length + 1, origin: Some((id, (state, link.label.letter))) }
        }));
        self.memory.resize(self.product.source.bytes() + self.product.complement.bytes())?;
        Ok(extensions)
    }

    /// Looks for a cycle after `prefix`, by extending at most `max_paths` paths. Returns whether the search was exhaustive.
    fn close_cycle(&mut self, prefix: Path, max_paths: usize, meter: &mut Meter) -> Metered<bool> {
        let mut cycles = Paths::starting_at(vec![prefix.end.node], prefix.length, meter);
        let start = self.product.node(prefix.end.node).0;
        let own_sets = self.product.source.sets_used();
        while cycles.expanded < max_paths {
            let Some(path) = cycles.next(self.best.len()) else { return Ok(true) };
            for longer in self.extensions(path, meter)? {
                // The complement may need several rounds to repeat itself, so its marks are ignored.
                let End { node, marks, .. } = longer.end;
                let may_count = marks.with_spare_sets(0, own_sets).first_accepts();
                if cycles.add(longer)? && may_count && self.product.node(node).0 == start {
                    let run =
                        Lasso { prefix: self.prefixes.steps(prefix), cycle: cycles.steps(longer) };
                    self.try_run(&run, meter)?;
                }
            }
        }
        Ok(false)
    }

    fn try_run(&mut self, run: &Lasso<(StateId, Letter)>, meter: &mut Meter) -> Metered<()> {
        let source = &self.product.source;
        let word = run.map(|&(_, letter)| source.sample(letter));
        if source.binding.specification.accepts(&word, meter)? {
            return Ok(());
        }
        offer(source.labelled_run(run, meter)?, self.best, source.binding, meter).map(drop)
    }
}
