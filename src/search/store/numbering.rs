//! Numbers the states of a product.

use crate::automaton::StateId;
use crate::base::graph::NodeId;
use crate::base::store::{HashIndex, Id, KeyHash, bytes_of, define_id, grow_to_hold};
use crate::complement::MacroId;

/// Numbers pairs of a left state and a partner, without gaps. Most states of a large left automaton
/// meet only one partner, so each state's first pair is found by indexing and only later ones by
/// hashing.
pub(crate) struct Nodes<T> {
    pairs: Vec<(StateId, T)>,
    first: Vec<Option<(T, NodeId)>>,
    later: HashIndex,
}

impl<T> Default for Nodes<T> {
    fn default() -> Self {
        Self { pairs: Vec::new(), first: Vec::new(), later: HashIndex::default() }
    }
}

impl<T: Id> Nodes<T> {
    #[inline]
    pub(crate) fn intern(&mut self, state: StateId, partner: T) -> NodeId {
        grow_to_hold(&mut self.first, state, None);
        let new = NodeId::new(self.pairs.len());
        let node = match *self.first[state].get_or_insert((partner, new)) {
            (known, node) if known == partner => node,
            _ => {
                let hash = KeyHash::of(&(state, partner));
                let is_key = |at: usize| self.pairs[at] == (state, partner);
                NodeId::new(self.later.find_or_insert(hash, is_key, new.index()))
            }
        };
        if node == new {
            self.pairs.push((state, partner));
        }
        node
    }

    #[inline]
    pub(crate) fn get(&self, node: NodeId) -> (StateId, T) {
        self.pairs[node]
    }

    pub(crate) fn bytes(&self) -> usize {
        bytes_of(&self.pairs) + bytes_of(&self.first) + self.later.bytes()
    }
}

const LANES: usize = 8;

define_id!(BlockId);

/// What the first number of a block stands for. The others follow consecutively.
#[derive(Clone, Copy)]
enum Span {
    InLane(StateId, MacroId),
    /// A number in [`Lanes::others`].
    Others(NodeId),
}

/// Numbers the states of a product whose left side is huge and whose right side is tiny.
///
/// A table with an entry for each node would miss the cache at every link. So each of the first few
/// macrostates has a *lane*, in which a block of left states gets a block of numbers at once. The
/// table of blocks is small enough to stay in the cache. Some numbers are never used.
#[derive(Default)]
pub(crate) struct Lanes {
    /// A block has 2 to this power numbers.
    block_bits: u32,
    macrostates: Vec<MacroId>,
    /// For each block of left states and each lane, its block of numbers.
    lane_blocks: Vec<[Option<BlockId>; LANES]>,
    /// The nodes whose macrostates have no lane, and the blocks that their numbers are mapped to.
    others: Nodes<MacroId>,
    other_blocks: Vec<BlockId>,
    spans: Vec<Span>,
}

impl Lanes {
    pub(crate) fn new(block_bits: u32) -> Self {
        Self { block_bits, ..Self::default() }
    }

    #[inline]
    pub(crate) fn intern(&mut self, state: StateId, macrostate: MacroId) -> NodeId {
        let lane = self.macrostates.iter().position(|&other| other == macrostate);
        let blocks = self.lane_blocks.get(state.index() >> self.block_bits);
        match lane.zip(blocks).and_then(|(lane, blocks)| blocks[lane]) {
            Some(block) => self.node_at(block, state),
            None => self.intern_slowly(state, macrostate, lane),
        }
    }

    fn intern_slowly(
        &mut self,
        state: StateId,
        macrostate: MacroId,
        lane: Option<usize>,
    ) -> NodeId {
        let lane = lane.unwrap_or(self.macrostates.len());
        let new = BlockId::new(self.spans.len());
        if lane == LANES {
            let other = self.others.intern(state, macrostate);
            if other.index() >> self.block_bits == self.other_blocks.len() {
                self.other_blocks.push(new);
                self.spans.push(Span::Others(other));
            }
            return self.node_at(self.other_blocks[other.index() >> self.block_bits], other);
        } else if lane == self.macrostates.len() {
            self.macrostates.push(macrostate);
        }
        let row = state.index() >> self.block_bits;
        grow_to_hold(&mut self.lane_blocks, row, [None; LANES]);
        self.lane_blocks[row][lane] = Some(new);
        self.spans.push(Span::InLane(StateId::new(row << self.block_bits), macrostate));
        self.node_at(new, state)
    }

    #[inline]
    pub(crate) fn get(&self, node: NodeId) -> (StateId, MacroId) {
        let offset = self.offset(node);
        match self.spans[node.index() >> self.block_bits] {
            Span::InLane(first, macrostate) => (StateId::new(first.index() + offset), macrostate),
            Span::Others(first) => self.others.get(NodeId::new(first.index() + offset)),
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        bytes_of(&self.lane_blocks) + self.others.bytes() + bytes_of(&self.spans)
    }

    #[inline]
    fn offset(&self, id: impl Id) -> usize {
        id.index() & ((1 << self.block_bits) - 1)
    }

    #[inline]
    fn node_at(&self, block: BlockId, id: impl Id) -> NodeId {
        NodeId::new((block.index() << self.block_bits) + self.offset(id))
    }
}

/// The numbering that a product uses.
pub(crate) enum Numbering {
    WithoutGaps(Nodes<MacroId>),
    InLanes(Lanes),
}

impl Numbering {
    pub(crate) fn clear(&mut self) {
        match self {
            Self::WithoutGaps(nodes) => *nodes = Nodes::default(),
            Self::InLanes(lanes) => *lanes = Lanes::new(lanes.block_bits),
        }
    }

    #[inline]
    pub(crate) fn intern(&mut self, state: StateId, macrostate: MacroId) -> NodeId {
        match self {
            Self::WithoutGaps(nodes) => nodes.intern(state, macrostate),
            Self::InLanes(lanes) => lanes.intern(state, macrostate),
        }
    }

    #[inline]
    pub(crate) fn get(&self, node: NodeId) -> (StateId, MacroId) {
        match self {
            Self::WithoutGaps(nodes) => nodes.get(node),
            Self::InLanes(lanes) => lanes.get(node),
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        match self {
            Self::WithoutGaps(nodes) => nodes.bytes(),
            Self::InLanes(lanes) => lanes.bytes(),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;
    use crate::complement::SetId;

    #[test]
    fn each_pair_has_one_number_of_its_own() {
        let mut lanes = Lanes::new(1);
        let mut known = HashMap::new();
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let pair =
                (StateId::new(rng.usize(..50)), MacroId::bare(SetId::new(rng.usize(..2 * LANES))));
            let node = lanes.intern(pair.0, pair.1);
            assert_eq!((lanes.get(node), *known.entry(pair).or_insert(node)), (pair, node));
        }
    }
}
