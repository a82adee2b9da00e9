//! Makes methods of work that cannot pause.

use crate::base::budget::{Meter, Metered};
use crate::decide::inclusion::Method;
use crate::decide::scheduler::Retry;
use crate::decide::witness::Turn;

/// The method that runs `job` to its end, in as many attempts as that takes. The first gets at least `first_work`.
pub(in crate::decide) fn retried<'q>(
    first_work: u64,
    mut job: impl FnMut(&mut Meter) -> Metered<Turn> + Send + 'q,
) -> Method<'q> {
    let mut retry = Retry::starting_with(first_work);
    Box::new(move |allowance, meter| {
        Ok(retry.long_attempt(allowance, meter, &mut job)?.unwrap_or(Turn::Unfinished))
    })
}

/// The method that `set_up` returns. The setup may take exponential time, so it is attempted in turns, while the other
/// tasks go on. `size` is the size of the sides.
pub(super) fn with_setup<'q>(
    size: usize,
    mut set_up: impl FnMut(&mut Meter) -> Metered<Method<'q>> + Send + 'q,
) -> Method<'q> {
    let mut retry = Retry::for_linear_job(size);
    let mut method = None;
    Box::new(move |allowance, meter| {
        if method.is_none() {
            method = retry.attempt(allowance, meter, &mut set_up)?;
        }
        method.as_mut().map_or(Ok(Turn::Unfinished), |method| method(allowance, meter))
    })
}

/// The method that makes a search by `begin`, and then calls `step` until that returns the end of the method. Either
/// call may be interrupted, and is then repeated with twice the work. The first turn gets at least `first_work`.
pub(super) fn stepwise<'q, S: Send + 'q>(
    first_work: u64,
    mut begin: impl FnMut(&mut Meter) -> Metered<S> + Send + 'q,
    mut step: impl FnMut(&mut S, &mut Meter) -> Metered<Option<Turn>> + Send + 'q,
) -> Method<'q> {
    let mut search = None;
    let mut min_work = first_work;
    let mut retry = Retry::starting_with(first_work);
    Box::new(move |allowance, meter| {
        let pause_at =
            meter.work().saturating_add(allowance.work.max(std::mem::take(&mut min_work)));
        loop {
            let before = meter.work();
            let ending = retry.long_attempt(allowance, meter, |meter| match &mut search {
                Some(search) => step(search, meter),
                None => begin(meter).map(|begun| search = Some(begun)).map(|()| None),
            })?;
            match ending {
                None => return Ok(Turn::Unfinished),
                Some(Some(turn)) => return Ok(turn),
                // The steps of a search mostly grow slowly.
                Some(None) => {
                    retry = Retry::starting_with(
                        (4 * (meter.work() - before)).max(pause_at.saturating_sub(meter.work())),
                    )
                }
            }
            if meter.work() >= pause_at {
                return Ok(Turn::Unfinished);
            }
        }
    })
}
