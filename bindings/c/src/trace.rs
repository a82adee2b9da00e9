//! Counterexamples step by step, for people to read.

use std::ffi::{CStr, CString, c_char, c_void};
use std::mem::MaybeUninit;

use inclusion::{AsLanguage, Trace, Traced, trace};

use crate::boundary::{borrowed, owned, required};
use crate::failure::{Failure, c_string, guarded};
use crate::options::{InclusionOptions, resolved};
use crate::outcome::{InclusionOutcome, Subject};
use crate::state::State;

/// The greatest width that Rust's formatting accepts.
pub(crate) const MAX_WIDTH: usize = u16::MAX as usize;

struct Step {
    letter: CString,
    state: Option<CString>,
    survivors: Vec<CString>,
}

/// A counterexample step by step: an accepting run of one side, beside the states that the other side's runs are in.
pub struct InclusionTrace {
    trace: Trace,
    steps: Vec<Step>,
    rejection: Option<CString>,
}

impl InclusionTrace {
    fn new(trace: Trace) -> Self {
        let steps = trace.steps().map(|step| Step {
            letter: c_string(step.letter()),
            state: step.state().map(c_string),
            survivors: step.surviving_states().into_iter().flatten().map(c_string).collect(),
        });
        Self { steps: steps.collect(), rejection: trace.rejection().map(c_string), trace }
    }
}

/// The trace of the outcome's counterexample, or else of its bad prefix. It is an error if there is neither.
///
/// `describe` gives the text for a state of a system. The text need only last until the next call. If `describe` is NULL or
/// returns NULL, the state is shown in hexadecimal.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_outcome_trace(
    outcome: Option<&InclusionOutcome>,
    describe: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            state: *const c_void,
            size: usize,
        ) -> *const c_char,
    >,
    context: *mut c_void,
    options: Option<&InclusionOptions>,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionTrace>> {
    let text = |state: &State| {
        // SAFETY: the callback is the caller's, and gets a whole state.
        let text =
            describe.map(|callback| unsafe { callback(context, state.pointer(), state.size) });
        // SAFETY: it is not NULL, and the header requires a NUL-terminated string.
        let text = text.filter(|text| !text.is_null()).map(|text| unsafe { CStr::from_ptr(text) });
        text.map_or_else(|| state.to_hex(), |text| text.to_string_lossy().into_owned())
    };
    guarded(error, || {
        let InclusionOutcome { outcome, subject, run, bad_prefix, .. } =
            required(outcome, "outcome")?;
        let options = &resolved(options);
        Ok(InclusionTrace::new(match (subject, outcome.counterexample(), run, bad_prefix) {
            (Subject::One(a), Some(word), ..) => trace(a.language(), None, word, options)?,
            (Subject::Two(a, b), Some(word), ..) => {
                trace(a.language(), b.language(), word, options)?
            }
            (Subject::Property(properties, index), Some(word), ..) => {
                properties.trace(*index, word, options)?
            }
            (Subject::System(b), Some(word), Some(run), _) => {
                trace(Traced::Run(run.iter().map(text).collect()), b, word, options)?
            }
            (Subject::System(b), .., Some(prefix)) => trace(
                Traced::BadPrefix(prefix.states.iter().map(text).collect()),
                b,
                &prefix.letters.word,
                options,
            )?,
            _ => {
                return Err(Failure::invalid(
                    "the outcome has no counterexample and no bad prefix",
                ));
            }
        }))
    })
}

/// The trace as a table of `width` columns, but at least 40, and why the word is rejected.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_trace_text(
    trace: Option<&InclusionTrace>,
    width: usize,
) -> *mut c_char {
    owned(trace.map(|trace| format!("{:1$}", trace.trace, width.min(MAX_WIDTH))))
}

/// The trace as a picture for Graphviz.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_trace_dot(trace: Option<&InclusionTrace>) -> *mut c_char {
    owned(trace.map(|trace| trace.trace.draw()))
}

/// The trace as a waveform in VCD.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_trace_vcd(trace: Option<&InclusionTrace>) -> *mut c_char {
    owned(trace.map(|trace| trace.trace.to_vcd()))
}

/// The number of steps. They may unroll the word's cycle, since the states can take longer to repeat.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_trace_length(trace: Option<&InclusionTrace>) -> usize {
    trace.map_or(0, |trace| trace.steps.len())
}

/// The step, from 0, to which the last one leads back. For a bad prefix, it is the length.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_trace_cycle_start(trace: Option<&InclusionTrace>) -> usize {
    trace.map_or(0, |trace| trace.trace.cycle_start())
}

/// The letter that is read at `step`, as text; NULL after the last.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_trace_letter(
    trace: Option<&InclusionTrace>,
    step: usize,
) -> *const c_char {
    borrowed(trace.and_then(|trace| Some(&trace.steps.get(step)?.letter)))
}

/// The name of the state in which the accepting side reads the letter at `step`; NULL if that side is a formula.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_trace_state(
    trace: Option<&InclusionTrace>,
    step: usize,
) -> *const c_char {
    borrowed(trace.and_then(|trace| trace.steps.get(step)?.state.as_ref()))
}

/// The names of the states that the rejecting automaton's runs are in at `step`, by `index` from 0; NULL after the last.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_trace_survivor(
    trace: Option<&InclusionTrace>,
    step: usize,
    index: usize,
) -> *const c_char {
    borrowed(trace.and_then(|trace| trace.steps.get(step)?.survivors.get(index)))
}

/// Why the word is rejected, in a few lines; NULL after `inclusion_empty`, where nothing rejects it.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_trace_rejection(trace: Option<&InclusionTrace>) -> *const c_char {
    borrowed(trace.and_then(|trace| trace.rejection.as_ref()))
}

/// Frees a trace.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_trace_free(trace: Option<Box<InclusionTrace>>) {
    drop(trace);
}
