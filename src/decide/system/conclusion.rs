//! Takes a system to a confirmed verdict.

use super::State;
use super::bad_prefix::bad_length;
use super::binding::{Binding, LabelledRun, Turn, Witness};
use super::breadth_first::BreadthFirst;
use super::caches::StepCache;
use super::depth_first::DepthFirst;
use super::property::{AnyProperty, Property};
use super::shortening::shorten;
use super::unfolding::Unfolding;
use crate::automaton::Word;
use crate::automaton::label::Atom;
use crate::base::budget::{Halt, Meter, Metered, ensure};
use crate::base::store::Id;
use crate::decide::schedule::{SystemSearch, for_system};
use crate::decide::scheduler::{Allowance, Answer, Scheduler, Task};
use crate::decide::vacuity::vacuous_parts;
use crate::decide::{Conclusion, Vacuity, Verdict};
use crate::formula::Ltl;
use crate::language::{Aligned, Relation};

/// The search for the bad prefix of a run gets this work in addition to the work of the check.
const MIN_WORK: u64 = 100_000;

/// Lets the searches take turns, and confirms a counterexample. Its run is left in the binding.
pub(crate) fn conclude_system<S: State>(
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
        Answer::NotIncluded { by, counterexample: Witness::Run(run), .. } => {
            let run = run.normalised();
            confirm(binding, &run, meter)?;
            refuted_by(run, binding, by)
        }
    }
}

fn refuted_by<S: State>(
    run: LabelledRun<S>,
    binding: &Binding<S>,
    by: &'static str,
) -> Metered<Conclusion> {
    let letters = run.map(|(_, letter)| letter.clone());
    let violated = binding.specification.violation(&letters, &mut Meter::unlimited())?;
    binding.run.replace(Some(run));
    let word = Word { alphabet: binding.alphabet.clone(), letters };
    Ok(Conclusion { violated, ..Conclusion::new(Verdict::NotIncluded(word), by) })
}

/// Shortens the run of a system that [`conclude_system`] has refuted, and looks for a bad prefix of that run.
pub(crate) fn shorten_run<S: State>(
    refuted: Conclusion,
    binding: &Binding<S>,
    meter: &mut Meter,
) -> Metered<Conclusion> {
    let Some(mut run) = binding.run.take() else { return Ok(refuted) };
    match binding.property(meter)? {
        AnyProperty::Formula(formula) => improve(&mut run, binding, formula, meter)?,
        AnyProperty::Automaton(automaton) => improve(&mut run, binding, automaton, meter)?,
    }
    refuted_by(run, binding, refuted.by)
}

fn confirm<S: State>(binding: &Binding<S>, run: &LabelledRun<S>, meter: &mut Meter) -> Metered<()> {
    let _span = tracing::info_span!("confirm").entered();
    if !binding.has_run(run, meter)? {
        return Err(binding.changed_answers());
    }
    let letters = run.map(|(_, letter)| letter.clone());
    ensure(!binding.specification.accepts(&letters, meter)?, "a counterexample failed its check")
}

fn improve<S: State, P: Property>(
    run: &mut LabelledRun<S>,
    binding: &Binding<S>,
    property: &P,
    meter: &mut Meter,
) -> Metered<()> {
    shorten(run, binding, property, meter)?;
    if binding.bad_prefix.get().is_some() || binding.relation == Relation::Empty {
        return Ok(());
    }
    // The depth-first search may have found a violation of safety before the breadth-first search did.
    meter.after_verdict(MIN_WORK + meter.total_work(), |meter| {
        let steps = run.iter().chain(&run.cycle);
        let letters = steps.clone().map(|(_, letter)| binding.as_specified(letter));
        if let Some(length) = bad_length(property, letters, meter)? {
            binding.keep_bad_prefix(steps.take(length).cloned().collect(), meter)?;
        }
        Ok(())
    })?;
    Ok(())
}

/// For a system that is included. Returns `None` if the specification is not a formula.
pub(crate) fn system_vacuity<S: State>(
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

type Method<'a, State> = Box<dyn FnMut(Allowance, &mut Meter) -> Metered<Turn<State>> + 'a>;

/// `property` must have the language of the binding's specification.
pub(super) fn search<'a, S: State, P: Property>(
    binding: &'a Binding<'a, S>,
    property: &'a P,
    meter: &mut Meter,
) -> Metered<Answer<(), Witness<S>>> {
    let is_safety = property.expects_bad_prefix();
    let plan =
        for_system(if is_safety { SystemSearch::BreadthFirst } else { SystemSearch::DepthFirst });
    let begin = |task: &Task<SystemSearch>, meter: &mut Meter| -> Metered<Method<'a, S>> {
        let (mut source, complement) = Unfolding::new(binding, property, meter)?;
        if task.begin == SystemSearch::BreadthFirst {
            let mut search = BreadthFirst::new(source, complement, is_safety, meter);
            return Ok(Box::new(move |allowance, meter| search.advance(allowance.work, meter)));
        }
        if !is_safety {
            source.cache = StepCache::within(meter.memory_limit());
        }
        let mut search = DepthFirst::new(source, complement, meter);
        Ok(Box::new(move |allowance, meter| search.advance(allowance.work, meter)))
    };
    let scheduler = Scheduler::new(&plan, &binding.options.selection, begin, meter);
    scheduler.run_alone(meter.tuning().opening_work, meter).map_err(|halt| binding.blame(halt))
}
