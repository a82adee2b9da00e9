//! Numbers a system's states, and the rows of its steps.

use rustc_hash::FxHashSet;

use super::binding::Binding;
use super::interface::RowLayout;
use super::{State, Successors, System};
use crate::automaton::StateId;
use crate::automaton::label::Letter;
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, Interner, KeyHash, SliceInterner, bytes_of};

/// The heap size is capped at this, so that sums cannot overflow. No budget is that large.
const MAX_HEAP: usize = usize::MAX / 8;
/// Rows of one word below this are looked up without hashing.
const SMALL_ROWS: usize = 1 << 12;

/// The states met so far, with what they own on the heap.
pub(super) struct KnownStates<'a, S: State> {
    system: &'a dyn System<State = S>,
    pub(super) states: Interner<StateId, S>,
    heap: usize,
}

impl<'a, S: State> KnownStates<'a, S> {
    pub(super) fn new(system: &'a dyn System<State = S>) -> Self {
        Self { system, states: Interner::default(), heap: 0 }
    }

    pub(super) fn intern(&mut self, state: S) -> StateId {
        let known = self.states.len();
        let id = self.states.intern(state);
        self.count_heap_from(known);
        id
    }

    /// Prefetches the table's entries for `states`, and replaces `hashes` by the hashes of those states.
    #[inline]
    pub(super) fn prefetch(&self, states: &[S], hashes: &mut Vec<KeyHash>) {
        hashes.clear();
        hashes.extend(states.iter().map(KeyHash::of).inspect(|&hash| self.states.prefetch(hash)));
    }

    /// Drains `states` into the table, and sets their `ids`. Returns the heap size of the new states.
    #[inline]
    pub(super) fn intern_prefetched<'i>(
        &mut self,
        states: &mut Vec<S>,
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
    /// The number of `row`. If the row is new, `register` is called.
    #[inline(always)]
    pub(super) fn number(
        &mut self,
        row: &[u64],
        register: impl FnOnce() -> Metered<()>,
    ) -> Metered<Letter> {
        let index = match *row {
            [word] if word < SMALL_ROWS as u64 => Some(word as usize),
            _ => None,
        };
        match index.and_then(|index| *self.small.get(index)?) {
            Some(letter) => Ok(letter),
            None => self.look_up(row, index, register),
        }
    }

    #[inline(never)]
    fn look_up(
        &mut self,
        row: &[u64],
        index: Option<usize>,
        register: impl FnOnce() -> Metered<()>,
    ) -> Metered<Letter> {
        let known = self.rows.len();
        let letter = self.rows.intern(row);
        if letter.index() == known {
            register()?;
        }
        if let Some(index) = index {
            self.small.resize(self.small.len().max(index + 1), None);
            self.small[index] = Some(letter);
        }
        Ok(letter)
    }
}

/// The steps of one state, after the system has given them and before their targets are numbered.
pub(super) struct SuccessorQuery<S> {
    /// The state whose steps are stored, until they are taken.
    about: Option<StateId>,
    successors: Successors<S>,
    /// The hashes of the targets.
    hashes: Vec<KeyHash>,
}

impl<S: State> SuccessorQuery<S> {
    pub(super) fn new(layout: RowLayout) -> Self {
        Self { about: None, successors: Successors::new(layout), hashes: Vec::new() }
    }

    /// Asks the system about `state`, unless the answer is stored, and prefetches the targets in `table`.
    #[inline]
    pub(super) fn put(
        &mut self,
        state: StateId,
        binding: &Binding<S>,
        table: &KnownStates<S>,
        deadlocks: &mut FxHashSet<StateId>,
        meter: &mut Meter,
    ) -> Metered<()> {
        if self.about == Some(state) {
            return Ok(());
        }
        self.about = None;
        if binding.successors(&table.states[state], &mut self.successors, meter)? {
            deadlocks.insert(state);
            binding.deadlock_count.set(binding.deadlock_count.get().max(deadlocks.len()));
        }
        table.prefetch(&self.successors.targets, &mut self.hashes);
        self.about = Some(state);
        Ok(())
    }

    /// The steps, and the hashes of their targets.
    #[inline]
    pub(super) fn take_answer(&mut self) -> (&mut Successors<S>, &[KeyHash]) {
        self.about = None;
        (&mut self.successors, &self.hashes)
    }

    pub(super) fn bytes(&self) -> usize {
        let Successors { targets, rows, .. } = &self.successors;
        bytes_of(targets) + bytes_of(rows) + bytes_of(&self.hashes)
    }
}
