//! The steps that a system has given, kept so that many checks of it ask about each state once.

use std::hash::Hash;
use std::ops::Range;

use super::{Successors, System};
use crate::automaton::StateId;
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::store::{Id, Interner, bytes_of, grow_to_hold};

/// It stops growing at this fraction of the memory budget. The system is then asked again about later states.
const BUDGET_SHARE: usize = 3;

#[derive(Clone)]
struct KeptSteps {
    steps: Range<usize>,
    is_deadlock: bool,
}

pub(crate) struct Memo<State> {
    states: Interner<StateId, State>,
    of_state: Vec<Option<KeptSteps>>,
    targets: Vec<StateId>,
    rows: Vec<u64>,
    heap: usize,
    /// In the budget of the check that is under way.
    memory: Option<Lease>,
}

impl<State: Clone + Eq + Hash> Memo<State> {
    pub(crate) fn new() -> Self {
        let (states, of_state, targets, rows) = Default::default();
        Self { states, of_state, targets, rows, heap: 0, memory: None }
    }

    /// Counts it against the budget of the next check.
    pub(super) fn charge_to(&mut self, meter: &Meter) -> Metered<()> {
        self.memory = Some(meter.hold(self.bytes())?);
        Ok(())
    }

    /// Appends the steps of `state` if they are kept, and then says whether it is a deadlock.
    pub(super) fn recall(&self, state: &State, successors: &mut Successors<State>) -> Option<bool> {
        let KeptSteps { steps, is_deadlock } =
            self.of_state.get(self.states.find(state)?.index())?.clone()?;
        let words = successors.layout.words;
        successors.rows.extend(&self.rows[steps.start * words..steps.end * words]);
        successors.targets.extend(self.targets[steps].iter().map(|&id| self.states[id].clone()));
        Some(is_deadlock)
    }

    pub(super) fn keep(
        &mut self,
        system: &impl System<State = State>,
        (state, successors): (&State, &Successors<State>),
        is_deadlock: bool,
        meter: &Meter,
    ) -> Metered<()> {
        if self.bytes() >= meter.memory_limit() / BUDGET_SHARE {
            return Ok(());
        }
        let (known, first) = (self.states.len(), self.targets.len());
        let mut number = |state: &State| {
            self.states.find(state).unwrap_or_else(|| self.states.intern(state.clone()))
        };
        let id = number(state);
        self.targets.extend(successors.targets.iter().map(number));
        self.rows.extend(&successors.rows);
        grow_to_hold(&mut self.of_state, id, None);
        self.of_state[id] = Some(KeptSteps { steps: first..self.targets.len(), is_deadlock });
        let heaps = self.states.keys()[known..].iter().map(|state| system.heap_size(state));
        self.heap = heaps.fold(self.heap, usize::saturating_add);
        let bytes = self.bytes();
        self.memory.as_mut().map_or(Ok(()), |memory| memory.resize(bytes))
    }

    fn bytes(&self) -> usize {
        let tables = bytes_of(&self.of_state) + bytes_of(&self.targets) + bytes_of(&self.rows);
        self.heap.saturating_add(self.states.bytes() + tables)
    }
}
