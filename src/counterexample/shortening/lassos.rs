//! Short counterexamples among the lassos of A's runs, by two breadth-first searches.
//!
//! The first finds the shortest ways to the pairs of a state of A and a set of B's states. From the pairs
//! with the smallest sets, the second looks for a short accepting cycle of A whose word that set rejects.
//! Both pass over a word if an earlier one left B with less, so they may miss the shortest.

use rustc_hash::FxHashMap;

use crate::automaton::label::{Letter, Valuation};
use crate::automaton::{StateId, Trimmed};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::graph::Lasso;
use crate::base::store::{Id, bytes_of, define_id};
use crate::complement::{Complement, LazyComplement, MacroId, SetId, Subsets};
use crate::search::{Source, accepting_state};

/// The first round finds so many pairs. Each further round finds this many times more.
const FIRST_PAIRS: usize = 256;
const PAIR_GROWTH: usize = 4;
/// The cycles of one round get this many times the work that its pairs took.
const CYCLE_SHARE: u64 = 2;

define_id!(WayId);

/// Where a word leads.
#[derive(Clone, Copy)]
struct Way {
    state: StateId,
    /// Whether A has accepted since the cycle began.
    has_accepted: bool,
    set: SetId,
    /// The states of `set` that B has reached by an accepting edge since the cycle began.
    content: SetId,
    length: usize,
    origin: Option<(WayId, Letter)>,
}

/// A breadth-first search that keeps only the ways that leave B with less than the earlier ones.
struct Ways {
    ways: Vec<Way>,
    by_state: FxHashMap<(StateId, bool), Vec<(SetId, SetId)>>,
    expanded: usize,
    memory: Lease,
}

impl Ways {
    fn new(meter: &Meter) -> Self {
        Self {
            ways: Vec::new(),
            by_state: FxHashMap::default(),
            expanded: 0,
            memory: meter.lease(),
        }
    }

    fn add(&mut self, way: Way, subsets: &Subsets, meter: &mut Meter) -> Metered<()> {
        let rivals = self.by_state.entry((way.state, way.has_accepted)).or_default();
        meter.tick(12 + rivals.len())?;
        let is_less = |&(set, content): &(SetId, SetId)| {
            subsets.sets.is_subset(set, way.set) && subsets.sets.is_subset(content, way.content)
        };
        if !rivals.iter().any(is_less) {
            rivals.push((way.set, way.content));
            self.ways.push(way);
            self.memory.resize(3 * bytes_of(&self.ways) + subsets.bytes())?;
        }
        Ok(())
    }

    fn next(&mut self) -> Option<(WayId, Way)> {
        let way = *self.ways.get(self.expanded)?;
        self.expanded += 1;
        Some((WayId::new(self.expanded - 1), way))
    }

    fn spelling(&self, way: &Way) -> Vec<Letter> {
        let steps = std::iter::successors(way.origin, |&(earlier, _)| self.ways[earlier].origin);
        let mut letters: Vec<Letter> = steps.map(|(_, letter)| letter).collect();
        letters.reverse();
        letters
    }
}

struct LassoSearch<'a> {
    source: &'a mut dyn Source,
    /// Only its bare sets are used.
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
    let (mut prefixes, set) = (Ways::new(meter), right.set(right.initial()));
    for &state in &a.initial {
        let way =
            Way { state, has_accepted: false, set, content: SetId::EMPTY, length: 0, origin: None };
        prefixes.add(way, &right.subsets, meter)?;
    }
    let mut search = LassoSearch { source, right, best };
    let (mut untried, mut most, mut spent) = (Vec::new(), FIRST_PAIRS, 0);
    loop {
        let (first, before) = (prefixes.expanded, meter.work());
        let is_complete = search.find_prefixes(&mut prefixes, most, meter)?;
        spent += meter.work() - before;
        let may_loop = |way: &&Way| a.accepting[a.components.of[way.state]];
        untried.extend(prefixes.ways[first..prefixes.expanded].iter().filter(may_loop));
        untried.sort_by_key(|way: &Way| {
            std::cmp::Reverse((search.right.subsets.sets.size(way.set), way.length))
        });
        let pause_at = if is_complete { u64::MAX } else { meter.work() + CYCLE_SHARE * spent };
        while let Some(way) = untried.pop_if(|_| meter.work() < pause_at) {
            search.find_cycle(&way, || prefixes.spelling(&way), meter)?;
        }
        if is_complete {
            return Ok(());
        }
        most *= PAIR_GROWTH;
    }
}

impl LassoSearch<'_> {
    /// Expands up to `most` ways in all, and says whether no other could lead to a shorter word.
    fn find_prefixes(
        &mut self,
        prefixes: &mut Ways,
        most: usize,
        meter: &mut Meter,
    ) -> Metered<bool> {
        while prefixes.expanded < most {
            let Some((id, way)) =
                prefixes.next().filter(|(_, way)| way.length + 1 < self.best.len())
            else {
                return Ok(true);
            };
            for edge in self
                .source
                .edges((way.state, MacroId::bare(way.set)), &mut self.right, meter)?
                .edges
            {
                let set = self.right.subsets.after(way.set, edge.letter, meter)?;
                let (length, origin) = (way.length + 1, Some((id, edge.letter)));
                prefixes.add(
                    Way { state: edge.target, set, length, origin, ..way },
                    &self.right.subsets,
                    meter,
                )?;
            }
        }
        Ok(false)
    }

    fn find_cycle(
        &mut self,
        start: &Way,
        prefix: impl Fn() -> Vec<Letter>,
        meter: &mut Meter,
    ) -> Metered<()> {
        let Self { source, right, best } = self;
        let mut cycles = Ways::new(meter);
        cycles.add(Way { origin: None, ..*start }, &right.subsets, meter)?;
        while let Some((id, way)) = cycles.next().filter(|(_, way)| way.length + 1 < best.len()) {
            let mut found = None;
            let edges = source.edges((way.state, MacroId::bare(way.set)), right, meter)?.edges;
            let subsets = &mut right.subsets;
            for edge in edges.iter().filter(|edge| edge.marks.is_recurrent()) {
                let next = Way {
                    state: edge.target,
                    has_accepted: way.has_accepted || edge.marks.is_accepting(),
                    set: subsets.after(way.set, edge.letter, meter)?,
                    content: content_after(&way, edge.letter, subsets, meter)?,
                    length: way.length + 1,
                    origin: Some((id, edge.letter)),
                };
                if next.state == start.state && next.has_accepted {
                    let cycle = cycles.spelling(&next);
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

fn content_after(
    way: &Way,
    letter: Letter,
    subsets: &mut Subsets,
    meter: &mut Meter,
) -> Metered<SetId> {
    if way.set == SetId::EMPTY {
        return Ok(SetId::EMPTY);
    }
    let heirs = subsets.after(way.content, letter, meter)?;
    let mut states = subsets.sets.members(heirs);
    subsets.sets.for_each(way.set, |state| {
        subsets.transitions.for_each(state, letter, |edge| {
            states.extend(edge.marks.is_accepting().then_some(edge.target));
        });
    });
    meter.tick(16 + 4 * (subsets.sets.size(way.set) + states.len()))?;
    states.sort_unstable();
    states.dedup();
    Ok(subsets.sets.intern(states))
}
