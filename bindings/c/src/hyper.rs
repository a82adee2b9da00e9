//! HyperLTL.

use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;

use inclusion::{HyperLtl, HyperOutcome, HyperVerdict, Traces, hyper};

use crate::boundary::{self, borrowed, owned, required};
use crate::failure::{c_string, guarded};
use crate::language::InclusionLanguage;
use crate::options::{InclusionOptions, InclusionStats, resolved};
use crate::outcome::InclusionVerdict;
use crate::trace::MAX_WIDTH;

/// The result of `inclusion_hyper`. Its traces are the counterexample to a property that begins with `forall`, or the witness of
/// one that begins with `exists`.
pub struct InclusionHyperOutcome {
    outcome: HyperOutcome,
    reason: Option<CString>,
    names: Vec<CString>,
    warnings: Vec<CString>,
    stats: InclusionStats,
}

fn traces(outcome: Option<&InclusionHyperOutcome>) -> Option<&Traces> {
    outcome?.outcome.traces()
}

/// Decides the text of a HyperLTL property. `count` is 1, or the number of its quantifiers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_hyper(
    property: *const c_char,
    models: *const Option<&InclusionLanguage>,
    count: usize,
    options: Option<&InclusionOptions>,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionHyperOutcome>> {
    guarded(error, || {
        // SAFETY: the header requires a NUL-terminated string, and that the array has `count` items.
        let (text, models) = unsafe {
            (boundary::text(property, "property")?, boundary::slice(models, count, "models")?)
        };
        let models = models
            .iter()
            .map(|&model| required(model, "a model"))
            .collect::<Result<Vec<_>, _>>()?;
        let outcome = hyper(
            &text.parse::<HyperLtl>()?,
            models.iter().map(|model| &model.definition),
            &resolved(options),
        )?;
        Ok(InclusionHyperOutcome {
            reason: if let HyperVerdict::Unknown(reason) = outcome.verdict() {
                Some(c_string(reason))
            } else {
                None
            },
            names: outcome
                .traces()
                .into_iter()
                .flat_map(Traces::runs)
                .map(|(name, _)| c_string(name))
                .collect(),
            warnings: outcome.warnings().iter().map(c_string).collect(),
            stats: outcome.stats().into(),
            outcome,
        })
    })
}

/// The verdict. "Included" means that the property holds.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_hyper_verdict(
    outcome: Option<&InclusionHyperOutcome>,
) -> InclusionVerdict {
    match outcome.map(|outcome| outcome.outcome.verdict()) {
        Some(HyperVerdict::Holds) => InclusionVerdict::Included,
        Some(HyperVerdict::Violated) => InclusionVerdict::NotIncluded,
        Some(HyperVerdict::Unknown(_)) => InclusionVerdict::Unknown,
        None => InclusionVerdict::Error,
    }
}

/// As `inclusion_outcome_reason`.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_hyper_reason(outcome: Option<&InclusionHyperOutcome>) -> *const c_char {
    borrowed(outcome.and_then(|outcome| outcome.reason.as_ref()))
}

/// The variable of a trace, by `index` from 0; NULL after the last.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_hyper_trace_name(
    outcome: Option<&InclusionHyperOutcome>,
    index: usize,
) -> *const c_char {
    borrowed(outcome.and_then(|outcome| outcome.names.get(index)))
}

/// The number of steps of each trace, prefix and cycle together; 0 if there is no trace.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_hyper_length(outcome: Option<&InclusionHyperOutcome>) -> usize {
    traces(outcome).map_or(0, Traces::step_count)
}

/// The step, from 0, to which the last one leads back.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_hyper_cycle_start(outcome: Option<&InclusionHyperOutcome>) -> usize {
    traces(outcome).map_or(0, Traces::cycle_start)
}

/// The value of a variable or a signal at `step` of the trace with this `index`, as text; NULL if there is no such name, step or
/// trace. A Boolean is `TRUE` or `FALSE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_hyper_value(
    outcome: Option<&InclusionHyperOutcome>,
    index: usize,
    step: usize,
    name: *const c_char,
) -> *mut c_char {
    // SAFETY: the header requires a NUL-terminated string.
    let name = unsafe { boundary::text(name, "name") }.ok();
    let run = traces(outcome)
        .filter(|traces| step < traces.step_count())
        .and_then(|traces| traces.runs().nth(index));
    owned(run.and_then(|(_, word)| {
        let letter = word.letter_at(step);
        let booleans =
            letter.booleans().map(|(own, value)| (own, if value { "TRUE" } else { "FALSE" }));
        booleans
            .chain(letter.values())
            .find_map(|(own, value)| (Some(own) == name).then_some(value))
    }))
}

/// The traces side by side, as a table of `width` columns, but at least 20 for each trace; NULL if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_hyper_text(
    outcome: Option<&InclusionHyperOutcome>,
    width: usize,
) -> *mut c_char {
    owned(traces(outcome).map(|traces| format!("{traces:0$}", width.min(MAX_WIDTH))))
}

/// The traces as a waveform in VCD; NULL if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_hyper_vcd(outcome: Option<&InclusionHyperOutcome>) -> *mut c_char {
    owned(traces(outcome).map(Traces::to_vcd))
}

/// What the check spent.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_hyper_stats(
    outcome: Option<&InclusionHyperOutcome>,
) -> Option<&InclusionStats> {
    Some(&outcome?.stats)
}

/// A warning from the check, by `index` from 0; NULL after the last.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_hyper_warning(
    outcome: Option<&InclusionHyperOutcome>,
    index: usize,
) -> *const c_char {
    borrowed(outcome.and_then(|outcome| outcome.warnings.get(index)))
}

/// Frees the result of `inclusion_hyper`.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_hyper_free(outcome: Option<Box<InclusionHyperOutcome>>) {
    drop(outcome);
}
