//! The questions about one language or two.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use inclusion::{AsLanguage, Language};
use inclusion::{Error, Outcome};

use crate::boundary::required;
use crate::failure::{Failure, guarded};
use crate::language::InclusionLanguage;
use crate::options::{InclusionOptions, resolved};
use crate::outcome::{InclusionOutcome, Subject};

fn of_two(
    a: Option<&InclusionLanguage>,
    b: Option<&InclusionLanguage>,
    ask: impl for<'a> FnOnce(Language<'a>, Language<'a>) -> Result<Outcome, Error>,
) -> Result<InclusionOutcome, Failure> {
    let a = &required(a, "a")?.definition;
    let b = &required(b, "b")?.definition;
    Ok(InclusionOutcome::new(ask(a.language(), b.language())?, Subject::Two(a.clone(), b.clone())))
}

fn of_one(
    a: Option<&InclusionLanguage>,
    ask: impl FnOnce(Language) -> Result<Outcome, Error>,
) -> Result<InclusionOutcome, Failure> {
    let a = &required(a, "a")?.definition;
    Ok(InclusionOutcome::new(ask(a.language())?, Subject::One(a.clone())))
}

/// Decides whether every word of `a` is a word of `b`.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_check(
    a: Option<&InclusionLanguage>,
    b: Option<&InclusionLanguage>,
    options: Option<&InclusionOptions>,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionOutcome>> {
    guarded(error, || of_two(a, b, |a, b| inclusion::check(a, b, &resolved(options))))
}

/// Decides whether `a` and `b` have the same words. Included means that they do.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_equivalent(
    a: Option<&InclusionLanguage>,
    b: Option<&InclusionLanguage>,
    options: Option<&InclusionOptions>,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionOutcome>> {
    guarded(error, || of_two(a, b, |a, b| inclusion::equivalent(a, b, &resolved(options))))
}

/// Decides whether `a` has every word. Included means that it does.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_universal(
    a: Option<&InclusionLanguage>,
    options: Option<&InclusionOptions>,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionOutcome>> {
    guarded(error, || of_one(a, |a| inclusion::universal(a, &resolved(options))))
}

/// Decides whether `a` has no word. Included means that it has none.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_empty(
    a: Option<&InclusionLanguage>,
    options: Option<&InclusionOptions>,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionOutcome>> {
    guarded(error, || of_one(a, |a| inclusion::empty(a, &resolved(options))))
}
