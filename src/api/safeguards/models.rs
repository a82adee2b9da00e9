//! The safeguards for models and invariants. No run of a model may make an expression fail, and each counterexample must
//! stand when the model's own expressions are evaluated on it.

use std::sync::Arc;

use super::dead_ends::{Objection, on_finite_runs};
use super::questions::{alone, for_further_questions, no_run_refusal};
use crate::automaton::label::{Atom, Formula};
use crate::base::budget::{Halt, Meter, Metered, ensure};
use crate::base::error::{Allow, Error};
use crate::base::store::Id;
use crate::circuit::{Circuit, Purpose};
use crate::decide::options::Options;
use crate::decide::{Conclusion, Verdict};
use crate::formula::Ltl;
use crate::language::{Aligned, Alignment, Pair, Side};
use crate::model::{Model, Valuations};
use crate::symbolic::are_satisfiable;

/// The error that the reader has left open: a mixture of types, or what some run causes, such as an assignment outside a
/// variable's range.
pub(in crate::api) fn model_error(
    model: &Arc<Model>,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Option<Error>> {
    if let Some(refusal) = model.mixed_types().filter(|_| !options.allows(Allow::MixedTypes)) {
        return Ok(Some(refusal));
    }
    let _span = tracing::info_span!("errors").entered();
    let encodings = model.own_encodings();
    let circuit = Circuit::of_model(model, &encodings, Purpose::Errors, meter)?;
    // Most models have no error at any step, reachable or not.
    if are_satisfiable(
        &circuit.gates,
        &[&circuit.constraints[..], &circuit.outputs].concat(),
        meter,
    )? {
        let never = Ltl::never();
        let right =
            Aligned { language: (&never).into(), atoms: vec![Atom::new(circuit.inputs().len())] };
        let pair = Pair { alphabet: &circuit.alphabet, left: alone((&circuit).into()), right };
        if let Verdict::NotIncluded(word) =
            on_finite_runs(&pair, &for_further_questions(options), meter)?.verdict
        {
            let error = Valuations::new(model, &encodings, &circuit.alphabet)
                .first_error(&word.letters.prefix, meter)?;
            return error.map(Some).ok_or(Halt::Fault("an error of a model was not confirmed"));
        }
    }
    model.is_free_of_errors.get_or_init(|| ());
    Ok(None)
}

/// An invariant speaks of finite runs, so it says something as soon as there is a first step.
pub(in crate::api) fn first_step_objection(
    circuit: &Circuit,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Option<Objection>> {
    if circuit.constraints.is_empty() || options.allows(Allow::Empty) {
        return Ok(None);
    }
    let latches = (circuit.inputs().len()..).map(Atom::new).zip(&circuit.latches);
    let resets =
        latches.filter_map(|(atom, latch)| Some(Formula::atom(atom).negated_if(!latch.initial?)));
    if are_satisfiable(
        &circuit.gates,
        &Vec::from_iter(resets.chain(circuit.constraints.iter().copied())),
        meter,
    )? {
        return Ok(None);
    }
    let name = circuit.file.as_deref().unwrap_or("A");
    Ok(Some(Objection::Refusal(no_run_refusal(name, "no first step meets its constraints"))))
}

/// Evaluates the models of a question on its counterexample. Returns a refusal if an automaton has supplied a word that
/// gives the variables impossible values.
pub(in crate::api) fn confirm_on_models(
    alignment: &Alignment,
    conclusion: &Conclusion,
    meter: &mut Meter,
) -> Metered<Option<Error>> {
    let Verdict::NotIncluded(word) = &conclusion.verdict else { return Ok(None) };
    let Some(encodings) = word.alphabet.encoded_variables() else { return Ok(None) };
    let pair = alignment.pair().direction(conclusion.accepted_by);
    for (side, aligned) in [(Side::Left, &pair.left), (Side::Right, &pair.right)] {
        // A side that hides variables rejects the word for all their values, which no evaluation can show.
        let Some(model) = aligned.language.as_circuit().and_then(|circuit| circuit.model.as_ref())
        else {
            continue;
        };
        let valuations = Valuations::new(model, encodings, &word.alphabet);
        let is_run = valuations.are_run(&word.letters, conclusion.finite_run, meter)?;
        if side == Side::Left {
            ensure(is_run, "a counterexample is no run of its model")?;
        } else if word.alphabet.len() == pair.alphabet.len() {
            ensure(!is_run, "a counterexample is a run of both models")?;
            if pair.left.language.as_automaton().is_some()
                && !valuations.are_consistent(&word.letters, meter)?
            {
                let message =
                    "the automaton has a word that no values of the model's variables give";
                return Ok(Some(
                    Error::invalid(message)
                        .hint("state the property as a formula, whose comparisons are evaluated"),
                ));
            }
        }
    }
    Ok(None)
}
