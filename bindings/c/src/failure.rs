//! Reports errors and panics to C.

use std::cell::Cell;
use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};

use inclusion::ErrorKind;

/// Why a call failed. Later releases may add kinds.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InclusionErrorKind {
    /// The call did not fail.
    None = 0,
    /// A file could not be read.
    Io = 1,
    /// The input is malformed, or the arguments do not fit together.
    Invalid = 2,
    /// The input is well formed, but of a kind that is not handled.
    Unsupported = 3,
    /// The input exceeds one of the fixed limits.
    Limit = 4,
    /// A limit of the options, or a cancellation, ended a call that has no unknown verdict.
    Stopped = 5,
    /// A callback reported a failure.
    System = 6,
    /// A safety check caught a fault in this library. Please report it.
    Internal = 7,
    /// A certificate does not prove its claim.
    Flawed = 8,
    /// The literal answer would probably mislead. The message names the kind to pass to
    /// `inclusion_options_allow` to get that answer anyway.
    Refused = 9,
}

#[derive(Clone, Debug)]
pub(crate) struct Failure {
    pub(crate) text: String,
    kind: InclusionErrorKind,
    line: usize,
}

impl Failure {
    pub(crate) fn invalid(text: impl Into<String>) -> Self {
        Self { text: text.into(), kind: InclusionErrorKind::Invalid, line: 0 }
    }

    pub(crate) fn flawed(text: String) -> Self {
        Self { text, kind: InclusionErrorKind::Flawed, line: 0 }
    }
}

impl From<inclusion::Error> for Failure {
    fn from(error: inclusion::Error) -> Self {
        let kind = match error.kind() {
            ErrorKind::Io => InclusionErrorKind::Io,
            ErrorKind::Invalid => InclusionErrorKind::Invalid,
            ErrorKind::Limit => InclusionErrorKind::Limit,
            ErrorKind::Stopped(_) => InclusionErrorKind::Stopped,
            ErrorKind::Refused(_) => InclusionErrorKind::Refused,
            ErrorKind::System => InclusionErrorKind::System,
            ErrorKind::Internal => InclusionErrorKind::Internal,
            _ => InclusionErrorKind::Unsupported,
        };
        Self { text: format!("{error:#}"), kind, line: error.line().unwrap_or(0) }
    }
}

thread_local! {
    static LAST: Cell<(InclusionErrorKind, usize)> = const { Cell::new((InclusionErrorKind::None, 0)) };
}

pub(crate) fn c_string(text: impl ToString) -> CString {
    CString::new(text.to_string().replace('\0', "\\0")).unwrap_or_default()
}

/// Where a function reports its error. C may pass NULL, or a pointer to an uninitialised variable.
pub(crate) type ErrorOut<'a> = Option<&'a mut MaybeUninit<*mut c_char>>;

/// Runs `work`, and reports its error or its panic to C.
pub(crate) fn reported<T>(error: ErrorOut, work: impl FnOnce() -> Result<T, Failure>) -> Option<T> {
    let result = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        Err(Failure {
            text: format!("internal error: {text}"),
            kind: InclusionErrorKind::Internal,
            line: 0,
        })
    });
    let failure = result.as_ref().err();
    LAST.set(failure.map_or((InclusionErrorKind::None, 0), |failure| (failure.kind, failure.line)));
    if let Some(error) = error {
        error.write(
            failure.map_or(std::ptr::null_mut(), |failure| c_string(&failure.text).into_raw()),
        );
    }
    result.ok()
}

/// As [`reported`], and boxes the result for C to own.
pub(crate) fn guarded<T>(
    error: ErrorOut,
    work: impl FnOnce() -> Result<T, Failure>,
) -> Option<Box<T>> {
    reported(error, work).map(Box::new)
}

/// The kind of error from this thread's last call of a function that has an `error` argument.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_error_kind() -> InclusionErrorKind {
    LAST.get().0
}

/// The line of input, from 1, that caused the error of `inclusion_error_kind`; 0 if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_error_line() -> usize {
    LAST.get().1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error() {
        let mut error = MaybeUninit::uninit();
        assert!(guarded::<()>(Some(&mut error), || panic!("out of {}", "cheese")).is_none());
        // SAFETY: `guarded` has written a string from `CString::into_raw`.
        let message = unsafe { CString::from_raw(error.assume_init()) };
        assert_eq!(message.to_str(), Ok("internal error: out of cheese"));
        assert_eq!(inclusion_error_kind(), InclusionErrorKind::Internal);
    }
}
