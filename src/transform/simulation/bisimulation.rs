//! Bisimulation by partition refinement (Paige and Tarjan, 1987), which needs no table of pairs.
//!
//! When a block splits, only the edges into its smaller half are looked at, so each edge is looked
//! at about log n times. A count of each state's edges into the old block tells whether the state
//! also has edges into the other half.

use crate::automaton::label::Letter;
use crate::automaton::{Edge, Nba, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Marks;
use crate::base::store::{Id, Interner, Rows, define_id, summand};

/// The number of refinement rounds that [`by_hashes`] tries.
const HASHED_STEPS: usize = 5;

define_id!(Block);
define_id!(
    /// Counts the edges that have one source and kind and lead into one block, as of the last time
    /// that the block was processed.
    CounterId
);

/// What an edge must share with one that matches it.
type EdgeKind = (Letter, Marks);

#[derive(Clone, Copy)]
struct IncomingEdge {
    kind: EdgeKind,
    source: StateId,
    counter: CounterId,
}

/// A block's range of `Partition::members`. The members that are chosen for a split come first.
#[derive(Clone, Copy)]
struct Extent {
    start: u32,
    chosen_end: u32,
    end: u32,
}

struct Partition {
    members: Vec<StateId>,
    positions: Vec<u32>,
    block_of: Vec<Block>,
    extents: Vec<Extent>,
    touched: Vec<Block>,
}

impl Partition {
    fn new(nba: &Nba) -> Self {
        Self {
            members: nba.states().collect(),
            positions: (0..nba.len() as u32).collect(),
            block_of: vec![Block(0); nba.len()],
            extents: vec![Extent { start: 0, chosen_end: 0, end: nba.len() as u32 }],
            touched: Vec::new(),
        }
    }

    fn members(&self, block: Block) -> &[StateId] {
        &self.members[self.extents[block].start as usize..self.extents[block].end as usize]
    }

    /// Separates the `chosen` states, which must be distinct, from the rest of their blocks. The
    /// smaller half of each block gets a new id.
    fn split(&mut self, chosen: impl Iterator<Item = StateId>) {
        for state in chosen {
            let extent = &mut self.extents[self.block_of[state]];
            self.touched.extend((extent.chosen_end == extent.start).then(|| self.block_of[state]));
            let from = self.positions[state];
            let to = extent.chosen_end;
            debug_assert!(from >= to);
            self.positions[self.members[to as usize]] = from;
            self.positions[state] = to;
            self.members.swap(from as usize, to as usize);
            extent.chosen_end += 1;
        }
        while let Some(block) = self.touched.pop() {
            let Extent { start, chosen_end: middle, end } = self.extents[block];
            let extent = |start, end| Extent { start, chosen_end: start, end };
            let mut halves = [extent(start, middle), extent(middle, end)];
            halves.sort_unstable_by_key(|half| half.end - half.start);
            let [smaller, larger] = halves;
            self.extents[block] = larger;
            if smaller.start < smaller.end {
                let new = Block::new(self.extents.len());
                self.extents.push(smaller);
                for &state in &self.members[smaller.start as usize..smaller.end as usize] {
                    self.block_of[state] = new;
                }
            }
        }
    }
}

#[derive(Default)]
struct Counters {
    counts: Vec<u32>,
    /// For each counter, the counter that its edges are moving to in the current split.
    moved_to: Vec<Option<CounterId>>,
    unused: Vec<CounterId>,
}

impl Counters {
    fn fresh(&mut self) -> CounterId {
        self.unused.pop().unwrap_or_else(|| {
            self.counts.push(0);
            self.moved_to.push(None);
            CounterId::new(self.counts.len() - 1)
        })
    }
}

/// The edges into each state, with a counter for each source and kind.
fn incoming(nba: &Nba, counters: &mut Counters) -> Rows<StateId, IncomingEdge> {
    let mut all = Vec::with_capacity(nba.edges.items().len());
    let mut row = Vec::new();
    for source in nba.states() {
        row.clear();
        row.extend(nba.edges[source].iter().map(|e| ((e.letter, e.marks.sets()), e.target)));
        row.sort_unstable();
        for alike in row.chunk_by(|a, b| a.0 == b.0) {
            let counter = counters.fresh();
            counters.counts[counter] = alike.len() as u32;
            all.extend(
                alike
                    .iter()
                    .map(|&(kind, target)| (target, IncomingEdge { kind, source, counter })),
            );
        }
    }
    Rows::grouped(nba.len(), all.iter().copied())
}

/// Each state's block in the coarsest bisimulation; blocks are numbered by their first states.
pub(crate) fn bisimulation(nba: &Nba, meter: &mut Meter) -> Metered<Vec<StateId>> {
    let _memory = meter.hold(5 * nba.bytes() + 32 * nba.len())?;
    by_hashes(nba, meter)?.map_or_else(|| by_refinement(nba, meter), Ok)
}

/// The blocks, if a few rounds of hashing already separate all states that are not bisimilar. These
/// rounds read memory in order, so on a large automaton they are many times faster than refinement.
fn by_hashes(nba: &Nba, meter: &mut Meter) -> Metered<Option<Vec<StateId>>> {
    fn steps<T: Ord + Copy>(edges: &[Edge], of_state: &[T], list: &mut Vec<(EdgeKind, T)>) {
        list.clear();
        list.extend(edges.iter().map(|e| ((e.letter, e.marks.sets()), of_state[e.target])));
        list.sort_unstable();
        list.dedup();
    }
    let mut hashes = vec![0; nba.len()];
    let mut list = Vec::new();
    for _ in 0..HASHED_STEPS {
        meter.tick(2 * nba.size())?;
        let deeper = |state| {
            steps(&nba.edges[state], &hashes, &mut list);
            summand(&list)
        };
        hashes = nba.states().map(deeper).collect();
    }
    // Bisimilar states have one hash, so a stable partition by hashes is the coarsest.
    let mut numbers = Interner::<StateId, u64>::default();
    let mut firsts = Vec::new();
    let blocks: Vec<StateId> = hashes.iter().map(|&hash| numbers.intern(hash)).collect();
    let mut own = Vec::new();
    let mut of_first = Vec::new();
    meter.tick(4 * nba.size())?;
    for (state, block) in nba.states().zip(&blocks) {
        let Some(&first) = firsts.get(block.index()) else {
            firsts.push(state);
            continue;
        };
        steps(&nba.edges[state], &blocks, &mut own);
        steps(&nba.edges[first], &blocks, &mut of_first);
        if own != of_first {
            return Ok(None);
        }
    }
    Ok(Some(blocks))
}

fn by_refinement(nba: &Nba, meter: &mut Meter) -> Metered<Vec<StateId>> {
    meter.tick(4 * nba.size())?;
    let mut partition = Partition::new(nba);
    let mut counters = Counters::default();
    let mut incoming = incoming(nba, &mut counters);
    let mut entering = Vec::<(EdgeKind, u32)>::new();
    let mut sources = Vec::new();
    let mut next = 0;
    while next < partition.extents.len() {
        entering.clear();
        for &state in partition.members(Block::new(next)) {
            entering.extend(incoming.span(state).map(|at| (incoming.items()[at].kind, at as u32)));
        }
        meter.tick(8 + 8 * entering.len())?;
        entering.sort_unstable_by_key(|&(kind, _)| kind);
        for alike in entering.chunk_by(|a, b| a.0 == b.0) {
            for &(_, at) in alike {
                let IncomingEdge { source, counter, .. } = &mut incoming.items_mut()[at as usize];
                let new_counter = counters.moved_to[*counter].unwrap_or_else(|| {
                    sources.push((*source, *counter));
                    counters.fresh()
                });
                counters.moved_to[*counter] = Some(new_counter);
                counters.counts[*counter] -= 1;
                counters.counts[new_counter] += 1;
                *counter = new_counter;
            }
            partition.split(sources.iter().map(|&(source, _)| source));
            for &(_, old) in &sources {
                counters.moved_to[old] = None;
            }
            // Split again by the sources whose edges of this kind all lead into this half.
            sources.retain(|&(_, old)| counters.counts[old] == 0);
            partition.split(sources.iter().map(|&(source, _)| source));
            counters.unused.extend(sources.drain(..).map(|(_, old)| old));
        }
        next += 1;
    }
    let mut numbers = Interner::<StateId, Block>::default();
    Ok(partition.block_of.iter().map(|&block| numbers.intern(block)).collect())
}
