//! Explores every position that a strategy can reach, and turns the resulting graph into a lemma.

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
    /// The index of A's edge among the edges of its state in the file.
    pub(super) edge_index: u32,
    pub(super) label: MoveLabel,
    pub(super) next: NodeId,
}

#[derive(Clone)]
enum Outcome {
    /// A range of `StrategyGraph::replies`.
    Answered(Range<u32>),
    /// See [`Strategy::shortcut`].
    ReplacedBy(NodeId),
}

/// A graph whose nodes are *positions*: a state of A and a memory state.
pub(super) struct StrategyGraph<'a> {
    pub(super) left: &'a TracedSide<'a>,
    pub(super) strategy: Box<dyn Strategy + 'a>,
    pub(super) positions: Interner<NodeId, (StateId, MemoryState)>,
    pub(super) starts: Vec<NodeId>,
    outcomes: Vec<Outcome>,
    replies: Vec<PlayedMove>,
    is_stuck: bool,
}

impl StrategyGraph<'_> {
    /// The node itself, or the node that replaces it.
    pub(super) fn resolved(&self, node: NodeId) -> NodeId {
        if let Outcome::ReplacedBy(other) = self.outcomes[node] { other } else { node }
    }

    /// The strategy's moves from this node, in the order of A's edges.
    pub(super) fn replies(&self, node: NodeId) -> &[PlayedMove] {
        match &self.outcomes[node] {
            Outcome::Answered(span) => &self.replies[span.start as usize..span.end as usize],
            Outcome::ReplacedBy(_) => &[],
        }
    }

    fn set_outcome(&mut self, node: NodeId, outcome: Outcome) {
        grow_to_hold(&mut self.outcomes, node, Outcome::Answered(0..0));
        self.outcomes[node] = outcome;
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
        let position = self.positions[node];
        let first = self.replies.len();
        let mut moves = Vec::new();
        for edge in &self.left.native.nba.edges[position.0] {
            self.is_stuck |= !self.strategy.answer(position, edge, &mut moves, meter)?;
            meter.tick(2 + 6 * moves.len())?;
            for (label, memory_state) in moves.drain(..) {
                let next = self.positions.intern((edge.target, memory_state));
                let edge_index = edge.letter.letter.index;
                self.replies.push(PlayedMove { edge_index, label, next });
                links.push(Link { target: next, marks: ProductMarks::NONE, label: () });
            }
        }
        links.sort_by_key(|link| self.strategy.weight(self.positions[link.target].1));
        self.set_outcome(node, Outcome::Answered(first as u32..self.replies.len() as u32));
        Ok(())
    }

    fn skips(&mut self, node: NodeId, meter: &mut Meter) -> Metered<bool> {
        let (state, memory_state) = self.positions[node];
        let Some(other) = self.strategy.shortcut(state, memory_state, meter)? else {
            return Ok(false);
        };
        let other = self.positions.intern((state, other));
        self.set_outcome(node, Outcome::ReplacedBy(other));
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

/// Builds a [`StrategyGraph`] depth first. It can pause and resume.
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
        let mut positions = Interner::default();
        let initial = &left.native.nba.initial;
        let start = |&state: &StateId| Some(positions.intern((state, strategy.start(state)?)));
        let starts: Vec<NodeId> = initial.iter().filter_map(start).collect();
        let search = Search::new(starts.clone());
        let is_stuck = starts.len() < initial.len();
        let (outcomes, replies) = Default::default();
        let graph =
            StrategyGraph { left, strategy, positions, starts, outcomes, replies, is_stuck };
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
                    let tables = bytes_of(&graph.replies)
                        + bytes_of(&graph.outcomes)
                        + graph.positions.bytes();
                    memory.resize(tables + graph.strategy.bytes() + search.bytes())?;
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
