//! From a system to a confirmed verdict.

use super::System;
use super::bad_prefix::bad_length;
use super::binding::{Binding, Trail, Witness};
use super::property::{AnyProperty, Property};
use super::search::search;
use super::shortening::shorten;
use crate::automaton::Word;
use crate::automaton::label::Atom;
use crate::base::budget::{Halt, Meter, Metered, ensure};
use crate::base::store::Id;
use crate::decide::scheduler::Answer;
use crate::decide::vacuity::vacuous_parts;
use crate::decide::{Conclusion, Vacuity, Verdict};
use crate::formula::Ltl;
use crate::language::{Aligned, Relation};

/// The search for the bad prefix of a run gets this work in addition to the work of the check.
const MIN_WORK: u64 = 100_000;

/// Lets the searches take turns, and confirms a counterexample. Its run is left in the binding.
pub(crate) fn conclude_system<S: System>(
    binding: &Binding<S>,
    meter: &mut Meter,
) -> Metered<Conclusion> {
    if let Some(memo) = binding.memo {
        memo.borrow_mut().charge_to(meter)?;
    }
    let answer = match binding.property(meter)? {
        AnyProperty::Formula(formula) => {
            search(binding, formula, meter).map_err(Halt::limit_as_unknown)?
        }
        AnyProperty::Automaton(automaton) => search(binding, automaton, meter)?,
    };
    match answer {
        Answer::Included { by, .. } => {
            meter.poll()?;
            Ok(Conclusion::new(Verdict::Included, by))
        }
        Answer::NotIncluded { by, counterexample: Witness::BadPrefix, .. } => {
            let prefix = binding.bad_prefix.get().ok_or(Halt::Fault("a bad prefix was lost"))?;
            let verdict = Verdict::NotIncluded(prefix.word.clone());
            Ok(Conclusion { violated: prefix.violated.clone(), ..Conclusion::new(verdict, by) })
        }
        Answer::NotIncluded { by, counterexample: Witness::Run(trail), .. } => {
            let trail = trail.normalised();
            confirm(binding, &trail, meter)?;
            refuted_by(trail, binding, by)
        }
    }
}

fn refuted_by<S: System>(
    trail: Trail<S::State>,
    binding: &Binding<S>,
    by: &'static str,
) -> Metered<Conclusion> {
    let letters = trail.map(|(_, letter)| letter.clone());
    let violated = binding.specification.violation(&letters, &mut Meter::unlimited())?;
    binding.run.replace(Some(trail));
    let word = Word { alphabet: binding.alphabet.clone(), letters };
    Ok(Conclusion { violated, ..Conclusion::new(Verdict::NotIncluded(word), by) })
}

/// Shortens the run of a system that [`conclude_system`] has refuted, and looks for a bad prefix of that run.
pub(crate) fn shorten_run<S: System>(
    refuted: Conclusion,
    binding: &Binding<S>,
    meter: &mut Meter,
) -> Metered<Conclusion> {
    let Some(mut trail) = binding.run.take() else { return Ok(refuted) };
    match binding.property(meter)? {
        AnyProperty::Formula(formula) => improve(&mut trail, binding, formula, meter)?,
        AnyProperty::Automaton(automaton) => improve(&mut trail, binding, automaton, meter)?,
    }
    refuted_by(trail, binding, refuted.by)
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

fn improve<S: System, P: Property>(
    trail: &mut Trail<S::State>,
    binding: &Binding<S>,
    property: &P,
    meter: &mut Meter,
) -> Metered<()> {
    shorten(trail, binding, property, meter)?;
    if binding.bad_prefix.get().is_some() || binding.relation == Relation::Empty {
        return Ok(());
    }
    // The depth-first search may have found a violation of safety before the breadth-first search did.
    meter.after_verdict(MIN_WORK + meter.total_work(), |meter| {
        let steps = trail.iter().chain(&trail.cycle);
        let letters = steps.clone().map(|(_, letter)| binding.as_specified(letter));
        if let Some(length) = bad_length(property, letters, meter)? {
            binding.keep_bad_prefix(steps.take(length).cloned().collect(), meter)?;
        }
        Ok(())
    })?;
    Ok(())
}

/// For a system that is included. Returns `None` if the specification is not a formula.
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
