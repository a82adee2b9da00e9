//! Interned sets of states.

use crate::automaton::StateId;
use crate::base::store::{Id, SliceInterner, bits, bytes_of, define_id};

define_id!(pub(crate) SetId);

impl SetId {
    pub(crate) const EMPTY: Self = Self(0);
}

/// Sorting costs as much for each member as scanning this many words of bits.
const SORTING_COST: usize = 8;

/// A set is stored as bits, or as sorted ids, two to a word, where that is shorter.
pub(crate) struct StateSets {
    arena: SliceInterner<SetId, u64>,
    sizes: Vec<u32>,
    /// One bit for each member, folded into a word: a subset's signature is a subset.
    signatures: Vec<u64>,
    /// The length of a set of bits. Sets of ids are shorter.
    width: usize,
    /// The set being built, as bits and as a list. The bits are all clear between uses.
    pub(super) marked: Vec<u64>,
    pub(super) states: Vec<StateId>,
    words: Vec<u64>,
}

impl StateSets {
    pub(super) fn new(width: usize) -> Self {
        let mut sets = Self {
            arena: SliceInterner::default(),
            sizes: Vec::new(),
            signatures: Vec::new(),
            width,
            marked: vec![0; width],
            states: Vec::new(),
            words: Vec::new(),
        };
        sets.intern([]);
        sets
    }

    pub(crate) fn len(&self) -> usize {
        self.sizes.len()
    }

    pub(crate) fn width(&self) -> usize {
        self.width
    }

    #[inline]
    pub(crate) fn size(&self, set: SetId) -> usize {
        self.sizes[set] as usize
    }

    #[inline]
    pub(crate) fn signature(&self, set: SetId) -> u64 {
        self.signatures[set]
    }

    /// Visits the members in increasing order.
    #[inline]
    pub(crate) fn for_each(&self, set: SetId, mut visit: impl FnMut(StateId)) {
        let words = &self.arena[set];
        if words.len() == self.width {
            bits::members(words).for_each(visit);
        } else {
            (0..self.size(set)).for_each(|at| visit(unpack(words, at)));
        }
    }

    pub(crate) fn members(&self, set: SetId) -> Vec<StateId> {
        let mut members = Vec::with_capacity(self.size(set));
        self.for_each(set, |state| members.push(state));
        members
    }

    /// Whether every member is in `other`, a set of bits.
    #[inline]
    pub(crate) fn is_within(&self, set: SetId, other: &[u64]) -> bool {
        let words = &self.arena[set];
        if words.len() == self.width {
            bits::is_subset(words, other)
        } else {
            (0..self.size(set)).all(|at| bits::contains(other, unpack(words, at)))
        }
    }

    #[inline]
    pub(crate) fn is_subset(&self, set: SetId, other: SetId) -> bool {
        let (words, others) = (&self.arena[set], &self.arena[other]);
        if others.len() == self.width {
            return self.is_within(set, others);
        }
        let mut rest = (0..self.size(other)).map(|at| unpack(others, at));
        let is_next = |state| rest.find(|&other| other >= state) == Some(state);
        self.size(set) <= self.size(other)
            && (0..self.size(set)).map(|at| unpack(words, at)).all(is_next)
    }

    /// Whether some member is in `other`, a set of bits.
    #[inline]
    pub(crate) fn meets(&self, set: SetId, other: &[u64]) -> bool {
        let words = &self.arena[set];
        if words.len() == self.width {
            bits::intersects(words, other)
        } else {
            (0..self.size(set)).any(|at| bits::contains(other, unpack(words, at)))
        }
    }

    /// The set of these distinct states.
    pub(crate) fn intern(&mut self, states: impl IntoIterator<Item = StateId>) -> SetId {
        self.states.clear();
        self.states.extend(states);
        self.states.iter().for_each(|&state| bits::insert(&mut self.marked, state));
        self.intern_marked()
    }

    /// Interns the set that `states` lists and `marked` holds, and clears `marked`.
    pub(super) fn intern_marked(&mut self) -> SetId {
        let set = if self.states.len().div_ceil(2) < self.width {
            if self.states.len() * SORTING_COST < self.width {
                self.states.sort_unstable();
            } else {
                self.states.clear();
                self.states.extend(bits::members::<StateId>(&self.marked));
            }
            self.words.clear();
            let pack = |pair: &[StateId]| {
                pair.iter().rev().fold(0, |word, state| word << 32 | state.index() as u64)
            };
            self.words.extend(self.states.chunks(2).map(pack));
            self.states.iter().for_each(|&state| bits::remove(&mut self.marked, state));
            self.arena.intern(&self.words)
        } else {
            let set = self.arena.intern(&self.marked);
            self.marked.fill(0);
            set
        };
        if set.index() == self.sizes.len() {
            self.sizes.push(self.states.len() as u32);
            self.signatures.push(
                self.states
                    .iter()
                    .fold(0, |signature, state| signature | 1 << (state.index() % 64)),
            );
        }
        set
    }

    pub(super) fn bytes(&self) -> usize {
        self.arena.bytes() + bytes_of(&self.sizes) + bytes_of(&self.signatures)
    }
}

#[inline]
fn unpack(words: &[u64], at: usize) -> StateId {
    StateId::new((words[at / 2] >> (at % 2 * 32)) as u32 as usize)
}
