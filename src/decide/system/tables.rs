//! Numbers a system's states, and the rows of its steps.

use super::System;
use crate::automaton::StateId;
use crate::automaton::label::Letter;
use crate::base::budget::Metered;
use crate::base::store::{Id, Interner, KeyHash, SliceInterner};

/// A claim of more heap than this is no different from it, and cannot overflow a sum.
const MAX_HEAP: usize = usize::MAX / 8;
/// Rows of one word below this are looked up without hashing.
const SMALL_ROWS: usize = 1 << 12;

/// The states met so far, with what they own on the heap.
pub(super) struct KnownStates<'a, S: System> {
    system: &'a S,
    pub(super) states: Interner<StateId, S::State>,
    heap: usize,
}

impl<'a, S: System> KnownStates<'a, S> {
    pub(super) fn new(system: &'a S) -> Self {
        Self { system, states: Interner::default(), heap: 0 }
    }

    pub(super) fn intern(&mut self, state: S::State) -> StateId {
        let known = self.states.len();
        let id = self.states.intern(state);
        self.count_heap_from(known);
        id
    }

    /// Readies the cache for `states`, and replaces `hashes` by theirs.
    #[inline]
    pub(super) fn prefetch(&self, states: &[S::State], hashes: &mut Vec<KeyHash>) {
        hashes.clear();
        hashes.extend(states.iter().map(KeyHash::of).inspect(|&hash| self.states.prefetch(hash)));
    }

    /// Takes `states`, and sets their `ids`. Returns the heap that the new ones own.
    #[inline]
    pub(super) fn intern_prefetched<'i>(
        &mut self,
        states: &mut Vec<S::State>,
        hashes: &[KeyHash],
        ids: impl Iterator<Item = &'i mut Option<StateId>>,
    ) -> usize {
        let known = self.states.len();
        for ((state, &hash), id) in states.drain(..).zip(hashes).zip(ids) {
            *id = Some(self.states.intern_hashed(hash, state));
        }
        self.count_heap_from(known)
    }

    #[inline]
    fn count_heap_from(&mut self, first: usize) -> usize {
        let before = self.heap;
        for state in &self.states.keys()[first..] {
            self.heap = self.heap.saturating_add(self.system.heap_size(state)).min(MAX_HEAP);
        }
        self.heap - before
    }

    pub(super) fn bytes(&self) -> usize {
        self.states.bytes() + self.heap
    }
}

#[derive(Default)]
pub(super) struct KnownRows {
    pub(super) rows: SliceInterner<Letter, u64>,
    small: Vec<Option<Letter>>,
}

impl KnownRows {
    /// `register` is called if the row is new.
    #[inline(always)]
    pub(super) fn number(
        &mut self,
        row: &[u64],
        register: impl FnOnce() -> Metered<()>,
    ) -> Metered<Letter> {
        let place = match *row {
            [word] if word < SMALL_ROWS as u64 => Some(word as usize),
            _ => None,
        };
        match place.and_then(|place| *self.small.get(place)?) {
            Some(letter) => Ok(letter),
            None => self.look_up(row, place, register),
        }
    }

    #[inline(never)]
    fn look_up(
        &mut self,
        row: &[u64],
        place: Option<usize>,
        register: impl FnOnce() -> Metered<()>,
    ) -> Metered<Letter> {
        let known = self.rows.len();
        let letter = self.rows.intern(row);
        if letter.index() == known {
            register()?;
        }
        if let Some(place) = place {
            self.small.resize(self.small.len().max(place + 1), None);
            self.small[place] = Some(letter);
        }
        Ok(letter)
    }
}
