//! Short counterexamples among the lassos of A's runs, by two breadth-first searches.
//!
//! The first search finds the shortest paths to the pairs of a state of A and a set of B's states. From the pairs
//! with the smallest sets, the second search looks for a short accepting cycle of A whose word that set rejects.
//! Both skip a path if an earlier path led B to a subset of its states, so they may miss the shortest word.

use rustc_hash::FxHashMap;

use crate::automaton::label::{Letter, Valuation};
use crate::automaton::{StateId, Trimmed};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::graph::Lasso;
use crate::base::store::{Id, bytes_of, define_id};
use crate::complement::{Complement, LazyComplement, MacroId, SetId, Subsets};
use crate::search::{Source, accepting_state};

/// The first round finds this many pairs. Each further round finds [`PAIR_GROWTH`] times as many.
const FIRST_PAIRS: usize = 256;
const PAIR_GROWTH: usize = 4;
/// The cycles of one round get this many times the work that its pairs took.
const CYCLE_FACTOR: u64 = 2;

define_id!(PathId);

/// A path of A, with the states that its word leads B to.
#[derive(Clone, Copy)]
struct Path {
    state: StateId,
    /// Whether A has accepted since the cycle began.
    has_accepted: bool,
    set: SetId,
    /// The states of `set` that B has reached by an accepting edge since the cycle began.
    accepted: SetId,
    length: usize,
    origin: Option<(PathId, Letter)>,
}

/// A breadth-first search that keeps a path unless an earlier path led to the same state of A and a subset of B's states.
struct Paths {
    paths: Vec<Path>,
    by_state: FxHashMap<(StateId, bool), Vec<(SetId, SetId)>>,
    expanded: usize,
    memory: Lease,
}

impl Paths {
    fn new(meter: &Meter) -> Self {
        Self {
            paths: Vec::new(),
            by_state: FxHashMap::default(),
            expanded: 0,
            memory: meter.lease(),
        }
    }

    fn add(&mut self, path: Path, subsets: &Subsets, meter: &mut Meter) -> Metered<()> {
        let earlier = self.by_state.entry((path.state, path.has_accepted)).or_default();
        meter.tick(12 + earlier.len())?;
        let is_subset = |&(set, accepted): &(SetId, SetId)| {
            subsets.sets.is_subset(set, path.set) && subsets.sets.is_subset(accepted, path.accepted)
        };
        if !earlier.iter().any(is_subset) {
            earlier.push((path.set, path.accepted));
            self.paths.push(path);
            self.memory.resize(3 * bytes_of(&self.paths) + subsets.bytes())?;
        }
        Ok(())
    }

    fn next(&mut self) -> Option<(PathId, Path)> {
        let path = *self.paths.get(self.expanded)?;
        self.expanded += 1;
        Some((PathId::new(self.expanded - 1), path))
    }

    fn letters(&self, path: &Path) -> Vec<Letter> {
        let steps = std::iter::successors(path.origin, |&(earlier, _)| self.paths[earlier].origin);
        let mut letters: Vec<Letter> = steps.map(|(_, letter)| letter).collect();
        letters.reverse();
        letters
    }
}

struct LassoSearch<'a> {
    source: &'a mut dyn Source,
    /// Only its subset construction is used.
    right: Complement,
    best: &'a mut Lasso<Valuation>,
}

/// Replaces `best` by each shorter counterexample that it finds. `source` gives the edges of `a`, and
/// `right` is any complement of B.
pub(crate) fn short_lassos(
    (a, source): (&Trimmed, &mut dyn Source),
    right: Complement,
    best: &mut Lasso<Valuation>,
    meter: &mut Meter,
) -> Metered<()> {
    let mut prefixes = Paths::new(meter);
    let set = right.set(right.initial());
    for &state in &a.initial {
        let path = Path {
            state,
            has_accepted: false,
            set,
            accepted: SetId::EMPTY,
            length: 0,
            origin: None,
        };
        prefixes.add(path, &right.subsets, meter)?;
    }
    let mut search = LassoSearch { source, right, best };
    let mut untried = Vec::new();
    let mut max_paths = FIRST_PAIRS;
    let mut spent = 0;
    loop {
        let first = prefixes.expanded;
        let before = meter.work();
        let is_complete = search.find_prefixes(&mut prefixes, max_paths, meter)?;
        spent += meter.work() - before;
        let may_loop = |path: &&Path| a.is_in_accepting_scc(path.state);
        untried.extend(prefixes.paths[first..prefixes.expanded].iter().filter(may_loop));
        untried.sort_by_key(|path: &Path| {
            std::cmp::Reverse((search.right.subsets.sets.size(path.set), path.length))
        });
        let pause_at = if is_complete { u64::MAX } else { meter.work() + CYCLE_FACTOR * spent };
        while let Some(path) = untried.pop_if(|_| meter.work() < pause_at) {
            search.find_cycle(&path, || prefixes.letters(&path), meter)?;
        }
        if is_complete {
            return Ok(());
        }
        max_paths *= PAIR_GROWTH;
    }
}

impl LassoSearch<'_> {
    /// Expands up to `max_paths` paths in all. Returns whether no other path could lead to a shorter word.
    fn find_prefixes(
        &mut self,
        prefixes: &mut Paths,
        max_paths: usize,
        meter: &mut Meter,
    ) -> Metered<bool> {
        while prefixes.expanded < max_paths {
            let Some((id, path)) =
                prefixes.next().filter(|(_, path)| path.length + 1 < self.best.len())
            else {
                return Ok(true);
            };
            for edge in self
                .source
                .edges((path.state, MacroId::bare(path.set)), &mut self.right, meter)?
                .edges
            {
                let set = self.right.subsets.after(path.set, edge.letter, meter)?;
                let length = path.length + 1;
                let origin = Some((id, edge.letter));
                prefixes.add(
                    Path { state: edge.target, set, length, origin, ..path },
                    &self.right.subsets,
                    meter,
                )?;
            }
        }
        Ok(false)
    }

    fn find_cycle(
        &mut self,
        start: &Path,
        prefix: impl Fn() -> Vec<Letter>,
        meter: &mut Meter,
    ) -> Metered<()> {
        let Self { source, right, best } = self;
        let mut cycles = Paths::new(meter);
        cycles.add(Path { origin: None, ..*start }, &right.subsets, meter)?;
        while let Some((id, path)) = cycles.next().filter(|(_, path)| path.length + 1 < best.len())
        {
            let mut found = None;
            let edges = source.edges((path.state, MacroId::bare(path.set)), right, meter)?.edges;
            let subsets = &mut right.subsets;
            for edge in edges.iter().filter(|edge| edge.marks.is_recurrent()) {
                let next = Path {
                    state: edge.target,
                    has_accepted: path.has_accepted || edge.marks.is_accepting(),
                    set: subsets.after(path.set, edge.letter, meter)?,
                    accepted: accepted_after(&path, edge.letter, subsets, meter)?,
                    length: path.length + 1,
                    origin: Some((id, edge.letter)),
                };
                if next.state == start.state && next.has_accepted {
                    let cycle = cycles.letters(&next);
                    if accepting_state(subsets, start.set, &cycle, meter)?.is_none() {
                        found = Some(Lasso { prefix: prefix(), cycle });
                        break;
                    }
                }
                cycles.add(next, subsets, meter)?;
            }
            if let Some(word) = found {
                **best = word.map(|&letter| source.sample(letter)).normalised();
                break;
            }
        }
        Ok(())
    }
}

fn accepted_after(
    path: &Path,
    letter: Letter,
    subsets: &mut Subsets,
    meter: &mut Meter,
) -> Metered<SetId> {
    if path.set == SetId::EMPTY {
        return Ok(SetId::EMPTY);
    }
    let successors = subsets.after(path.accepted, letter, meter)?;
    let mut states = subsets.sets.members(successors);
    subsets.sets.for_each(path.set, |state| {
        subsets.transitions.for_each(state, letter, |edge| {
            states.extend(edge.marks.is_accepting().then_some(edge.target));
        });
    });
    meter.tick(16 + 4 * (subsets.sets.size(path.set) + states.len()))?;
    Ok(subsets.sets.intern(states))
}
