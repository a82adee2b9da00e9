//! The methods that compare two circuits in their miter.

use std::sync::atomic::AtomicBool;

use super::rounds::in_rounds;
use super::wrappers::stepwise;
use crate::base::budget::{Halt, Meter, Metered};
use crate::decide::circuit_word::completed;
use crate::decide::inclusion::{Inclusion, Method};
use crate::decide::witness::{Proof, Turn};
use crate::diagrams::Encoded;
use crate::symbolic::{Correspondence, Demands, Failure, Finding, Miter, RandomRuns, Rlive};

/// The work of the first turn of signal correspondence, for each gate. That is enough for an optimised copy.
const CORRESPONDENCE_WORK: u64 = 4000;

fn miter(inclusion: &Inclusion, meter: &mut Meter) -> Metered<Miter> {
    let pair = &inclusion.pair;
    if pair.left.language.as_circuit().and(pair.right.language.revealed().as_circuit()).is_none() {
        return Err(Halt::Skip("a side is not a circuit"));
    }
    Miter::new(inclusion.transition_systems()?, meter)
}

/// The end of a method that has seen an invariant of the miter fail.
fn after(
    failure: Failure,
    miter: &Miter,
    inclusion: &Inclusion,
    meter: &mut Meter,
) -> Metered<Turn> {
    let word = match miter.is_b_deterministic {
        true => failure.word(miter, inclusion.pair.alphabet.len(), meter)?,
        false => None,
    };
    Ok(word.map_or(Turn::Done, Turn::refuted_symbolically))
}

/// Signal correspondence. If it leaves some outputs open, it leaves the reduced miter to [`outputs`].
pub(in crate::decide) fn correspondence<'q>(
    inclusion: &'q Inclusion<'q>,
    meter: &mut Meter,
) -> Metered<Method<'q>> {
    let miter = miter(inclusion, meter)?;
    let first_work = CORRESPONDENCE_WORK * miter.size() as u64;
    let begin = move |meter: &mut Meter| Correspondence::new(miter.clone(), meter);
    Ok(stepwise(first_work, begin, |search, meter| {
        Ok(match search.step(meter)? {
            Finding::Reduced(reduced, _) if reduced.claim_count() == 0 => {
                Some(Turn::Included(Proof::Invariant))
            }
            Finding::Nothing | Finding::Reduced(_, true) => None,
            Finding::Reduced(reduced, false) => {
                tracing::info!(
                    "{} of {} claims are left",
                    reduced.claim_count(),
                    search.miter.claim_count()
                );
                inclusion.reduced_miter.get_or_init(|| *reduced);
                Some(Turn::Done)
            }
            Finding::Failure(failure) => Some(after(failure, &search.miter, inclusion, meter)?),
        })
    }))
}

/// Random simulation, which finds faults that are too deep for the solver. It cannot prove.
pub(in crate::decide) fn random_runs<'q>(
    inclusion: &'q Inclusion<'q>,
    meter: &mut Meter,
) -> Metered<Method<'q>> {
    let miter = miter(inclusion, meter)?;
    if !miter.is_b_deterministic {
        return Err(Halt::Skip("B is not deterministic"));
    }
    let begin = move |meter: &mut Meter| Ok((RandomRuns::new(&miter, meter)?, miter.clone()));
    Ok(stepwise(0, begin, |(runs, miter), meter| match runs.failure(miter) {
        Some(failure) => after(failure, miter, inclusion, meter).map(Some),
        None => Ok((!runs.advance(miter, meter)?).then_some(Turn::Done)),
    }))
}

/// Runs rlive on each output, constraint and fairness constraint of B, in its own cone of the miter.
pub(in crate::decide) fn outputs<'q>(
    inclusion: &'q Inclusion<'q>,
    meter: &mut Meter,
) -> Metered<Method<'q>> {
    let miter =
        inclusion.reduced_miter.get().cloned().map_or_else(|| miter(inclusion, meter), Ok)?;
    let is_b_deterministic = miter.is_b_deterministic;
    // A simulation completes the word later. It recovers free initial values from the outputs.
    let needs_outputs =
        inclusion.pair.left.language.as_circuit().is_some_and(|a| !a.is_deterministic());
    let is_proved = (0..miter.claim_count()).map(|_| AtomicBool::new(false)).collect();
    let mut search = in_rounds(is_proved, Proof::Invariant, meter, move |claim, meter| {
        let demands = Demands {
            systems: vec![(miter.violations(claim, needs_outputs, meter)?, true)],
            ..Demands::default()
        };
        let mut search =
            Rlive::new(demands.system(inclusion.pair.alphabet.len(), meter)?.into(), meter)?;
        Ok(Box::new(move |work, meter| search.advance(work, meter)))
    });
    // Another run of a nondeterministic B may accept the word. Testing that takes turns too.
    let mut test: Option<Method<'q>> = None;
    Ok(Box::new(move |allowance, meter| {
        if let Some(test) = &mut test {
            return test(allowance, meter);
        }
        match search(allowance, meter)? {
            Turn::NotIncluded(candidate) if !is_b_deterministic => {
                let systems = inclusion.transition_systems()?;
                test = Some(stepwise(
                    0,
                    move |meter| Encoded::new(systems, meter),
                    move |b, meter| {
                        let word =
                            completed(&inclusion.pair, candidate.word.clone(), meter)?.letters;
                        Ok(Some(if b.accepts(&word, meter)? {
                            Turn::Done
                        } else {
                            Turn::refuted_symbolically(word)
                        }))
                    },
                ));
                Ok(Turn::Unfinished)
            }
            turn => Ok(turn),
        }
    }))
}
