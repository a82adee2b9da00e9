//! The same safeguards for a system that is unfolded on demand.

use super::dead_ends::{Stage, dead_end_refusal, finite_specification};
use super::no_run::no_run_refusal;
use super::questions::has_word;
use crate::base::allow::Allow;
use crate::base::budget::{Meter, Metered};
use crate::base::error::Error;
use crate::decide::options::Options;
use crate::decide::prepare::PreparedAutomaton;
use crate::decide::system::{Binding, System, prefix_violation, why_no_run};
use crate::language::{LanguageCow, Relation};

const NAME: &str = "the system";

/// For a system that is included in its specification.
pub(in crate::api) fn system_refusal<S: System>(
    binding: &Binding<S>,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Option<Error>> {
    if binding.relation != Relation::Included {
        return Ok(None);
    }
    let mut refusal = None;
    if binding.has_met_dead_end() && !options.allows(Allow::DeadEnds) {
        refusal = violating_run(binding, options, meter)?;
    }
    if refusal.is_none() && !options.allows(Allow::Empty) {
        refusal = why_no_run(binding, meter)?.map(|cause| no_run_refusal(NAME, &cause));
    }
    if refusal.is_some() && !has_word(binding.specification.language, options, meter)? {
        return Ok(None);
    }
    Ok(refusal)
}

fn violating_run<S: System>(
    binding: &Binding<S>,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Option<Error>> {
    let specification = &binding.specification;
    for stage in Stage::ALL {
        let word = match finite_specification(specification.language, stage, meter)? {
            Some((LanguageCow::Formula(weak), _)) => {
                binding.finite_counterexample(((&*weak).into(), &*weak), meter)?
            }
            Some((LanguageCow::Automaton(prefixes), _)) => {
                let prepared = PreparedAutomaton::unprepared(prefixes.into());
                let ready = prepared.ready(meter)?;
                binding.finite_counterexample(((&*prepared.automaton).into(), &*ready), meter)?
            }
            _ => None,
        };
        if let Some(word) = word {
            let violated = prefix_violation(specification, &word.letters, meter)?;
            return Ok(Some(
                binding
                    .lacking()
                    .filter(|_| !options.allows(Allow::FreePropositions))
                    .unwrap_or_else(|| dead_end_refusal(NAME, &word, None, violated.as_ref())),
            ));
        }
    }
    Ok(None)
}
