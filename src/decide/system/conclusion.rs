//! From a system to a confirmed verdict.

use super::System;
use super::bad_prefix::bad_length;
use super::binding::{Binding, Trail, Witness};
use super::property::Property;
use super::search::search;
use super::shortening::shortened;
use crate::automaton::label::Atom;
use crate::automaton::{Run, Word};
use crate::base::budget::{Halt, Meter, Metered, ensure};
use crate::base::store::Id;
use crate::decide::scheduler::Answer;
use crate::decide::vacuity::vacuous_parts;
use crate::decide::{Conclusion, Vacuity, Verdict};
use crate::formula::Ltl;
use crate::language::{Aligned, Relation};

/// The least work for finding the bad prefix of a run. It gets the work of the check besides.
const MIN_WORK: u64 = 100_000;

/// The verdict, and the run behind a counterexample. `property` must have the binding's language.
pub(crate) fn conclude_system<S: System, P: Property>(
    binding: &Binding<S>,
    property: &P,
    meter: &mut Meter,
) -> Metered<(Conclusion, Option<Run<S::State>>)> {
    binding.memo.map_or(Ok(()), |memo| memo.borrow_mut().charge_to(meter))?;
    let (by, counterexample) = match search(binding, property, meter)? {
        Answer::Included { by, .. } => (by, None),
        Answer::NotIncluded { by, counterexample, .. } => (by, Some(counterexample)),
    };
    let (word, violated, run) = match counterexample {
        None => {
            meter.poll()?;
            return Ok((Conclusion::new(Verdict::Included, by), None));
        }
        Some(Witness::BadPrefix) => {
            let prefix = binding.bad_prefix.get().ok_or(Halt::Fault("a bad prefix was lost"))?;
            (prefix.word.clone(), prefix.violated.clone(), None)
        }
        Some(Witness::Run(trail)) => {
            let trail = trail.normalised();
            confirm(binding, &trail, meter)?;
            let trail = shortened(binding, property, trail, meter)?;
            meter.after_verdict(MIN_WORK + meter.work_of_all(), |meter| {
                keep_bad_prefix_of(&trail, binding, property, meter)
            })?;
            let letters = trail.map(|(_, letter)| letter.clone());
            let violated = binding.specification.violation(&letters, &mut Meter::unlimited())?;
            let run = Run(trail.map(|(state, _)| state.clone()));
            (Word { alphabet: binding.alphabet.clone(), letters }, violated, Some(run))
        }
    };
    Ok((Conclusion { violated, ..Conclusion::new(Verdict::NotIncluded(word), by) }, run))
}

fn confirm<S: System>(
    binding: &Binding<S>,
    trail: &Trail<S::State>,
    meter: &mut Meter,
) -> Metered<()> {
    let _span = tracing::info_span!("confirm").entered();
    if !binding.has_run(trail, meter)? {
        return Err(binding.changed_answers());
    }
    let letters = trail.map(|(_, letter)| letter.clone());
    ensure(!binding.specification.accepts(&letters, meter)?, "a counterexample failed its check")
}

/// The depth-first search may have come upon a fault of safety before the breadth-first one did.
fn keep_bad_prefix_of<S: System, P: Property>(
    trail: &Trail<S::State>,
    binding: &Binding<S>,
    property: &P,
    meter: &mut Meter,
) -> Metered<()> {
    if binding.bad_prefix.get().is_some() || binding.relation == Relation::Empty {
        return Ok(());
    }
    let steps = trail.iter().chain(&trail.cycle);
    let letters = steps.clone().map(|(_, letter)| binding.as_specified(letter));
    if let Some(length) = bad_length(property, letters, meter)? {
        binding.keep_bad_prefix(steps.take(length).cloned().collect(), meter)?;
    }
    Ok(())
}

/// For a system that is included. `None` if the specification is no formula.
pub(crate) fn system_vacuity<S: System>(
    checked: &Binding<S>,
    meter: &mut Meter,
) -> Metered<Option<Vacuity>> {
    let Aligned { language, atoms } = &checked.specification;
    let Some(formula) = language.as_formula() else { return Ok(None) };
    let passes = |changed: &Ltl, atoms, meter: &mut Meter| {
        let binding = checked.aside(Aligned { language: changed.into(), atoms });
        let answer = search(&binding, changed, meter);
        match binding.failure.into_inner() {
            Some(failure) => Err(checked.end_with(failure)),
            None => Ok(answer?.is_included()),
        }
    };
    vacuous_parts((formula, atoms), Atom::new(checked.alphabet.len()), passes, meter).map(Some)
}
