//! Work that cannot pause, as a method or as the beginning of one.

use super::question::{Beginning, PairMethod};
use super::{Allowance, Method, Turn};
use crate::automaton::label::Valuation;
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::decide::options::MethodName;
use crate::decide::prepare::stays_native;
use crate::language::AutomatonPair;

/// What is interrupted is lost, so an attempt's first turn is this many times as long as others.
const FIRST_TURNS: u64 = 8;
/// A job that is linear in the automata needs less than this for each state and edge.
const LINEAR_WORK: u64 = 200;

/// The tries at one job. If others are waiting, the job is interrupted when its turn is up, and its
/// next try gets twice the work. It must tick the meter for that.
#[derive(Default)]
pub(crate) struct Tries {
    next_work: u64,
}

impl Tries {
    /// The first try is enough for a job that is linear in a pair of this size.
    pub(crate) fn for_linear_job(size: usize) -> Self {
        Self { next_work: LINEAR_WORK * size as u64 }
    }

    pub(crate) fn next<T>(
        &mut self,
        allowance: Allowance,
        meter: &mut Meter,
        job: impl FnOnce(&mut Meter) -> Metered<T>,
    ) -> Metered<Option<T>> {
        let work = self.next_work.max(allowance.work);
        self.next_work = work.saturating_mul(2).max(1);
        meter.within(if allowance.is_contended { work } else { u64::MAX }, job)
    }
}

/// Runs a turn that should end by itself. If others are waiting, and it goes on for far longer than it was
/// allowed and than a linear job on a pair of this size would, it is interrupted.
pub(super) fn interruptible<T>(
    allowance: Allowance,
    size: usize,
    meter: &mut Meter,
    turn: impl FnOnce(&mut Meter) -> Metered<T>,
) -> Metered<Option<T>> {
    let most = allowance.work.saturating_mul(FIRST_TURNS).saturating_add(LINEAR_WORK * size as u64);
    meter.within(if allowance.is_contended { most } else { u64::MAX }, turn)
}

struct Attempt<F> {
    job: F,
    tries: Tries,
}

/// The method that runs `job` to its end, in as many [`Tries`] as that takes.
pub(super) fn attempt<'q>(
    job: impl FnMut(&mut Meter) -> Metered<Turn> + Send + 'q,
) -> Beginning<'q> {
    attempt_from(0, job)
}

/// The same, where the first try gets at least this work.
pub(super) fn attempt_from<'q>(
    next_work: u64,
    job: impl FnMut(&mut Meter) -> Metered<Turn> + Send + 'q,
) -> Beginning<'q> {
    Ok(Some(Box::new(Attempt { job, tries: Tries { next_work } })))
}

impl<F: FnMut(&mut Meter) -> Metered<Turn>> Method for Attempt<F> {
    type Counterexample = Lasso<Valuation>;

    fn turn(&mut self, allowance: Allowance, meter: &mut Meter) -> Metered<Turn> {
        let longer = Allowance { work: allowance.work.saturating_mul(FIRST_TURNS), ..allowance };
        Ok(self.tries.next(longer, meter, &mut self.job)?.unwrap_or(Turn::Unfinished))
    }
}

struct InStages<'q, F> {
    begin: F,
    tries: Tries,
    begun: Option<Box<PairMethod<'q>>>,
}

/// The method that `begin` gives, where that may be so dear that it takes several [`Tries`].
pub(super) fn in_stages<'q>(
    size: usize,
    begin: impl FnMut(&mut Meter) -> Beginning<'q> + Send + 'q,
) -> Beginning<'q> {
    Ok(Some(Box::new(InStages { begin, tries: Tries::for_linear_job(size), begun: None })))
}

/// The method that `begin` gives once it has made B Büchi, in stages if that may take exponential time.
pub(super) fn converting_right<'q>(
    pair: &AutomatonPair,
    mut begin: impl FnMut(&mut Meter) -> Beginning<'q> + Send + 'q,
    meter: &mut Meter,
) -> Beginning<'q> {
    if stays_native(pair.right.automaton) { in_stages(pair.size(), begin) } else { begin(meter) }
}

impl<'q, F: FnMut(&mut Meter) -> Beginning<'q>> Method for InStages<'q, F> {
    type Counterexample = Lasso<Valuation>;

    fn turn(&mut self, allowance: Allowance, meter: &mut Meter) -> Metered<Turn> {
        if self.begun.is_none() {
            let Some(begun) = self.tries.next(allowance, meter, &mut self.begin)? else {
                return Ok(Turn::Unfinished);
            };
            self.begun = begun;
        }
        self.begun.as_mut().map_or(Ok(Turn::Done), |method| method.turn(allowance, meter))
    }

    fn answers_as(&self) -> Option<MethodName> {
        self.begun.as_ref()?.answers_as()
    }
}
