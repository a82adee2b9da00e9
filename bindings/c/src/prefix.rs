//! Bad prefixes.

use std::ffi::{CString, c_char, c_int, c_void};
use std::mem::MaybeUninit;

use inclusion::BadPrefix;

use crate::boundary::borrowed;
use crate::failure::c_string;
use crate::letters::{Letters, letter_text, value};
use crate::state::{State, pointer_or_null};

/// Steps of a system, from an initial state, that violate the specification whatever follows.
pub struct InclusionPrefix {
    pub(crate) letters: Letters,
    pub(crate) states: Vec<State>,
    conjunct: Option<CString>,
}

impl InclusionPrefix {
    pub(crate) fn of(prefix: &BadPrefix<State>) -> Self {
        Self {
            letters: Letters::of(prefix.word()),
            states: prefix.states().to_vec(),
            conjunct: prefix.violated_conjunct().map(c_string),
        }
    }
}

/// The number of steps of the prefix.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_prefix_length(prefix: Option<&InclusionPrefix>) -> usize {
    prefix.map_or(0, |prefix| prefix.states.len())
}

/// As `inclusion_outcome_state`.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_prefix_state(
    prefix: Option<&InclusionPrefix>,
    step: usize,
) -> *const c_void {
    pointer_or_null(prefix.and_then(|prefix| prefix.states.get(step)))
}

/// As `inclusion_outcome_state_size`.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_prefix_state_size(
    prefix: Option<&InclusionPrefix>,
    step: usize,
) -> usize {
    prefix.and_then(|prefix| prefix.states.get(step)).map_or(0, |state| state.size)
}

/// As `inclusion_outcome_letter`.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_prefix_letter(
    prefix: Option<&InclusionPrefix>,
    step: usize,
) -> *const c_char {
    letter_text(prefix.map(|prefix| &prefix.letters), step)
}

/// As `inclusion_outcome_value`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_prefix_value(
    prefix: Option<&InclusionPrefix>,
    step: usize,
    name: *const c_char,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> c_int {
    // SAFETY: the header requires a NUL-terminated string.
    unsafe { value(prefix.map(|prefix| &prefix.letters), step, name, error) }
}

/// As `inclusion_outcome_conjunct`.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_prefix_conjunct(prefix: Option<&InclusionPrefix>) -> *const c_char {
    borrowed(prefix.and_then(|prefix| prefix.conjunct.as_ref()))
}
