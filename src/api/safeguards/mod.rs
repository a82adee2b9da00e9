//! The safeguards against an "included" that a broken system could have earned.
//!
//! Inclusion concerns only infinite words. So a system also passes if it stops after it goes wrong, if it has no run
//! at all, or if it is a controller that refuses the inputs which it cannot serve. Each safeguard is a further question
//! to the portfolio, under the budget of the check.

mod controller;
mod dead_ends;
mod hyper;
mod models;
mod questions;

use self::dead_ends::{FiniteSpecification, Reading, dead_end_refusal};
use self::questions::{has_word, no_run_refusal, why_automaton_is_empty, why_circuit_is_empty};
use crate::base::budget::{Meter, Metered};
use crate::base::error::Allow;
use crate::decide::Question;
use crate::decide::options::Options;
use crate::decide::system::{Binding, State, prefix_violation, why_no_run};
use crate::language::{Language, Relation};
use crate::transform::analysis::emptiness::Liveness;
use crate::transform::existential;

pub(super) use dead_ends::{Objection, on_finite_runs};
pub(super) use hyper::{Runs, dead_end_among_traces, runs_of_models};
pub(super) use models::{confirm_on_models, first_step_objection, model_error};

/// The safeguards that every kind of model must pass. `name` is what messages call the model.
///
/// If the model may have dead ends, `finite_violation` looks for a run into a dead end that the given specification
/// rejects. `why_no_run` says why the model has no run, if it has none.
fn objection(
    name: &str,
    specification: Language,
    finite_violation: Option<
        impl Fn(FiniteSpecification, &mut Meter) -> Metered<Option<Objection>>,
    >,
    why_no_run: impl FnOnce(&mut Meter) -> Metered<Option<String>>,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Option<Objection>> {
    let mut objection = None;
    if let Some(finite_violation) = finite_violation.filter(|_| !options.allows(Allow::DeadEnds)) {
        for reading in [Reading::Weak, Reading::Prefixes] {
            if objection.is_none()
                && let Some(finite) = FiniteSpecification::new(specification, reading, meter)?
            {
                objection = finite_violation(finite, meter)?;
            }
        }
    }
    if objection.is_none()
        && !options.allows(Allow::Empty)
        && let Some(cause) = why_no_run(meter)?
    {
        objection = Some(Objection::Refusal(no_run_refusal(name, &cause)));
    }
    // A check against a specification without words is a test of emptiness, which these models pass rightly.
    if objection.is_some() && !has_word(specification.revealed(), options, meter)? {
        return Ok(None);
    }
    Ok(objection)
}

/// For a question about languages whose verdict is "included".
pub(super) fn language_objection(
    question: &Question,
    meter: &mut Meter,
) -> Metered<Option<Objection>> {
    let Question { pair, relation, options, .. } = question;
    let a = pair.left.language;
    let b = pair.right.language;
    let is_model_check = matches!(
        (a, b.revealed()),
        (Language::Automaton(_) | Language::Circuit(_), Language::Formula(_))
            | (Language::Circuit(_), Language::Automaton(_))
    );
    if !is_model_check || *relation != Relation::Included {
        return Ok(None);
    }
    let _span = tracing::info_span!("safeguards").entered();
    if let Some(origin) = b.revealed().as_formula().and_then(|formula| formula.tlsf.as_ref()) {
        let refusal = controller::refusal(pair, origin, options, meter)?;
        // A controller that accepts every input has runs, and none of them stops.
        if refusal.is_some() || !options.allows(Allow::DeadEnds) {
            return Ok(refusal.map(Objection::Refusal));
        }
    }
    let is_known_live = question.prepared.left.map(|left| &left.runs_for_ever);
    if is_known_live.is_some_and(|known| known.get().is_some())
        || options.allows(Allow::DeadEnds) && options.allows(Allow::Empty)
    {
        return Ok(None);
    }
    let (finite_runs, no_run) = match a {
        Language::Automaton(automaton) => {
            let plain = existential(automaton, meter)?;
            let liveness = Liveness::of(&plain, meter)?;
            let finite_runs = dead_ends::of_automaton(automaton, &liveness, options, meter)?;
            (finite_runs, why_automaton_is_empty(automaton, &liveness, meter)?)
        }
        Language::Circuit(circuit) => (
            dead_ends::of_circuit(circuit, options, meter)?,
            why_circuit_is_empty(circuit, question, meter)?,
        ),
        Language::Formula(_) | Language::Projection(_) => (None, None),
    };
    if let (None, None, Some(known)) = (&finite_runs, no_run, is_known_live) {
        known.get_or_init(|| ());
    }
    let finite_violation = finite_runs.map(|runs| {
        move |finite, meter: &mut Meter| {
            dead_ends::violation(runs.get(), finite, pair, options, meter)
        }
    });
    let why_no_run = |_: &mut Meter| Ok(no_run.map(str::to_owned));
    objection(a.file().unwrap_or("A"), b, finite_violation, why_no_run, options, meter)
}

/// For a system whose verdict is "included".
pub(super) fn system_objection<S: State>(
    binding: &Binding<S>,
    meter: &mut Meter,
) -> Metered<Option<Objection>> {
    const NAME: &str = "the system";
    let Binding { specification, relation, options, .. } = binding;
    if *relation != Relation::Included {
        return Ok(None);
    }
    let finite_violation = |finite: FiniteSpecification, meter: &mut Meter| {
        let Some(word) = binding.finite_counterexample(finite.language.get(), meter)? else {
            return Ok(None);
        };
        let violated = prefix_violation(specification, &word.letters, meter)?;
        let refusal = binding.admit_free_propositions().err();
        let refusal =
            refusal.unwrap_or_else(|| dead_end_refusal(NAME, &word, None, violated.as_ref()));
        Ok(Some(Objection::Refusal(refusal)))
    };
    let finite_violation = binding.has_met_dead_end().then_some(finite_violation);
    let why_no_run = |meter: &mut Meter| why_no_run(binding, meter);
    objection(NAME, specification.language, finite_violation, why_no_run, options, meter)
}
