//! A method that cannot pause.

use super::question::Beginning;
use super::{Allowance, Method, Turn};
use crate::budget::{Meter, Metered};
use crate::graph::Lasso;
use crate::label::Valuation;

/// What is interrupted is lost, so its first turn is this many times as long as others.
const FIRST_TURNS: u64 = 8;

struct Attempt<F> {
    job: F,
    last_work: u64,
}

/// The method that runs `job` to its end. If others are waiting, the job is interrupted when its
/// turn is up, and called again with twice the work. It must tick the meter for that.
pub(super) fn attempt<'q>(
    job: impl FnMut(&mut Meter) -> Metered<Turn> + Send + 'q,
) -> Beginning<'q> {
    Ok(Some(Box::new(Attempt { job, last_work: 0 })))
}

impl<F: FnMut(&mut Meter) -> Metered<Turn>> Method for Attempt<F> {
    type Counterexample = Lasso<Valuation>;

    fn turn(&mut self, allowance: Allowance, meter: &mut Meter) -> Metered<Turn> {
        self.last_work = match allowance.is_contended {
            true => {
                allowance.work.saturating_mul(FIRST_TURNS).max(self.last_work.saturating_mul(2))
            }
            false => u64::MAX,
        };
        Ok(meter.within(self.last_work, &mut self.job)?.unwrap_or(Turn::Unfinished))
    }
}
