//! Bisimulation by partition refinement (Paige and Tarjan, 1987), which needs no table of pairs.
//!
//! When a block splits, only the edges into its smaller half are looked at, so each edge is looked
//! at about log n times. Counting a state's edges into the old block tells whether it has any into
//! the other half.

use crate::automaton::label::Letter;
use crate::automaton::{Edge, Nba, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Marks;
use crate::base::store::{Id, Interner, Rows, define_id, summand};

const HASHED_STEPS: usize = 5;

define_id!(PartitionBlock);
define_id!(
    /// Counts the edges with one source and kind into one block, as that was when last looked at.
    EdgeCount
);

/// What an edge must share with one that matches it.
type EdgeKind = (Letter, Marks);

#[derive(Clone, Copy)]
struct IncomingEdge {
    kind: EdgeKind,
    source: StateId,
    tally: EdgeCount,
}

/// A block's stretch of `Refinement::members`. The chosen members come first.
#[derive(Clone, Copy)]
struct Extent {
    start: u32,
    chosen_end: u32,
    end: u32,
}

struct Refinement {
    members: Vec<StateId>,
    positions: Vec<u32>,
    block_of: Vec<PartitionBlock>,
    extents: Vec<Extent>,
    touched: Vec<PartitionBlock>,
}

impl Refinement {
    fn new(nba: &Nba) -> Self {
        Self {
            members: nba.states().collect(),
            positions: (0..nba.len() as u32).collect(),
            block_of: vec![PartitionBlock(0); nba.len()],
            extents: vec![Extent { start: 0, chosen_end: 0, end: nba.len() as u32 }],
            touched: Vec::new(),
        }
    }

    fn members(&self, block: PartitionBlock) -> &[StateId] {
        &self.members[self.extents[block].start as usize..self.extents[block].end as usize]
    }

    /// Parts these distinct states from the others of their blocks. The smaller half is new.
    fn split(&mut self, chosen: impl Iterator<Item = StateId>) {
        for state in chosen {
            let extent = &mut self.extents[self.block_of[state]];
            self.touched.extend((extent.chosen_end == extent.start).then(|| self.block_of[state]));
            let (from, to) = (self.positions[state], extent.chosen_end);
            self.positions[self.members[to as usize]] = from;
            self.positions[state] = to;
            self.members.swap(from as usize, to as usize);
            extent.chosen_end += 1;
        }
        while let Some(block) = self.touched.pop() {
            let Extent { start, chosen_end: middle, end } = self.extents[block];
            let mut halves = [(start, middle), (middle, end)].map(|(start, end)| Extent {
                start,
                chosen_end: start,
                end,
            });
            halves.sort_unstable_by_key(|half| half.end - half.start);
            let [smaller, larger] = halves;
            self.extents[block] = larger;
            if smaller.start < smaller.end {
                let new = PartitionBlock::new(self.extents.len());
                self.extents.push(smaller);
                for &state in &self.members[smaller.start as usize..smaller.end as usize] {
                    self.block_of[state] = new;
                }
            }
        }
    }
}

#[derive(Default)]
struct Tallies {
    counts: Vec<u32>,
    /// Where the edges of a tally are moving to.
    heirs: Vec<Option<EdgeCount>>,
    unused: Vec<EdgeCount>,
}

impl Tallies {
    fn fresh(&mut self) -> EdgeCount {
        self.unused.pop().unwrap_or_else(|| {
            self.counts.push(0);
            self.heirs.push(None);
            EdgeCount::new(self.counts.len() - 1)
        })
    }
}

/// The edges into each state, with a tally for each source and kind.
fn arrivals(nba: &Nba, tallies: &mut Tallies) -> Rows<StateId, IncomingEdge> {
    let (mut all, mut row) = (Vec::with_capacity(nba.edges.items().len()), Vec::new());
    for source in nba.states() {
        row.clear();
        row.extend(nba.edges[source].iter().map(|e| ((e.letter, e.marks.sets()), e.target)));
        row.sort_unstable();
        for alike in row.chunk_by(|a, b| a.0 == b.0) {
            let tally = tallies.fresh();
            tallies.counts[tally] = alike.len() as u32;
            all.extend(
                alike.iter().map(|&(kind, target)| (target, IncomingEdge { kind, source, tally })),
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

/// The blocks, if a few steps tell all unlike states apart. These passes read memory in order, and so
/// are many times faster than refinement on a large automaton.
fn by_hashes(nba: &Nba, meter: &mut Meter) -> Metered<Option<Vec<StateId>>> {
    fn steps<T: Ord + Copy>(edges: &[Edge], of_state: &[T], list: &mut Vec<(EdgeKind, T)>) {
        list.clear();
        list.extend(edges.iter().map(|e| ((e.letter, e.marks.sets()), of_state[e.target])));
        list.sort_unstable();
        list.dedup();
    }
    let (mut hashes, mut list) = (vec![0; nba.len()], Vec::new());
    for _ in 0..HASHED_STEPS {
        meter.tick(2 * nba.size())?;
        let deeper = |state| {
            steps(&nba.edges[state], &hashes, &mut list);
            summand(&list)
        };
        hashes = nba.states().map(deeper).collect();
    }
    // Bisimilar states have one hash, so a stable partition by hashes is the coarsest.
    let (mut numbers, mut firsts) = (Interner::<StateId, u64>::default(), Vec::new());
    let blocks: Vec<StateId> = hashes.iter().map(|&hash| numbers.intern(hash)).collect();
    let (mut own, mut of_first) = (Vec::new(), Vec::new());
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
    let (mut partition, mut tallies) = (Refinement::new(nba), Tallies::default());
    let mut arrivals = arrivals(nba, &mut tallies);
    let (mut entering, mut sources) = (Vec::<(EdgeKind, u32)>::new(), Vec::new());
    let mut next = 0;
    while next < partition.extents.len() {
        entering.clear();
        for &state in partition.members(PartitionBlock::new(next)) {
            entering.extend(arrivals.span(state).map(|at| (arrivals.items()[at].kind, at as u32)));
        }
        meter.tick(8 + 8 * entering.len())?;
        entering.sort_unstable_by_key(|&(kind, _)| kind);
        for alike in entering.chunk_by(|a, b| a.0 == b.0) {
            for &(_, at) in alike {
                let IncomingEdge { source, tally, .. } = &mut arrivals.items_mut()[at as usize];
                let heir = tallies.heirs[*tally].unwrap_or_else(|| {
                    sources.push((*source, *tally));
                    tallies.fresh()
                });
                tallies.heirs[*tally] = Some(heir);
                tallies.counts[*tally] -= 1;
                tallies.counts[heir] += 1;
                *tally = heir;
            }
            partition.split(sources.iter().map(|&(source, _)| source));
            sources.iter().for_each(|&(_, old)| tallies.heirs[old] = None);
            // Those that have such edges into this half alone.
            sources.retain(|&(_, old)| tallies.counts[old] == 0);
            partition.split(sources.iter().map(|&(source, _)| source));
            tallies.unused.extend(sources.drain(..).map(|(_, old)| old));
        }
        next += 1;
    }
    let (mut numbers, mut count) = (vec![None; partition.extents.len()], 0);
    let number = |&block: &PartitionBlock| {
        *numbers[block].get_or_insert_with(|| {
            count += 1;
            StateId::new(count - 1)
        })
    };
    Ok(partition.block_of.iter().map(number).collect())
}
