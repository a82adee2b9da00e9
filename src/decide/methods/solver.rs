//! The methods for formulas and circuits that need no decision diagrams.

use std::sync::Arc;

use super::wrappers::retried;
use crate::base::budget::{Halt, Meter, Metered};
use crate::decide::inclusion::{Inclusion, Method};
use crate::decide::scheduler::interruptible;
use crate::decide::witness::{Proof, Turn};
use crate::symbolic::{BoundedSearch, Rlive, contradict};

/// The work of the first attempt at implication, for each subformula. That is enough for a local edit.
const IMPLICATION_WORK: u64 = 400;
/// The work of the first attempt at a length of lasso, for each literal of its clauses.
const FIRST_LENGTH_WORK: u64 = 100;
/// The factor by which that work grows with each attempt.
const LENGTH_WORK_GROWTH: u64 = 4;

const NO_SYSTEM: Halt = Halt::Fault("the symbolic system is missing");

/// Proves that one formula implies another by rules on their shared structure.
pub(in crate::decide) fn implication<'q>(
    inclusion: &'q Inclusion<'q>,
    _: &mut Meter,
) -> Metered<Method<'q>> {
    let pair = &inclusion.pair;
    let (Some(a), Some(not_b)) = (pair.left.assertion(true), pair.right.assertion(false)) else {
        return Err(Halt::Skip("a side is not a formula"));
    };
    Ok(retried(IMPLICATION_WORK * pair.size() as u64, move |meter| {
        Ok(if contradict([a, not_b], meter)? {
            Turn::Included(Proof::Implication)
        } else {
            Turn::Done
        })
    }))
}

/// Bounded model checking, on lassos of doubling length. It cannot prove.
///
/// Ruling out a length that is slightly too short can be far harder than finding a longer lasso. So the lengths take
/// turns.
pub(in crate::decide) fn bmc<'q>(
    inclusion: &'q Inclusion<'q>,
    meter: &mut Meter,
) -> Metered<Method<'q>> {
    let system = inclusion.system.get().ok_or(NO_SYSTEM)?;
    let mut search = BoundedSearch::new(Arc::clone(system), meter);
    let step_size = system.size();
    let first_attempt =
        move |length: usize| (FIRST_LENGTH_WORK * (length * step_size) as u64, length);
    // The lengths that are not ruled out, each after the work of its next attempt.
    let mut open = vec![first_attempt(1)];
    let mut longest = 1;
    Ok(Box::new(move |_, meter| {
        let Some(next) = open.iter_mut().min() else { return Ok(Turn::Done) };
        let (work, length) = *next;
        next.0 = work.saturating_mul(LENGTH_WORK_GROWTH);
        match meter.within(work, |meter| search.lasso(length, meter))? {
            Some(Some(word)) => {
                return Ok(Turn::refuted_symbolically(word));
            }
            Some(None) => open.retain(|&(_, other)| other > length),
            None => {}
        }
        if length == longest && 2 * length * step_size <= meter.tuning().max_unrolled_literals {
            longest *= 2;
            open.push(first_attempt(longest));
        }
        Ok(Turn::Unfinished)
    }))
}

/// The complete search of the symbolic system for a fair run.
pub(in crate::decide) fn rlive<'q>(
    inclusion: &'q Inclusion<'q>,
    meter: &mut Meter,
) -> Metered<Method<'q>> {
    let system = inclusion.system.get().ok_or(NO_SYSTEM)?;
    let mut search = Rlive::new(Arc::clone(system), meter)?;
    let size = system.size();
    Ok(Box::new(move |allowance, meter| {
        let result =
            interruptible(allowance, size, meter, |meter| search.advance(allowance.work, meter))?;
        Ok(result.map_or(Turn::Unfinished, |result| Turn::of_search(result, Proof::Invariant)))
    }))
}
