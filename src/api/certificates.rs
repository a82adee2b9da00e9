//! Answers that come with a proof, and the checking of one.

use super::Outcome;
use super::road::Request;
use crate::base::error::Error;
use crate::certificate::checker::{Certificate, Validity, admit_to_certificates};
use crate::decide::options::Options;
use crate::language::{Language, Sides};

/// As [`Claim`](crate::Claim), about automata or formulas.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Claim<'a> {
    /// Every word of the first is a word of the second.
    Included(Language<'a>, Language<'a>),
    /// The two have the same words.
    Equivalent(Language<'a>, Language<'a>),
    /// It has every word.
    Universal(Language<'a>),
    /// It has no word.
    Empty(Language<'a>),
}

impl<'a> Claim<'a> {
    fn sides(self) -> Sides<'a> {
        match self {
            Self::Included(a, b) => Sides::Included(a, b),
            Self::Equivalent(a, b) => Sides::Equivalent(a, b),
            Self::Universal(b) => Sides::Universal(b),
            Self::Empty(a) => Sides::Empty(a),
        }
    }
}

/// As [`certify`](crate::certify). The certificate covers the translation of a formula. A circuit is refused.
pub fn certify(claim: Claim, options: &Options) -> Result<Outcome, Error> {
    claim.sides().languages().try_for_each(admit_to_certificates)?;
    Request { wants_certificate: true, ..Request::new(claim.sides()) }.answer(options)
}

/// As [`verify`](crate::verify).
pub fn verify(
    claim: Claim,
    certificate: &Certificate,
    options: &Options,
) -> Result<Validity, Error> {
    certificate.verify(claim.sides(), options.conventions, &options.budget)
}
