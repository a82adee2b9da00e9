//! The public questions: inclusion, the questions that reduce to it, and their certificates.

use std::sync::Arc;

use super::Outcome;
use super::pipeline::{admit_models, ask, ask_and_explain, within_budget};
use crate::automaton::Word;
use crate::base::budget::Meter;
use crate::base::error::{Error, ErrorKind};
use crate::certificate::checker::{Certificate, Validity, admit_to_certificates};
use crate::certificate::prover::certificate_for;
use crate::decide::options::Options;
use crate::decide::prepare::Prepared;
use crate::decide::{Conclusion, Verdict};
use crate::language::{AsLanguage, Language, Overlay, Sides};

/// Decides whether every word of `a` is a word of `b`. Each side is an automaton, a formula or a circuit.
///
/// A budget that runs out gives [`Verdict::Unknown`]. An error means that the sides cannot be compared, or that
/// an input exceeds a fixed limit. If `b` is a formula, [`Outcome::violated_conjunct`] says which conjunct fails.
///
/// ```
/// use inclusion::{Builder, Ltl, Options, check};
///
/// let always = Builder::new(["a"]).initial(0).edge(0, &[("a", true)], 0, &[0]).build()?;
/// let anything = Builder::new(["a"]).initial(0).edge(0, &[], 0, &[0]).build()?;
/// let often: Ltl = "GF a".parse()?;
/// assert!(check(&always, &often, &Options::new())?.is_included());
/// let outcome = check(&anything, &always, &Options::new())?;
/// assert_eq!(outcome.counterexample().unwrap().to_string(), "cycle{!a}");
/// # Ok::<(), inclusion::Error>(())
/// ```
pub fn check<'a>(
    a: impl Into<Language<'a>>,
    b: impl Into<Language<'a>>,
    options: &Options,
) -> Result<Outcome, Error> {
    ask(Sides::Included(a.into(), b.into()), Prepared::default(), options)
}

/// Decides whether `a` and `b` have the same words. [`Outcome::is_included`] means that each side is
/// included in the other; [`Outcome::accepted_by`] says which side accepts a counterexample.
pub fn equivalent<'a>(
    a: impl Into<Language<'a>>,
    b: impl Into<Language<'a>>,
    options: &Options,
) -> Result<Outcome, Error> {
    ask(Sides::Equivalent(a.into(), b.into()), Prepared::default(), options)
}

/// Decides whether `b` accepts every word; for a formula, whether it is valid. [`Outcome::is_included`] means yes.
/// A counterexample is a word that `b` rejects.
pub fn universal<'a>(b: impl Into<Language<'a>>, options: &Options) -> Result<Outcome, Error> {
    ask(Sides::Universal(b.into()), Prepared::default(), options)
}

/// Decides whether `a` accepts no word; for a formula, whether it is unsatisfiable. [`Outcome::is_included`] means
/// yes. A counterexample is a word that `a` accepts.
pub fn empty<'a>(a: impl Into<Language<'a>>, options: &Options) -> Result<Outcome, Error> {
    ask(Sides::Empty(a.into()), Prepared::default(), options)
}

/// Decides whether `a` accepts `word`. [`Outcome::is_included`] means yes. Otherwise the word itself is the
/// counterexample.
pub fn accepts<'a>(
    a: impl Into<Language<'a>>,
    word: &Word,
    options: &Options,
) -> Result<Outcome, Error> {
    let a = a.into();
    admit_models(a.as_circuit().and_then(|circuit| circuit.model.as_ref()), options)?;
    // This is outside the budget, because running out of it must give `Unknown` and not an error.
    let overlay =
        Overlay::hiding(word, a, options.conventions, &options.hiding, &mut Meter::unlimited())?;
    let side = overlay.aligned();
    within_budget(options, |meter| {
        let mut conclusion = Conclusion::new(Verdict::Included, "membership");
        if !side.accepts(&overlay.word.letters, meter)? {
            conclusion.verdict = Verdict::NotIncluded(word.clone());
            conclusion.violated = side.violation(&overlay.word.letters, meter)?;
        }
        Ok(Outcome::new(conclusion, meter))
    })
}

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
/// Alternating automata, circuits and hidden propositions are refused.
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
    if !options.hiding.is_empty() {
        let message = "a certificate cannot cover the hiding of propositions";
        let hint =
            "`inclusion convert --to hoa --hide NAMES` gives an automaton that can be certified";
        return Err(Error::new(ErrorKind::Unsupported, message).hint(hint));
    }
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
/// is an error of kind [`ErrorKind::Stopped`].
pub fn verify(
    claim: Claim,
    certificate: &Certificate,
    options: &Options,
) -> Result<Validity, Error> {
    certificate.verify(claim.sides(), options.conventions, &options.budget)
}
