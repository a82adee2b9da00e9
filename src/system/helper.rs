//! A small share of the time, and so of the memory, for the search that is less likely to answer.

use crate::budget::{Meter, Metered};
use crate::portfolio::{Allowance, Method, Turn};

/// Small systems and shallow faults get the full attention of both searches: a few milliseconds of it.
const FULL_SHARE_WORK: u64 = 500_000;
/// After that, the helper's work counts this many times.
const HANDICAP: u64 = 24;

pub(super) struct Helper<M> {
    method: M,
    spent: u64,
}

impl<M> Helper<M> {
    pub(super) fn new(method: M) -> Self {
        Self { method, spent: 0 }
    }
}

impl<M: Method> Method for Helper<M> {
    type Counterexample = M::Counterexample;

    fn turn(
        &mut self,
        allowance: Allowance,
        meter: &mut Meter,
    ) -> Metered<Turn<M::Counterexample>> {
        let handicap = if self.spent < FULL_SHARE_WORK { 1 } else { HANDICAP };
        let (work, before) = (allowance.work.div_ceil(handicap), meter.work());
        let turn = self.method.turn(Allowance { work, ..allowance }, meter)?;
        let work = meter.work() - before;
        self.spent += work;
        meter.tick((work * (handicap - 1)) as usize).map(|()| turn)
    }
}
