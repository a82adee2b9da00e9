//! The safeguards for the models of a HyperLTL property.

use super::dead_ends::{
    self, FiniteSpecification, Objection, Reading, always_goes_on, dead_end_refusal,
};
use super::questions::{NO_FAIR_RUN, has_run, no_run_refusal, why_automaton_is_empty};
use crate::automaton::Word;
use crate::automaton::label::Alphabet;
use crate::base::budget::{Meter, Metered};
use crate::base::error::{Allow, Error};
use crate::decide::Verdict;
use crate::decide::options::Options;
use crate::hyper::Binding;
use crate::language::{Language, Pair};
use crate::transform::analysis::emptiness::Liveness;
use crate::transform::existential;

const NAME: &str = "the model";

/// Whether each model has an infinite run.
pub(in crate::api) enum Runs {
    Exist,
    Undecided,
    /// One has none, and this is its refusal.
    Lacking(Error),
}

pub(in crate::api) fn runs_of_models(
    binding: &Binding,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Runs> {
    let _span = tracing::info_span!("safeguards").entered();
    let mut runs = Runs::Exist;
    for language in binding.languages() {
        let cause = match language {
            Language::Circuit(circuit) => match has_run(circuit, options, meter)? {
                Some(has_run) => (!has_run).then_some(NO_FAIR_RUN),
                None => {
                    runs = Runs::Undecided;
                    None
                }
            },
            Language::Automaton(automaton) => why_automaton_is_empty(
                automaton,
                &Liveness::of(&*existential(automaton, meter)?, meter)?,
                meter,
            )?,
            Language::Formula(_) | Language::Projection(_) => None,
        };
        if let Some(cause) = cause {
            return Ok(Runs::Lacking(no_run_refusal(language.file().unwrap_or(NAME), cause)));
        }
    }
    Ok(runs)
}

/// For a universal property without an alternation, whose reduction `pair` holds: the refusal if some runs violate the property,
/// and one of them then stops.
pub(in crate::api) fn dead_end_among_traces(
    binding: &Binding,
    pair: &Pair,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Option<Error>> {
    let (Some(product), Language::Formula(_)) =
        (pair.left.language.as_circuit(), pair.right.language)
    else {
        return Ok(None);
    };
    if options.allows(Allow::DeadEnds) || !may_stop(binding, options, meter)? {
        return Ok(None);
    }
    let Some(runs) = dead_ends::of_circuit(product, options, meter)? else { return Ok(None) };
    for reading in [Reading::Weak, Reading::Prefixes] {
        if let Some(finite) = FiniteSpecification::new(pair.right.language, reading, meter)?
            && let Some(Objection::Violation(violation)) =
                dead_ends::violation(runs.get(), finite, pair, options, meter)?
            && let Verdict::NotIncluded(Word { alphabet, letters }) = violation.verdict
        {
            let word = Word {
                alphabet: Alphabet { legend: binding.legend(&alphabet), ..alphabet },
                letters,
            };
            return Ok(Some(dead_end_refusal(
                NAME,
                &word.with_values(),
                None,
                violation.violated.as_ref(),
            )));
        }
    }
    Ok(None)
}

/// Whether a model may have a dead end. In an automaton with rejecting runs, a dead end is a usual way to reject, and the product
/// cannot tell it from the dead ends of the other models.
fn may_stop(binding: &Binding, options: &Options, meter: &mut Meter) -> Metered<bool> {
    let mut may_stop = false;
    for language in binding.languages() {
        may_stop |= language.as_circuit().is_some_and(|circuit| !always_goes_on(circuit));
        if let Some(automaton) = language.as_automaton() {
            let plain = existential(automaton, meter)?;
            let liveness = Liveness::of(&plain, meter)?;
            match dead_ends::of_automaton(automaton, &liveness, options, meter)? {
                Some(_) => may_stop = true,
                None if liveness.dead_ends().is_empty() => {}
                None => return Ok(false),
            }
        }
    }
    Ok(may_stop)
}
