//! Automata and formulas.

use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;

use inclusion::ltl::Language;
use inclusion::{Automaton, Ltl, Reader};

use crate::boundary::{self, c_string, guarded};

pub(crate) enum Definition {
    Automaton(Box<Automaton>),
    Formula(Box<Ltl>),
}

/// An automaton or an LTL formula.
pub struct InclusionLanguage {
    pub(crate) definition: Definition,
    warnings: Vec<CString>,
}

impl InclusionLanguage {
    fn of_automaton(automaton: Automaton) -> Self {
        let warnings = automaton.warnings().iter().map(c_string).collect();
        Self { definition: Definition::Automaton(automaton.into()), warnings }
    }

    pub(crate) fn language(&self) -> Language<'_> {
        match &self.definition {
            Definition::Automaton(automaton) => (&**automaton).into(),
            Definition::Formula(formula) => (&**formula).into(),
        }
    }
}

/// Parses one automaton in any format that the command reads, from `length` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_parse(
    text: *const c_char,
    length: usize,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionLanguage>> {
    guarded(error, || {
        // SAFETY: the header demands that `text` has `length` bytes.
        let bytes = unsafe { boundary::slice(text.cast::<u8>(), length, "text") }?;
        Ok(InclusionLanguage::of_automaton(Reader::new(bytes).one()?))
    })
}

/// Reads the one automaton in a file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_read(
    path: *const c_char,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionLanguage>> {
    guarded(error, || {
        // SAFETY: the header demands text that ends with a zero byte.
        let path = unsafe { boundary::text(path, "path") }?;
        Ok(InclusionLanguage::of_automaton(Automaton::read(path)?))
    })
}

/// Parses an LTL formula, in Spot's or Spin's syntax.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_ltl(
    formula: *const c_char,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionLanguage>> {
    guarded(error, || {
        // SAFETY: the header demands text that ends with a zero byte.
        let formula: Ltl = unsafe { boundary::text(formula, "formula") }?.parse()?;
        let warnings = formula.warnings().iter().map(c_string).collect();
        Ok(InclusionLanguage { definition: Definition::Formula(formula.into()), warnings })
    })
}

/// What the reader found doubtful, by `index` from 0; NULL after the last.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_language_warning(
    language: Option<&InclusionLanguage>,
    index: usize,
) -> *const c_char {
    boundary::borrowed(language.and_then(|language| language.warnings.get(index)))
}

/// Frees an automaton or a formula.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_language_free(language: Option<Box<InclusionLanguage>>) {
    drop(language);
}
