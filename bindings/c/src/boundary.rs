//! Pointers, text, errors and panics, as they cross between C and Rust.

use std::ffi::{CStr, CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// What goes back as the text of an error.
pub(crate) struct Message(pub(crate) String);

impl From<inclusion::Error> for Message {
    fn from(error: inclusion::Error) -> Self {
        Self(format!("{error:#}"))
    }
}

pub(crate) fn c_string(text: impl ToString) -> CString {
    CString::new(text.to_string().replace('\0', "\\0")).unwrap_or_default()
}

pub(crate) fn borrowed(text: Option<&CString>) -> *const c_char {
    text.map_or(std::ptr::null(), |text| text.as_ptr())
}

/// Where a function reports its error. C may pass NULL, or a place that holds anything.
pub(crate) type ErrorPlace<'a> = Option<&'a mut std::mem::MaybeUninit<*mut c_char>>;

/// Runs `work`, and hands C its result, or the text of its error or of its panic.
pub(crate) fn guarded<T>(
    error: ErrorPlace,
    work: impl FnOnce() -> Result<T, Message>,
) -> Option<Box<T>> {
    let result = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        Err(Message(format!("internal error: {text}")))
    });
    if let Some(error) = error {
        let text = result.as_ref().err().map(|Message(text)| c_string(text).into_raw());
        error.write(text.unwrap_or(std::ptr::null_mut()));
    }
    result.ok().map(Box::new)
}

pub(crate) fn required<T>(argument: Option<T>, name: &str) -> Result<T, Message> {
    argument.ok_or_else(|| Message(format!("`{name}` is NULL")))
}

/// `pointer` must be NULL, or point to text that ends with a zero byte.
pub(crate) unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Result<&'a str, Message> {
    required((!pointer.is_null()).then_some(()), name)?;
    // SAFETY: it is not NULL, and the caller vouches for the rest.
    let text = unsafe { CStr::from_ptr(pointer) };
    text.to_str().map_err(|_| Message(format!("`{name}` is not UTF-8")))
}

/// `pointer` must be NULL, or point to `count` values.
pub(crate) unsafe fn slice<'a, T>(
    pointer: *const T,
    count: usize,
    name: &str,
) -> Result<&'a [T], Message> {
    if count == 0 {
        return Ok(&[]);
    }
    required((!pointer.is_null()).then_some(()), name)?;
    if count > isize::MAX as usize / size_of::<T>() {
        return Err(Message(format!("the length of `{name}` is impossible")));
    }
    // SAFETY: it is not NULL, its size is possible, and the caller vouches for the rest.
    Ok(unsafe { std::slice::from_raw_parts(pointer, count) })
}

/// Frees the text of an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_string_free(text: *mut c_char) {
    if !text.is_null() {
        // SAFETY: the only strings that C is told to free come from `CString::into_raw` in `guarded`.
        drop(unsafe { CString::from_raw(text) });
    }
}

/// The library's version, such as `0.1.0`.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error() {
        let mut place = std::mem::MaybeUninit::uninit();
        assert!(guarded::<()>(Some(&mut place), || panic!("out of {}", "cheese")).is_none());
        // SAFETY: `guarded` has written a string from `CString::into_raw`.
        let message = unsafe { CString::from_raw(place.assume_init()) };
        assert_eq!(message.to_str(), Ok("internal error: out of cheese"));
    }
}
