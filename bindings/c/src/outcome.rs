//! Verdicts, words and runs.

use std::ffi::{CString, c_char, c_int, c_void};
use std::mem::MaybeUninit;
use std::sync::Arc;

use inclusion::{Outcome, OwnedLanguage, Properties, Side, SystemOutcome, Verdict};

use crate::boundary::{self, borrowed, owned};
use crate::failure::c_string;
use crate::letters::{Letters, letter_text, value};
use crate::options::InclusionStats;
use crate::prefix::InclusionPrefix;
use crate::state::{State, pointer_or_null};

/// The numbers are the command's exit codes.
#[repr(C)]
pub enum InclusionVerdict {
    /// Every word of the left side is a word of the right one.
    Included = 0,
    /// There is a counterexample.
    NotIncluded = 1,
    /// There is no outcome: it is NULL.
    Error = 2,
    /// A limit was reached before a verdict.
    Unknown = 3,
}

/// The sides of the question, kept for building a trace later.
pub(crate) enum Subject {
    One(OwnedLanguage),
    Two(OwnedLanguage, OwnedLanguage),
    /// A system, and its specification.
    System(OwnedLanguage),
    /// The property with this index.
    Property(Arc<Properties>, usize),
}

/// The result of a check.
pub struct InclusionOutcome {
    pub(crate) outcome: Outcome,
    pub(crate) subject: Subject,
    word: Option<CString>,
    reason: Option<CString>,
    conjunct: Option<CString>,
    guarantee: Option<CString>,
    vacuous: Vec<CString>,
    warnings: Vec<CString>,
    stats: InclusionStats,
    letters: Option<Letters>,
    /// The states of a system's run: the prefix, then the cycle.
    pub(crate) run: Option<Vec<State>>,
    pub(crate) bad_prefix: Option<InclusionPrefix>,
    deadlock_count: usize,
    deadlock: Option<State>,
}

impl InclusionOutcome {
    pub(crate) fn new(outcome: Outcome, subject: Subject) -> Self {
        let vacuous = outcome.vacuity().into_iter().flat_map(|vacuity| vacuity.parts());
        Self {
            word: outcome.counterexample().map(c_string),
            reason: match outcome.verdict() {
                Verdict::Unknown(reason) => Some(c_string(reason)),
                _ => None,
            },
            conjunct: outcome.violated_conjunct().map(c_string),
            guarantee: outcome.violated_guarantee().map(|guarantee| c_string(&guarantee.text)),
            vacuous: vacuous.map(|part| c_string(&part.text)).collect(),
            warnings: outcome.warnings().iter().map(c_string).collect(),
            stats: outcome.stats().into(),
            letters: outcome.counterexample().map(Letters::of),
            run: None,
            bad_prefix: None,
            deadlock_count: 0,
            deadlock: None,
            subject,
            outcome,
        }
    }

    pub(crate) fn of_system(result: &SystemOutcome<State>, specification: OwnedLanguage) -> Self {
        Self {
            run: result.run().map(|run| [run.prefix_states(), run.cycle_states()].concat()),
            bad_prefix: result.bad_prefix().map(InclusionPrefix::of),
            deadlock_count: result.deadlock_count(),
            deadlock: result.deadlock().cloned(),
            ..Self::new(result.outcome().clone(), Subject::System(specification))
        }
    }

    /// The bad prefix, if that is the counterexample.
    fn refuting_prefix(&self) -> Option<&InclusionPrefix> {
        self.bad_prefix.as_ref().filter(|_| self.letters.is_some() && self.run.is_none())
    }

    fn state(&self, step: usize) -> Option<&State> {
        self.run.as_ref().or(self.refuting_prefix().map(|prefix| &prefix.states))?.get(step)
    }
}

fn letters(outcome: Option<&InclusionOutcome>) -> Option<&Letters> {
    outcome?.letters.as_ref()
}

/// The verdict.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_outcome_verdict(
    outcome: Option<&InclusionOutcome>,
) -> InclusionVerdict {
    match outcome.map(|outcome| outcome.outcome.verdict()) {
        Some(Verdict::Included) => InclusionVerdict::Included,
        Some(Verdict::NotIncluded(_)) => InclusionVerdict::NotIncluded,
        Some(Verdict::Unknown(_)) => InclusionVerdict::Unknown,
        None => InclusionVerdict::Error,
    }
}

/// Why the verdict is unknown, or NULL. It begins with `timeout`, `memory`, `cancelled` or `unsupported`.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_outcome_reason(outcome: Option<&InclusionOutcome>) -> *const c_char {
    borrowed(outcome.and_then(|outcome| outcome.reason.as_ref()))
}

/// The counterexample as the command prints it, or NULL.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_outcome_word(outcome: Option<&InclusionOutcome>) -> *const c_char {
    borrowed(outcome.and_then(|outcome| outcome.word.as_ref()))
}

/// If a circuit violates the specification on a run that need not go on, the number of that run's steps,
/// which are the word's prefix. Otherwise 0.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_outcome_finite_run(outcome: Option<&InclusionOutcome>) -> usize {
    outcome.and_then(|outcome| outcome.outcome.finite_run()).unwrap_or(0)
}

/// Whether the second side accepts the counterexample. This can happen only in a check of equivalence.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_outcome_is_word_of_second(outcome: Option<&InclusionOutcome>) -> bool {
    outcome.is_some_and(|outcome| outcome.outcome.accepted_by() == Some(Side::Right))
}

/// The first conjunct of a formula that the counterexample violates, as it was written; or NULL.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_outcome_conjunct(outcome: Option<&InclusionOutcome>) -> *const c_char {
    borrowed(outcome.and_then(|outcome| outcome.conjunct.as_ref()))
}

/// The statement of TLSF that the counterexample violates, or NULL.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_outcome_guarantee(outcome: Option<&InclusionOutcome>) -> *const c_char {
    borrowed(outcome.and_then(|outcome| outcome.guarantee.as_ref()))
}

/// The line on which the violated statement of TLSF begins, from 1; 0 if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_outcome_guarantee_line(outcome: Option<&InclusionOutcome>) -> usize {
    let guarantee = outcome.and_then(|outcome| outcome.outcome.violated_guarantee());
    guarantee.map_or(0, |guarantee| guarantee.line)
}

/// The number of steps of the counterexample, prefix and cycle together; 0 if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_outcome_length(outcome: Option<&InclusionOutcome>) -> usize {
    letters(outcome).map_or(0, Letters::len)
}

/// The step, from 0, to which the last one leads back. If a model that never ends is refuted by a bad
/// prefix, the steps are those of the prefix, and this is their number.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_outcome_cycle_start(outcome: Option<&InclusionOutcome>) -> usize {
    match outcome.and_then(InclusionOutcome::refuting_prefix) {
        Some(prefix) => prefix.states.len(),
        None => letters(outcome).map_or(0, |letters| letters.word.prefix_letters().len()),
    }
}

/// The letter that is read at `step`, as text; NULL after the last.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_outcome_letter(
    outcome: Option<&InclusionOutcome>,
    step: usize,
) -> *const c_char {
    letter_text(letters(outcome), step)
}

/// 1 if the proposition `name` is true at `step` or, over named letters, if that is the letter; 0 if not. It is
/// an error, and -1, if there is no such name or step.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_outcome_value(
    outcome: Option<&InclusionOutcome>,
    step: usize,
    name: *const c_char,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> c_int {
    // SAFETY: the header requires a NUL-terminated string.
    unsafe { value(letters(outcome), step, name, error) }
}

/// The value that a variable of an SMV model has at `step`, as text; NULL if there is no such variable or step. A Boolean
/// variable is a proposition.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_outcome_variable(
    outcome: Option<&InclusionOutcome>,
    step: usize,
    name: *const c_char,
) -> *mut c_char {
    // SAFETY: the header requires a NUL-terminated string.
    let name = unsafe { boundary::text(name, "name") }.ok();
    let mut values = letters(outcome)
        .and_then(|letters| letters.at(step))
        .into_iter()
        .flat_map(|letter| letter.values());
    owned(values.find_map(|(variable, value)| (Some(variable) == name).then(|| value.to_owned())))
}

/// Whether `inclusion_outcome_value` is 1. A misspelt name gives false, and no error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_outcome_holds(
    outcome: Option<&InclusionOutcome>,
    step: usize,
    name: *const c_char,
) -> bool {
    let letter = letters(outcome).and_then(|letters| letters.at(step));
    // SAFETY: the header requires a NUL-terminated string.
    let name = unsafe { boundary::text(name, "name") }.ok();
    letter.zip(name).is_some_and(|(letter, name)| letter.holds(name))
}

/// The state that a system is in at `step`; NULL after the last, and if no system was checked.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_outcome_state(
    outcome: Option<&InclusionOutcome>,
    step: usize,
) -> *const c_void {
    pointer_or_null(outcome.and_then(|outcome| outcome.state(step)))
}

/// The size in bytes of the state at `step`.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_outcome_state_size(
    outcome: Option<&InclusionOutcome>,
    step: usize,
) -> usize {
    outcome.and_then(|outcome| outcome.state(step)).map_or(0, |state| state.size)
}

/// A bad prefix of the system, if the check has found one; or NULL. The verdict is unknown if no infinite run that
/// extends the prefix was found in time, and included if there is no such run.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_outcome_bad_prefix(
    outcome: Option<&InclusionOutcome>,
) -> Option<&InclusionPrefix> {
    outcome?.bad_prefix.as_ref()
}

/// How many states without successors the search of a system met.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_outcome_deadlock_count(outcome: Option<&InclusionOutcome>) -> usize {
    outcome.map_or(0, |outcome| outcome.deadlock_count)
}

/// One of the states without successors, or NULL.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_outcome_deadlock(outcome: Option<&InclusionOutcome>) -> *const c_void {
    pointer_or_null(outcome.and_then(|outcome| outcome.deadlock.as_ref()))
}

/// The size in bytes of the state that `inclusion_outcome_deadlock` gives.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_outcome_deadlock_size(outcome: Option<&InclusionOutcome>) -> usize {
    outcome.and_then(|outcome| outcome.deadlock.as_ref()).map_or(0, |state| state.size)
}

/// Under `inclusion_options_set_vacuity`, the largest parts of a formula that did not affect the "included", by
/// `index` from 0; NULL after the last.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_outcome_vacuous(
    outcome: Option<&InclusionOutcome>,
    index: usize,
) -> *const c_char {
    borrowed(outcome.and_then(|outcome| outcome.vacuous.get(index)))
}

/// Whether `inclusion_outcome_vacuous` lists all vacuous parts. A limit can end the search for them early.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_outcome_is_vacuity_complete(
    outcome: Option<&InclusionOutcome>,
) -> bool {
    outcome
        .and_then(|outcome| outcome.outcome.vacuity())
        .is_some_and(|vacuity| vacuity.is_complete())
}

/// What the check spent.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_outcome_stats(
    outcome: Option<&InclusionOutcome>,
) -> Option<&InclusionStats> {
    Some(&outcome?.stats)
}

/// The product states that were explored.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_outcome_product_states(outcome: Option<&InclusionOutcome>) -> u64 {
    outcome.map_or(0, |outcome| outcome.outcome.stats().product_states)
}

/// A warning from the check, by `index` from 0; NULL after the last.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_outcome_warning(
    outcome: Option<&InclusionOutcome>,
    index: usize,
) -> *const c_char {
    borrowed(outcome.and_then(|outcome| outcome.warnings.get(index)))
}

/// Frees an outcome, and with it its text and its states.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_outcome_free(outcome: Option<Box<InclusionOutcome>>) {
    drop(outcome);
}
