//! Caches of a system's steps: across checks, and within one search.

use std::hash::Hash;
use std::ops::Range;

use super::{Successors, System};
use crate::automaton::StateId;
use crate::automaton::label::Letter;
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::store::{Id, Interner, bytes_of, grow_to_hold};

/// The memo stops growing at the memory budget divided by this. The system is then asked again about later states.
const MEMO_DIVISOR: usize = 3;

#[derive(Clone)]
struct MemoEntry {
    steps: Range<usize>,
    is_deadlock: bool,
}

/// The steps that a system has given, stored so that many checks ask about each state only once.
pub(crate) struct Memo<State> {
    states: Interner<StateId, State>,
    of_state: Vec<Option<MemoEntry>>,
    targets: Vec<StateId>,
    rows: Vec<u64>,
    heap: usize,
    /// The memo's bytes, in the budget of the current check.
    memory: Option<Lease>,
}

impl<State: Clone + Eq + Hash> Memo<State> {
    pub(crate) fn new() -> Self {
        let (states, of_state, targets, rows) = Default::default();
        Self { states, of_state, targets, rows, heap: 0, memory: None }
    }

    /// Counts the memo against the budget of the next check.
    pub(super) fn charge_to(&mut self, meter: &Meter) -> Metered<()> {
        self.memory = Some(meter.hold(self.bytes())?);
        Ok(())
    }

    /// Appends the steps of `state` if they are stored, and then returns whether the state is a deadlock.
    pub(super) fn recall(&self, state: &State, successors: &mut Successors<State>) -> Option<bool> {
        let MemoEntry { steps, is_deadlock } =
            self.of_state.get(self.states.find(state)?.index())?.clone()?;
        let words = successors.layout.words;
        successors.rows.extend(&self.rows[steps.start * words..steps.end * words]);
        successors.targets.extend(self.targets[steps].iter().map(|&id| self.states[id].clone()));
        Some(is_deadlock)
    }

    pub(super) fn keep(
        &mut self,
        system: &dyn System<State = State>,
        (state, successors): (&State, &Successors<State>),
        is_deadlock: bool,
        meter: &Meter,
    ) -> Metered<()> {
        if self.bytes() >= meter.memory_limit() / MEMO_DIVISOR {
            return Ok(());
        }
        let known = self.states.len();
        let first = self.targets.len();
        let mut number = |state: &State| {
            self.states.find(state).unwrap_or_else(|| self.states.intern(state.clone()))
        };
        let id = number(state);
        self.targets.extend(successors.targets.iter().map(number));
        self.rows.extend(&successors.rows);
        grow_to_hold(&mut self.of_state, id, None);
        self.of_state[id] = Some(MemoEntry { steps: first..self.targets.len(), is_deadlock });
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

/// The cache stops growing at this size, or at the memory budget divided by [`CACHE_DIVISOR`].
const MAX_CACHE_BYTES: usize = 64 << 20;
const CACHE_DIVISOR: usize = 16;

#[derive(Clone, Copy)]
struct CacheEntry {
    first: u32,
    count: u16,
    is_accepting: bool,
}

/// The numbered steps of the first states of one search. A state can meet several macrostates, and the cache saves asking
/// the system and looking up the targets each time.
#[derive(Default)]
pub(super) struct StepCache {
    of_state: Vec<Option<CacheEntry>>,
    targets: Vec<StateId>,
    /// A state with a letter that does not fit into a byte is not stored.
    letters: Vec<u8>,
    room: usize,
}

impl StepCache {
    /// A cache for a check with this memory budget. The default cache stores nothing.
    pub(super) fn within(memory_limit: usize) -> Self {
        Self { room: MAX_CACHE_BYTES.min(memory_limit / CACHE_DIVISOR), ..Self::default() }
    }

    /// Appends the steps of `state` if they are stored, and then returns whether the state is accepting.
    #[inline]
    pub(super) fn recall(
        &self,
        state: StateId,
        steps: &mut Vec<(Letter, Option<StateId>)>,
    ) -> Option<bool> {
        let CacheEntry { first, count, is_accepting } = (*self.of_state.get(state.index())?)?;
        let span = first as usize..first as usize + usize::from(count);
        let kept = self.letters[span.clone()].iter().zip(&self.targets[span]);
        steps.extend(kept.map(|(&letter, &target)| (Letter::new(letter.into()), Some(target))));
        Some(is_accepting)
    }

    #[inline]
    pub(super) fn keep(
        &mut self,
        state: StateId,
        steps: &[(Letter, Option<StateId>)],
        is_accepting: bool,
    ) {
        if self.room == 0 {
            return;
        }
        let needed = (state.index() + 1).max(self.of_state.len()) * size_of::<CacheEntry>()
            + (self.targets.len() + steps.len()) * (size_of::<StateId>() + 1);
        let fits = |&(letter, target): &(Letter, Option<StateId>)| {
            letter.index() <= u8::MAX.into() && target.is_some()
        };
        if needed <= self.room
            && steps.iter().all(fits)
            && let Ok(count) = u16::try_from(steps.len())
        {
            grow_to_hold(&mut self.of_state, state, None);
            self.of_state[state] =
                Some(CacheEntry { first: self.targets.len() as u32, count, is_accepting });
            self.letters.extend(steps.iter().map(|(letter, _)| letter.index() as u8));
            self.targets.extend(steps.iter().filter_map(|&(_, target)| target));
        }
    }

    pub(super) fn bytes(&self) -> usize {
        bytes_of(&self.of_state) + bytes_of(&self.targets) + bytes_of(&self.letters)
    }
}
