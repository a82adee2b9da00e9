//! Automata, formulas and circuits.

use std::ffi::{CString, c_char};
use std::io::Read;
use std::mem::MaybeUninit;

use inclusion::{Error, Ltl, OwnedLanguage, Reader};

use crate::boundary;
use crate::failure::{c_string, guarded};

/// An automaton, an LTL formula or a circuit.
pub struct InclusionLanguage {
    pub(crate) definition: OwnedLanguage,
    names: Vec<CString>,
    warnings: Vec<CString>,
}

impl InclusionLanguage {
    pub(crate) fn new(definition: OwnedLanguage) -> Self {
        let (names, warnings) = match &definition {
            OwnedLanguage::Automaton(automaton) => {
                ([automaton.alphabet(), &[]], automaton.warnings())
            }
            OwnedLanguage::Formula(formula) => ([formula.propositions(), &[]], formula.warnings()),
            OwnedLanguage::Circuit(circuit) => {
                ([circuit.inputs(), circuit.outputs()], circuit.warnings())
            }
            _ => ([&[][..], &[]], &[][..]),
        };
        let names = names.into_iter().flatten().map(c_string).collect();
        Self { names, warnings: warnings.iter().map(c_string).collect(), definition }
    }

    fn read(reader: Reader<impl Read>) -> Result<Self, Error> {
        Ok(Self::new(reader.read()?))
    }
}

/// Parses `length` bytes: one automaton in any format that the command reads, a circuit in AIGER, an SMV model, or TLSF.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_parse(
    text: *const c_char,
    length: usize,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionLanguage>> {
    guarded(error, || {
        // SAFETY: the header requires that `text` has `length` bytes.
        let bytes = unsafe { boundary::slice(text.cast::<u8>(), length, "text") }?;
        Ok(InclusionLanguage::read(Reader::new(bytes))?)
    })
}

/// Reads a file as `inclusion_parse` would. If its name ends in `.ltl`, it may hold a formula.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_read(
    path: *const c_char,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionLanguage>> {
    guarded(error, || {
        // SAFETY: the header requires a NUL-terminated string.
        let path = unsafe { boundary::text(path, "path") }?;
        Ok(InclusionLanguage::read(Reader::open(path)?)?)
    })
}

/// Parses a specification in TLSF from `length` bytes, with `count` of its parameters set: `names[i]` to `values[i]`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_tlsf(
    text: *const c_char,
    length: usize,
    names: *const *const c_char,
    values: *const i64,
    count: usize,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionLanguage>> {
    // SAFETY: the requirements are the same.
    unsafe { read_tlsf((text, length), (names, values, count), false, error) }
}

/// As `inclusion_tlsf`, and converts the specification from its `SEMANTICS` to its `TARGET`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_tlsf_for_target(
    text: *const c_char,
    length: usize,
    names: *const *const c_char,
    values: *const i64,
    count: usize,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionLanguage>> {
    // SAFETY: the requirements are the same.
    unsafe { read_tlsf((text, length), (names, values, count), true, error) }
}

unsafe fn read_tlsf(
    (text, length): (*const c_char, usize),
    (names, values, count): (*const *const c_char, *const i64, usize),
    converts_to_target: bool,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionLanguage>> {
    guarded(error, || {
        // SAFETY: the header requires that `text` has `length` bytes, and the arrays `count` items.
        let (bytes, names, values) = unsafe {
            (
                boundary::slice(text.cast::<u8>(), length, "text")?,
                boundary::slice(names, count, "names")?,
                boundary::slice(values, count, "values")?,
            )
        };
        let mut reader = Reader::new(bytes).convert_to_target(converts_to_target);
        for (&name, &value) in names.iter().zip(values) {
            // SAFETY: the header requires a NUL-terminated string.
            reader = reader.parameter(unsafe { boundary::text(name, "a name") }?, value);
        }
        Ok(InclusionLanguage::new(OwnedLanguage::Formula(reader.ltl()?.into())))
    })
}

/// Parses an LTL formula, in Spot's or Spin's syntax.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_ltl(
    formula: *const c_char,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionLanguage>> {
    guarded(error, || {
        // SAFETY: the header requires a NUL-terminated string.
        let formula: Ltl = unsafe { boundary::text(formula, "formula") }?.parse()?;
        Ok(InclusionLanguage::new(OwnedLanguage::Formula(formula.into())))
    })
}

/// The number of propositions or named letters.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_language_name_count(language: Option<&InclusionLanguage>) -> usize {
    language.map_or(0, |language| language.names.len())
}

/// The name of a proposition or letter, by `index` from 0; NULL after the last. A formula lists them in the order in which they first
/// occur. TLSF and a circuit list their inputs and then their outputs.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_language_name(
    language: Option<&InclusionLanguage>,
    index: usize,
) -> *const c_char {
    boundary::borrowed(language.and_then(|language| language.names.get(index)))
}

/// Whether the language's names are letters, as in a `.ba` file, instead of propositions.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_language_has_named_letters(
    language: Option<&InclusionLanguage>,
) -> bool {
    matches!(language.map(|language| &language.definition), Some(OwnedLanguage::Automaton(own)) if own.has_named_letters())
}

/// An automaton in HOA, or a formula on one line; NULL for a circuit.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_language_text(language: Option<&InclusionLanguage>) -> *mut c_char {
    boundary::owned(language.and_then(|language| match &language.definition {
        OwnedLanguage::Automaton(automaton) => Some(automaton.to_string()),
        OwnedLanguage::Formula(formula) => Some(formula.to_string()),
        _ => None,
    }))
}

/// A warning from reading the language, by `index` from 0; NULL after the last.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_language_warning(
    language: Option<&InclusionLanguage>,
    index: usize,
) -> *const c_char {
    boundary::borrowed(language.and_then(|language| language.warnings.get(index)))
}

/// Frees an automaton, a formula or a circuit.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_language_free(language: Option<Box<InclusionLanguage>>) {
    drop(language);
}
