//! The steps of the first states, kept so that a state which meets several macrostates is asked for them,
//! and has its targets looked up, only once.

use crate::automaton::StateId;
use crate::automaton::label::Letter;
use crate::base::store::{Id, bytes_of, grow_to_hold};

/// The cache stops growing at this size, or at this fraction of the memory budget.
const MAX_BYTES: usize = 64 << 20;
const BUDGET_SHARE: usize = 16;

#[derive(Clone, Copy)]
struct KeptSteps {
    first: u32,
    count: u16,
    is_accepting: bool,
}

#[derive(Default)]
pub(super) struct StepCache {
    of_state: Vec<Option<KeptSteps>>,
    targets: Vec<StateId>,
    /// A state with a later letter is not kept.
    letters: Vec<u8>,
    room: usize,
}

impl StepCache {
    /// The default has no room.
    pub(super) fn within(memory_limit: usize) -> Self {
        Self { room: MAX_BYTES.min(memory_limit / BUDGET_SHARE), ..Self::default() }
    }

    /// Appends the steps of `state` if they are kept, and then says whether it is accepting.
    #[inline]
    pub(super) fn recall(
        &self,
        state: StateId,
        steps: &mut Vec<(Letter, Option<StateId>)>,
    ) -> Option<bool> {
        let KeptSteps { first, count, is_accepting } = (*self.of_state.get(state.index())?)?;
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
        let needed = (state.index() + 1).max(self.of_state.len()) * size_of::<KeptSteps>()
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
                Some(KeptSteps { first: self.targets.len() as u32, count, is_accepting });
            self.letters.extend(steps.iter().map(|(letter, _)| letter.index() as u8));
            self.targets.extend(steps.iter().filter_map(|&(_, target)| target));
        }
    }

    pub(super) fn bytes(&self) -> usize {
        bytes_of(&self.of_state) + bytes_of(&self.targets) + bytes_of(&self.letters)
    }
}
