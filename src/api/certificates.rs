//! Answers that come with a proof, and the checking of one.

use super::Outcome;
use super::road::Request;
use crate::base::error::Error;
use crate::certificate::checker::{Certificate, Claim, Validity};
use crate::decide::options::Options;

/// Decides a claim as [`check`](crate::check()) and its kin do, and proves it if it holds. With
/// [`Outcome::is_included`], [`Outcome::certificate`] then has a certificate that [`verify`] has accepted.
///
/// An alternating automaton is refused.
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
    let [a, b] = claim.sides()?;
    let request = Request::new(claim.relation(), (&*a).into(), (&*b).into());
    Request { wants_certificate: true, ..request }.answer(options)
}

/// Checks that a certificate proves this claim about these automata, as they were read.
///
/// Of the options, only the budget and the matching of propositions count. A budget that runs out
/// is an error of kind [`ErrorKind::Stopped`](crate::ErrorKind::Stopped).
pub fn verify(
    claim: Claim,
    certificate: &Certificate,
    options: &Options,
) -> Result<Validity, Error> {
    certificate.verify(claim, options.matching, &options.budget)
}
