//! The letters of a counterexample, with constant-time access for C.

use std::collections::HashSet;
use std::ffi::{CString, c_char, c_int};
use std::sync::OnceLock;

use inclusion::{Word, WordLetter};

use crate::boundary::{self, borrowed};
use crate::failure::{ErrorOut, Failure, c_string, reported};

pub(crate) struct Letters {
    pub(crate) word: Word,
    names: HashSet<String>,
    /// The text of each letter, built on first use.
    texts: Vec<OnceLock<CString>>,
}

impl Letters {
    pub(crate) fn of(word: &Word) -> Self {
        let texts = vec![OnceLock::new(); word.prefix_letters().len() + word.cycle_letters().len()];
        Self { word: word.clone(), names: word.alphabet().iter().cloned().collect(), texts }
    }

    pub(crate) fn len(&self) -> usize {
        self.texts.len()
    }

    pub(crate) fn at(&self, step: usize) -> Option<WordLetter<'_>> {
        (step < self.len()).then(|| self.word.letter_at(step))
    }
}

pub(crate) fn letter_text(letters: Option<&Letters>, step: usize) -> *const c_char {
    let text = |letters: &Letters| c_string(letters.word.letter_at(step));
    borrowed(
        letters.and_then(|letters| Some(letters.texts.get(step)?.get_or_init(|| text(letters)))),
    )
}

/// The value of `name` at `step`: 1 or 0, or -1 after an error. `name` must be NULL or NUL-terminated.
pub(crate) unsafe fn value(
    letters: Option<&Letters>,
    step: usize,
    name: *const c_char,
    error: ErrorOut,
) -> c_int {
    let value = reported(error, || {
        // SAFETY: the caller guarantees that the string is valid.
        let name = unsafe { boundary::text(name, "name") }?;
        let no_step = || Failure::invalid(format!("there is no step {step}"));
        let letters = letters.ok_or_else(no_step)?;
        let holds = letters.at(step).ok_or_else(no_step)?.holds(name);
        if holds || letters.names.contains(name) {
            return Ok(holds);
        }
        let what = if letters.word.has_named_letters() { "letter" } else { "proposition" };
        Err(Failure::invalid(format!("there is no {what} `{}`", name.escape_debug())))
    });
    value.map_or(-1, c_int::from)
}
