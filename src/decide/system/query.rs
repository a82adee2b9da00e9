//! The steps of one state, between the time when the system gives them and the time when they are numbered.

use rustc_hash::FxHashSet;

use super::binding::Binding;
use super::successors::RowLayout;
use super::tables::KnownStates;
use super::{Successors, System};
use crate::automaton::StateId;
use crate::base::budget::{Meter, Metered};
use crate::base::store::{KeyHash, bytes_of};

pub(super) struct SuccessorQuery<State> {
    /// The state whose steps are here, until they are taken.
    about: Option<StateId>,
    successors: Successors<State>,
    /// Those of the targets.
    hashes: Vec<KeyHash>,
}

impl<State> SuccessorQuery<State> {
    pub(super) fn new(layout: RowLayout) -> Self {
        Self { about: None, successors: Successors::new(layout), hashes: Vec::new() }
    }

    /// Asks the system about `state`, unless that answer is here, and readies `table` for the targets.
    #[inline]
    pub(super) fn put<S: System<State = State>>(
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
    pub(super) fn take_answer(&mut self) -> (&mut Successors<State>, &[KeyHash]) {
        self.about = None;
        (&mut self.successors, &self.hashes)
    }

    pub(super) fn bytes(&self) -> usize {
        let Successors { targets, rows, .. } = &self.successors;
        bytes_of(targets) + bytes_of(rows) + bytes_of(&self.hashes)
    }
}
