//! Writes and checks certificates.

use std::ffi::{c_char, c_int};
use std::mem::MaybeUninit;

use inclusion::Claim;
use inclusion::{Reader, Validity};

use crate::boundary::{self, owned, required};
use crate::failure::{Failure, guarded, reported};
use crate::language::InclusionLanguage;
use crate::options::{InclusionOptions, budget, resolved};
use crate::outcome::{InclusionOutcome, Subject};

/// What a certificate proves. Functions take it as an `int`.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum InclusionClaim {
    /// Every word of `a` is a word of `b`.
    Included = 0,
    /// The two have the same words.
    Equivalent = 1,
    /// `a` has every word, and `b` is NULL.
    Universal = 2,
    /// `a` has no word, and `b` is NULL.
    Empty = 3,
}

fn claim_about<'a>(
    number: c_int,
    a: Option<&'a InclusionLanguage>,
    b: Option<&'a InclusionLanguage>,
) -> Result<(Claim<'a>, Subject), Failure> {
    use InclusionClaim::{Empty, Equivalent, Included, Universal};
    let named = [Included, Equivalent, Universal, Empty]
        .into_iter()
        .find(|&claim| claim as c_int == number);
    let a = &required(a, "a")?.definition;
    let b = b.map(|b| &b.definition);
    let claim = match (named, b) {
        (Some(Included), Some(b)) => Claim::Included(a, b),
        (Some(Equivalent), Some(b)) => Claim::Equivalent(a, b),
        (Some(Universal), None) => Claim::Universal(a),
        (Some(Empty), None) => Claim::Empty(a),
        (Some(_), Some(_)) => return Err(Failure::invalid("`b` must be NULL for this claim")),
        (Some(_), None) => return Err(Failure::invalid("`b` is NULL")),
        (None, _) => return Err(Failure::invalid(format!("there is no claim {number}"))),
    };
    Ok((claim, b.map_or_else(|| Subject::One(a.clone()), |b| Subject::Two(a.clone(), b.clone()))))
}

/// Decides an `InclusionClaim` about automata or formulas. If it holds, the outcome has a certificate.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_certify(
    claim: c_int,
    a: Option<&InclusionLanguage>,
    b: Option<&InclusionLanguage>,
    options: Option<&InclusionOptions>,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionOutcome>> {
    guarded(error, || {
        let (claim, subject) = claim_about(claim, a, b)?;
        Ok(InclusionOutcome::new(inclusion::certify(claim, &resolved(options))?, subject))
    })
}

/// The text of the outcome's certificate, as the command writes it; or NULL.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_outcome_certificate(outcome: Option<&InclusionOutcome>) -> *mut c_char {
    owned(outcome.and_then(|outcome| outcome.outcome.certificate()))
}

/// Whether the `length` bytes of `certificate` prove the claim. If a well-formed certificate does not, the error
/// names the step that fails, and is of the kind `INCLUSION_ERROR_KIND_FLAWED`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_verify(
    claim: c_int,
    a: Option<&InclusionLanguage>,
    b: Option<&InclusionLanguage>,
    certificate: *const c_char,
    length: usize,
    options: Option<&InclusionOptions>,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> bool {
    let proved = reported(error, || {
        let (claim, _) = claim_about(claim, a, b)?;
        // SAFETY: the header requires that `certificate` has `length` bytes.
        let bytes = unsafe { boundary::slice(certificate.cast::<u8>(), length, "certificate") }?;
        let certificate = Reader::new(bytes).budget(budget(options)).certificate()?;
        match inclusion::verify(claim, &certificate, &resolved(options))? {
            Validity::Valid => Ok(()),
            Validity::Invalid(flaw) => Err(Failure::flawed(flaw)),
        }
    });
    proved.is_some()
}
