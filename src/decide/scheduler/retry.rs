//! Turns for work that cannot pause. Such work is interrupted through the meter, and begins again in a later turn.

use super::queue::Allowance;
use crate::base::budget::{Meter, Metered};

/// A job that is linear in the sides needs less work than this for each state and edge.
const LINEAR_WORK: u64 = 200;
/// Interrupted work is lost, so a job may run this many times as long as a turn that can pause.
const TURN_FACTOR: u64 = 8;

/// The attempts at one job. Each attempt gets twice the work of the last, so the lost work is less than that of the
/// attempt that succeeds. A job is interrupted only if another task is waiting.
#[derive(Default)]
pub(crate) struct Retry {
    next_work: u64,
}

impl Retry {
    /// The first attempt gets at least `work`.
    pub(crate) fn starting_with(work: u64) -> Self {
        Self { next_work: work }
    }

    /// The first attempt is enough for a job that is linear in sides of this size.
    pub(crate) fn for_linear_job(size: usize) -> Self {
        Self::starting_with(LINEAR_WORK * size as u64)
    }

    /// Makes the next attempt. Returns `None` if the job was interrupted.
    pub(crate) fn attempt<T>(
        &mut self,
        allowance: Allowance,
        meter: &mut Meter,
        job: impl FnOnce(&mut Meter) -> Metered<T>,
    ) -> Metered<Option<T>> {
        let work = self.next_work.max(allowance.work);
        self.next_work = work.saturating_mul(2).max(1);
        meter.within(if allowance.is_contended { work } else { u64::MAX }, job)
    }

    /// As [`Self::attempt`], for a job that is all the work of its task.
    pub(crate) fn long_attempt<T>(
        &mut self,
        allowance: Allowance,
        meter: &mut Meter,
        job: impl FnOnce(&mut Meter) -> Metered<T>,
    ) -> Metered<Option<T>> {
        let work = allowance.work.saturating_mul(TURN_FACTOR);
        self.attempt(Allowance { work, ..allowance }, meter, job)
    }
}

/// Runs a turn that normally pauses by itself. It is interrupted if another task is waiting, and the turn takes far
/// more work than its allowance and than a linear job on sides of this size.
pub(crate) fn interruptible<T>(
    allowance: Allowance,
    size: usize,
    meter: &mut Meter,
    turn: impl FnOnce(&mut Meter) -> Metered<T>,
) -> Metered<Option<T>> {
    let work = allowance.work.saturating_mul(TURN_FACTOR).saturating_add(LINEAR_WORK * size as u64);
    meter.within(if allowance.is_contended { work } else { u64::MAX }, turn)
}
