//! All the positions that a strategy can be led into.

use std::ops::Range;

use super::sides::TracedSide;
use super::strategy::{MemoryState, MoveLabel, Strategy};
use crate::automaton::StateId;
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::graph::{Event, Graph, Link, NodeId, ProductMarks, STRIDE, Search};
use crate::base::limit::Limit;
use crate::base::store::{Interner, bytes_of, grow_to_hold};

#[derive(Clone, Copy)]
pub(super) struct PlayedMove {
    /// The place of A's edge among those of its state, as it was read.
    pub(super) place: u32,
    pub(super) label: MoveLabel,
    pub(super) next: NodeId,
}

#[derive(Clone)]
enum Treatment {
    /// A stretch of `StrategyGraph::replies`.
    Answered(Range<u32>),
    ReplacedBy(NodeId),
}

pub(super) struct StrategyGraph<'a> {
    pub(super) left: &'a TracedSide<'a>,
    pub(super) strategy: Box<dyn Strategy + 'a>,
    pub(super) positions: Interner<NodeId, (StateId, MemoryState)>,
    pub(super) starts: Vec<NodeId>,
    treatments: Vec<Treatment>,
    replies: Vec<PlayedMove>,
    is_stuck: bool,
}

impl StrategyGraph<'_> {
    /// The node that stands for this one.
    pub(super) fn resolved(&self, node: NodeId) -> NodeId {
        if let Treatment::ReplacedBy(other) = self.treatments[node] { other } else { node }
    }

    /// In the order of A's edges.
    pub(super) fn replies(&self, node: NodeId) -> &[PlayedMove] {
        match &self.treatments[node] {
            Treatment::Answered(span) => &self.replies[span.start as usize..span.end as usize],
            Treatment::ReplacedBy(_) => &[],
        }
    }

    fn treat(&mut self, node: NodeId, treatment: Treatment) {
        grow_to_hold(&mut self.treatments, node, Treatment::Answered(0..0));
        self.treatments[node] = treatment;
    }
}

impl Graph for StrategyGraph<'_> {
    type Label = ();

    fn successors(
        &mut self,
        node: NodeId,
        links: &mut Vec<Link<()>>,
        meter: &mut Meter,
    ) -> Metered<()> {
        let (position, first, mut moves) = (self.positions[node], self.replies.len(), Vec::new());
        for edge in &self.left.native.nba.edges[position.0] {
            self.is_stuck |= !self.strategy.answer(position, edge, &mut moves, meter)?;
            meter.tick(2 + 6 * moves.len())?;
            for (label, memory_state) in moves.drain(..) {
                let next = self.positions.intern((edge.target, memory_state));
                self.replies.push(PlayedMove { place: edge.letter.letter.place, label, next });
                links.push(Link { target: next, marks: ProductMarks::NONE, label: () });
            }
        }
        links.sort_by_key(|link| self.strategy.weight(self.positions[link.target].1));
        self.treat(node, Treatment::Answered(first as u32..self.replies.len() as u32));
        Ok(())
    }

    fn skips(&mut self, node: NodeId, meter: &mut Meter) -> Metered<bool> {
        let (state, memory_state) = self.positions[node];
        let Some(other) = self.strategy.shortcut(state, memory_state, meter)? else {
            return Ok(false);
        };
        let other = self.positions.intern((state, other));
        self.treat(node, Treatment::ReplacedBy(other));
        Ok(true)
    }

    fn make_ready(&mut self, node: NodeId, pause_at: u64, meter: &mut Meter) -> Metered<bool> {
        let (state, memory_state) = self.positions[node];
        for edge in &self.left.native.nba.edges[state] {
            if !self.strategy.make_ready(memory_state, edge, pause_at, meter)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Fills a [`StrategyGraph`], depth first. It can pause and go on.
pub(super) struct Unfolder<'a> {
    pub(super) graph: StrategyGraph<'a>,
    search: Search<()>,
    memory: Lease,
}

impl<'a> Unfolder<'a> {
    pub(super) fn new(
        left: &'a TracedSide<'a>,
        mut strategy: Box<dyn Strategy + 'a>,
        meter: &Meter,
    ) -> Self {
        let (mut positions, initial) = (Interner::default(), &left.native.nba.initial);
        let start = |&state: &StateId| Some(positions.intern((state, strategy.start(state)?)));
        let starts: Vec<NodeId> = initial.iter().filter_map(start).collect();
        let (search, is_stuck) = (Search::new(starts.clone()), starts.len() < initial.len());
        let (treatments, replies) = (Vec::new(), Vec::new());
        let graph =
            StrategyGraph { left, strategy, positions, starts, treatments, replies, is_stuck };
        Self { graph, search, memory: meter.lease() }
    }

    /// Whether B always has an answer, or `None` if the meter reaches `pause_at` first.
    pub(super) fn advance(&mut self, pause_at: u64, meter: &mut Meter) -> Metered<Option<bool>> {
        let Self { graph, search, memory } = self;
        while !graph.is_stuck {
            match search.next(graph, pause_at.min((meter.work() / STRIDE + 1) * STRIDE), meter)? {
                Event::Finished => return Ok(Some(!graph.is_stuck)),
                Event::Empty => {
                    for &node in search.component() {
                        let (state, memory_state) = graph.positions[node];
                        graph.strategy.note_closed(state, memory_state, meter)?;
                    }
                }
                Event::Paused | Event::Accepting => {
                    let tables = bytes_of(&graph.replies) + bytes_of(&graph.treatments);
                    memory.resize(
                        tables + graph.positions.bytes() + graph.strategy.bytes() + search.bytes(),
                    )?;
                    // Each node takes at least four numbers and semicolons.
                    Limit::CertificateSize.admit(4 * search.entered())?;
                    if meter.work() >= pause_at {
                        return Ok(None);
                    }
                }
            }
        }
        Ok(Some(false))
    }
}
