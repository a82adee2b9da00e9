//! Converts pointers and strings between C and Rust.

use std::ffi::{CStr, CString, c_char};

use crate::failure::{Failure, c_string};

/// A string that C only borrows, or NULL.
pub(crate) fn borrowed(text: Option<&CString>) -> *const c_char {
    text.map_or(std::ptr::null(), |text| text.as_ptr())
}

/// A string that C must free, or NULL.
pub(crate) fn owned(text: Option<impl ToString>) -> *mut c_char {
    text.map_or(std::ptr::null_mut(), |text| c_string(text).into_raw())
}

pub(crate) fn required<T>(argument: Option<T>, name: &str) -> Result<T, Failure> {
    argument.ok_or_else(|| Failure::invalid(format!("`{name}` is NULL")))
}

/// `pointer` must be NULL, or point to a NUL-terminated string.
pub(crate) unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Result<&'a str, Failure> {
    required((!pointer.is_null()).then_some(()), name)?;
    // SAFETY: it is not NULL, and the caller guarantees the rest.
    let text = unsafe { CStr::from_ptr(pointer) };
    text.to_str().map_err(|_| Failure::invalid(format!("`{name}` is not UTF-8")))
}

/// `pointer` must be NULL, or point to `count` values.
pub(crate) unsafe fn slice<'a, T>(
    pointer: *const T,
    count: usize,
    name: &str,
) -> Result<&'a [T], Failure> {
    if count == 0 {
        return Ok(&[]);
    }
    required((!pointer.is_null()).then_some(()), name)?;
    if count > isize::MAX as usize / size_of::<T>() {
        return Err(Failure::invalid(format!("the length of `{name}` is impossible")));
    }
    // SAFETY: it is not NULL, its size is possible, and the caller guarantees the rest.
    Ok(unsafe { std::slice::from_raw_parts(pointer, count) })
}

/// `pointer` must be NULL, or point to `count` NUL-terminated strings.
pub(crate) unsafe fn names(
    pointer: *const *const c_char,
    count: usize,
) -> Result<Vec<String>, Failure> {
    // SAFETY: the caller guarantees that the array and each string are valid.
    unsafe {
        slice(pointer, count, "names")?
            .iter()
            .map(|&name| text(name, "a name").map(String::from))
            .collect()
    }
}

/// Frees an error message, or another string that was returned without `const`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_string_free(text: *mut c_char) {
    if !text.is_null() {
        // SAFETY: the only strings that C is told to free come from `CString::into_raw`.
        drop(unsafe { CString::from_raw(text) });
    }
}

/// The library's version, such as `0.1.0`.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
