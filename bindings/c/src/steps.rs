//! The steps out of one state, as a callback gives them.

use std::ffi::{c_char, c_void};

use inclusion::Successors;

use crate::boundary;
use crate::failure::Failure;
use crate::state::State;

/// Collects the steps out of one state. It lives only during the callback.
pub struct InclusionSteps<'a> {
    pub(crate) name_count: usize,
    /// That of the state itself.
    pub(crate) state_size: usize,
    pub(crate) successors: &'a mut Successors<State>,
}

impl InclusionSteps<'_> {
    /// A mistake ends the check once the callback returns.
    fn attempt(steps: Option<&mut Self>, change: impl FnOnce(&mut Self) -> Result<(), Failure>) {
        if let Some(steps) = steps
            && let Err(Failure { text, .. }) = change(steps)
        {
            steps.successors.fail(text);
        }
    }

    /// `values` must be NULL or have a value for each name. They are read as bytes, which any are.
    unsafe fn values<'v>(
        &self,
        values: *const bool,
    ) -> Result<impl Iterator<Item = bool> + use<'v>, Failure> {
        // SAFETY: the caller vouches for it.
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
        // SAFETY: the header demands a value for each proposition, and a state of that size.
        let (values, target) =
            unsafe { (steps.values(values)?, State::copy_of(target, size, "target")?) };
        steps.successors.push(values, target);
        Ok(())
    });
}

/// The same over named letters. `letter` is a place among the names.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_steps_push_letter_sized(
    steps: Option<&mut InclusionSteps>,
    letter: usize,
    target: *const c_void,
    size: usize,
) {
    InclusionSteps::attempt(steps, |steps| {
        // SAFETY: the header demands a state of that size.
        let target = unsafe { State::copy_of(target, size, "target") }?;
        steps.successors.push_letter(letter, target);
        Ok(())
    });
}

/// As `inclusion_steps_push_sized`, for a target of the same size as the state.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_steps_push(
    steps: Option<&mut InclusionSteps>,
    values: *const bool,
    target: *const c_void,
) {
    let size = steps.as_ref().map_or(0, |steps| steps.state_size);
    // SAFETY: the header demands the same of the two functions.
    unsafe { inclusion_steps_push_sized(steps, values, target, size) }
}

/// The same over named letters.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_steps_push_letter(
    steps: Option<&mut InclusionSteps>,
    letter: usize,
    target: *const c_void,
) {
    let size = steps.as_ref().map_or(0, |steps| steps.state_size);
    // SAFETY: the header demands the same of the two functions.
    unsafe { inclusion_steps_push_letter_sized(steps, letter, target, size) }
}

/// Puts the step that was pushed last into a fairness set.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_steps_mark(steps: Option<&mut InclusionSteps>, set: usize) {
    if let Some(steps) = steps {
        steps.successors.mark(set);
    }
}

/// If no step is pushed, lets the state stay for ever with these values. Otherwise such a deadlock ends no
/// word, and the outcome has a warning.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_steps_stutter(
    steps: Option<&mut InclusionSteps>,
    values: *const bool,
) {
    InclusionSteps::attempt(steps, |steps| {
        // SAFETY: the header demands a value for each proposition.
        let values = unsafe { steps.values(values) }?;
        steps.successors.stutter(values);
        Ok(())
    });
}

/// The same over named letters.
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
    // SAFETY: the header demands text that ends with a zero byte.
    let message = unsafe { boundary::text(message, "message") };
    InclusionSteps::attempt(steps, |_| Err(Failure::invalid(message?)));
}
