//! All the positions that a strategy can be led into.

use std::ops::Range;

use super::sides::TracedSide;
use super::strategy::{Cue, Stance, Strategy};
use crate::automaton::StateId;
use crate::budget::{Lease, Meter, Metered};
use crate::graph::{Event, Graph, Link, NodeId, ProductMarks, STRIDE, Search};
use crate::limit::Limit;
use crate::store::{Interner, bytes_of, grow_to_hold};

#[derive(Clone, Copy)]
pub(super) struct PlayedMove {
    /// The place of A's edge among those of its state, as it was read.
    pub(super) place: u32,
    pub(super) cue: Cue,
    pub(super) next: NodeId,
}

#[derive(Clone)]
enum Treatment {
    /// A stretch of `Playbook::replies`.
    Answered(Range<u32>),
    ReplacedBy(NodeId),
}

pub(super) struct Playbook<'a> {
    pub(super) left: &'a TracedSide<'a>,
    pub(super) strategy: Box<dyn Strategy + 'a>,
    pub(super) positions: Interner<NodeId, (StateId, Stance)>,
    pub(super) starts: Vec<NodeId>,
    treatments: Vec<Treatment>,
    replies: Vec<PlayedMove>,
    is_stuck: bool,
}

impl Playbook<'_> {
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

impl Graph for Playbook<'_> {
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
            for (cue, stance) in moves.drain(..) {
                let next = self.positions.intern((edge.target, stance));
                self.replies.push(PlayedMove { place: edge.letter.letter.place, cue, next });
                links.push(Link { target: next, marks: ProductMarks::NONE, label: () });
            }
        }
        links.sort_by_key(|link| self.strategy.weight(self.positions[link.target].1));
        self.treat(node, Treatment::Answered(first as u32..self.replies.len() as u32));
        Ok(())
    }

    fn skips(&mut self, node: NodeId, meter: &mut Meter) -> Metered<bool> {
        let (state, stance) = self.positions[node];
        let Some(other) = self.strategy.shortcut(state, stance, meter)? else { return Ok(false) };
        let other = self.positions.intern((state, other));
        self.treat(node, Treatment::ReplacedBy(other));
        Ok(true)
    }

    fn make_ready(&mut self, node: NodeId, pause_at: u64, meter: &mut Meter) -> Metered<bool> {
        let (state, stance) = self.positions[node];
        for edge in &self.left.native.nba.edges[state] {
            if !self.strategy.make_ready(stance, edge, pause_at, meter)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Fills a [`Playbook`], depth first. It can pause and go on.
pub(super) struct Unfolder<'a> {
    pub(super) playbook: Playbook<'a>,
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
        let playbook =
            Playbook { left, strategy, positions, starts, treatments, replies, is_stuck };
        Self { playbook, search, memory: meter.lease() }
    }

    /// Whether B always has an answer, or `None` if the meter reaches `pause_at` first.
    pub(super) fn advance(&mut self, pause_at: u64, meter: &mut Meter) -> Metered<Option<bool>> {
        let Self { playbook, search, memory } = self;
        while !playbook.is_stuck {
            match search.next(
                playbook,
                pause_at.min((meter.work() / STRIDE + 1) * STRIDE),
                meter,
            )? {
                Event::Finished => return Ok(Some(!playbook.is_stuck)),
                Event::Empty => {
                    for &node in search.component() {
                        let (state, stance) = playbook.positions[node];
                        playbook.strategy.note_closed(state, stance, meter)?;
                    }
                }
                Event::Paused | Event::Accepting => {
                    let tables = bytes_of(&playbook.replies) + bytes_of(&playbook.treatments);
                    memory.resize(
                        tables
                            + playbook.positions.bytes()
                            + playbook.strategy.bytes()
                            + search.bytes(),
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
