//! Numbers the states of a product.

use crate::automaton::StateId;
use crate::base::graph::NodeId;
use crate::base::store::{HashIndex, Id, KeyHash, bytes_of, grow_to_hold};

/// Pairs of a left state and something else. Large left automata mostly meet one partner a state,
/// so each state's first pair is found by indexing and only the later ones by hashing.
pub(super) struct Nodes<T> {
    pairs: Vec<(StateId, T)>,
    first: Vec<Option<(T, NodeId)>>,
    later: HashIndex,
}

impl<T: Id> Nodes<T> {
    pub(super) fn new() -> Self {
        Self { pairs: Vec::new(), first: Vec::new(), later: HashIndex::default() }
    }

    #[inline]
    pub(super) fn intern(&mut self, state: StateId, partner: T) -> NodeId {
        grow_to_hold(&mut self.first, state, None);
        let new = NodeId::new(self.pairs.len());
        let node = match *self.first[state].get_or_insert((partner, new)) {
            (known, node) if known == partner => node,
            _ => NodeId::new(self.later.find_or_insert(
                KeyHash::of(&(state, partner)),
                |at| self.pairs[at] == (state, partner),
                new.index(),
            )),
        };
        if node == new {
            self.pairs.push((state, partner));
        }
        node
    }

    #[inline]
    pub(super) fn get(&self, node: NodeId) -> (StateId, T) {
        self.pairs[node]
    }

    pub(super) fn bytes(&self) -> usize {
        bytes_of(&self.pairs) + bytes_of(&self.first) + self.later.bytes()
    }
}
