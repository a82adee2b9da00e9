//! The functions by which a model's callback reports the steps out of one state.

use std::ffi::{c_char, c_void};

use inclusion::Successors;

use crate::boundary;
use crate::failure::Failure;
use crate::state::State;

/// Collects the steps out of one state. It lives only during the callback.
pub struct InclusionSteps<'a> {
    pub(crate) name_count: usize,
    pub(crate) successors: &'a mut Successors<State>,
}

impl InclusionSteps<'_> {
    /// Applies `change`. If it fails, the check ends once the callback returns.
    fn attempt(steps: Option<&mut Self>, change: impl FnOnce(&mut Self) -> Result<(), Failure>) {
        if let Some(steps) = steps
            && let Err(Failure { text, .. }) = change(steps)
        {
            steps.successors.fail(text);
        }
    }

    /// `values` must be NULL or have a value for each name. The values are read as bytes, since C may
    /// pass any byte as a `bool`.
    unsafe fn values<'v>(
        &self,
        values: *const bool,
    ) -> Result<impl Iterator<Item = bool> + use<'v>, Failure> {
        // SAFETY: the caller guarantees the length.
        let bytes: &'v [u8] = unsafe { boundary::slice(values.cast(), self.name_count, "values") }?;
        Ok(bytes.iter().map(|&byte| byte != 0))
    }
}

/// Adds a step to a copy of `target`, which has `size` bytes. `values` has the value of each proposition, in order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_steps_push_sized(
    steps: Option<&mut InclusionSteps>,
    values: *const bool,
    target: *const c_void,
    size: usize,
) {
    InclusionSteps::attempt(steps, |steps| {
        // SAFETY: the header requires a value for each proposition, and a state of that size.
        let (values, target) =
            unsafe { (steps.values(values)?, State::copy_of(target, size, "target")?) };
        steps.successors.push(values, target);
        Ok(())
    });
}

/// As `inclusion_steps_push_sized`, over named letters. `letter` is an index into the model's names.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_steps_push_letter_sized(
    steps: Option<&mut InclusionSteps>,
    letter: usize,
    target: *const c_void,
    size: usize,
) {
    InclusionSteps::attempt(steps, |steps| {
        // SAFETY: the header requires a state of that size.
        let target = unsafe { State::copy_of(target, size, "target") }?;
        steps.successors.push_letter(letter, target);
        Ok(())
    });
}

/// Puts the step that was pushed last into a fairness set.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_steps_mark(steps: Option<&mut InclusionSteps>, set: usize) {
    if let Some(steps) = steps {
        steps.successors.mark(set);
    }
}

/// If no step is pushed, makes the state repeat for ever with these values. Without this call, such a state
/// is a deadlock, and a run that reaches it gives no word.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_steps_stutter(
    steps: Option<&mut InclusionSteps>,
    values: *const bool,
) {
    InclusionSteps::attempt(steps, |steps| {
        // SAFETY: the header requires a value for each proposition.
        let values = unsafe { steps.values(values) }?;
        steps.successors.stutter(values);
        Ok(())
    });
}

/// As `inclusion_steps_stutter`, over named letters.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_steps_stutter_letter(
    steps: Option<&mut InclusionSteps>,
    letter: usize,
) {
    if let Some(steps) = steps {
        steps.successors.stutter_letter(letter);
    }
}

/// Ends the check once the callback returns, with an error that has this message.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_steps_fail(
    steps: Option<&mut InclusionSteps>,
    message: *const c_char,
) {
    // SAFETY: the header requires a NUL-terminated string.
    let message = unsafe { boundary::text(message, "message") };
    InclusionSteps::attempt(steps, |_| Err(Failure::invalid(message?)));
}
