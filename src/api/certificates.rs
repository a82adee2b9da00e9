//! Answers that come with a proof, and the checking of one.

use std::sync::Arc;

use super::Outcome;
use super::pipeline::ask_and_explain;
use crate::base::error::Error;
use crate::certificate::checker::{Certificate, Validity, admit_to_certificates};
use crate::certificate::prover::certificate_for;
use crate::decide::options::Options;
use crate::decide::prepare::Prepared;
use crate::language::{AsLanguage, Sides};

/// What a [`Certificate`] can prove about automata or formulas.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Claim<'a> {
    /// Every word of the first side is a word of the second.
    Included(&'a dyn AsLanguage, &'a dyn AsLanguage),
    /// The two sides have the same words.
    Equivalent(&'a dyn AsLanguage, &'a dyn AsLanguage),
    /// The language has every word.
    Universal(&'a dyn AsLanguage),
    /// The language has no word.
    Empty(&'a dyn AsLanguage),
}

impl<'a> Claim<'a> {
    fn sides(self) -> Sides<'a> {
        match self {
            Self::Included(a, b) => Sides::Included(a.into(), b.into()),
            Self::Equivalent(a, b) => Sides::Equivalent(a.into(), b.into()),
            Self::Universal(b) => Sides::Universal(b.into()),
            Self::Empty(a) => Sides::Empty(a.into()),
        }
    }
}

/// Decides a claim, and proves it if it holds. With [`Outcome::is_included`], [`Outcome::certificate`] then has a
/// certificate that [`verify`] has accepted. The certificate also covers the translation of a formula.
///
/// Alternating automata and circuits are refused.
///
/// ```
/// use inclusion::{Builder, Certificate, Claim, Options, Validity, certify, verify};
///
/// let always = Builder::new(["a"]).initial(0).edge(0, &[("a", true)], 0, &[0]).build()?;
/// let anything = Builder::new(["a"]).initial(0).edge(0, &[], 0, &[0]).build()?;
/// let (claim, options) = (Claim::Included(&always, &anything), Options::new());
/// let text = certify(claim, &options)?.certificate().unwrap().to_string();
/// assert_eq!(verify(claim, &text.parse::<Certificate>()?, &options)?, Validity::Valid);
/// # Ok::<(), inclusion::Error>(())
/// ```
pub fn certify(claim: Claim, options: &Options) -> Result<Outcome, Error> {
    let sides = claim.sides();
    sides.languages().try_for_each(admit_to_certificates)?;
    ask_and_explain(sides, Prepared::default(), options, |alignment, outcome, meter| {
        let certificate =
            certificate_for(sides.relation(), alignment, &outcome.conclusion, options, meter)?;
        outcome.certificate = Some(Arc::new(certificate));
        Ok(())
    })
}

/// Checks that `certificate` proves `claim` about the sides as they were read.
///
/// Of the options, only the budget and the matching of propositions apply. A budget that runs out
/// is an error of kind [`ErrorKind::Stopped`](crate::ErrorKind::Stopped).
pub fn verify(
    claim: Claim,
    certificate: &Certificate,
    options: &Options,
) -> Result<Validity, Error> {
    certificate.verify(claim.sides(), options.conventions, &options.budget)
}
