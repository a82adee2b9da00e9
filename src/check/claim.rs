//! Answers that come with a proof, and the checking of one.

use std::borrow::Cow;
use std::sync::Arc;

use super::counterexample::{Refuters, improved};
use super::questions::conclude_both_ways;
use super::road::{conclude, under_budget};
use super::{Opponents, Outcome, Verdict};
use crate::automaton::Automaton;
use crate::budget::{Halt, Meter, Metered, Reason};
use crate::certificate::{Certificate, ClaimKind, first_flaw};
use crate::error::{Error, ErrorKind};
use crate::limit::Limit;
use crate::options::{MethodName, Options};
use crate::portfolio::Question;
use crate::prepare::{Alignment, Pair};
use crate::proof::prove;

/// What a [`Certificate`] can prove.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Claim<'a> {
    /// Every word of the first automaton is a word of the second.
    Included(&'a Automaton, &'a Automaton),
    /// The two have the same words.
    Equivalent(&'a Automaton, &'a Automaton),
    /// The automaton accepts every word.
    Universal(&'a Automaton),
    /// The automaton accepts no word.
    Empty(&'a Automaton),
}

/// Whether a certificate proves a claim.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub enum Validity {
    /// It does, so the claim is true.
    Valid,
    /// It does not, for this reason. That says nothing of the claim.
    Invalid(String),
}

impl<'a> Claim<'a> {
    fn kind(self) -> ClaimKind {
        match self {
            Self::Included(..) => ClaimKind::Included,
            Self::Equivalent(..) => ClaimKind::Equivalent,
            Self::Universal(_) => ClaimKind::Universal,
            Self::Empty(_) => ClaimKind::Empty,
        }
    }

    /// The left and the right automaton of its first inclusion.
    fn sides(self) -> Result<[Cow<'a, Automaton>; 2], Error> {
        let sides = match self {
            Self::Included(a, b) | Self::Equivalent(a, b) => [a, b].map(Cow::Borrowed),
            Self::Universal(b) => {
                [Cow::Owned(Automaton::everything(&b.alphabet)), Cow::Borrowed(b)]
            }
            Self::Empty(a) => [Cow::Borrowed(a), Cow::Owned(Automaton::nothing(&a.alphabet))],
        };
        if let Some(side) = sides.iter().find(|side| side.is_alternating()) {
            let message =
                "this automaton is alternating, and a certificate follows runs that do not branch";
            return Err(Error::new(ErrorKind::Unsupported, message)
                .in_file(side.file.as_deref())
                .hint(
                    "`inclusion reduce` removes the alternation, but that step is not certified",
                ));
        }
        Ok(sides)
    }

    /// The inclusions that it needs, given the first.
    fn pairs(self, first: Pair) -> Vec<Pair> {
        let second = (self.kind() == ClaimKind::Equivalent).then(|| first.swapped());
        [first].into_iter().chain(second).collect()
    }
}

impl Certificate {
    /// What it claims: `included`, `equivalent`, `universal` or `empty`.
    pub fn claim(&self) -> &'static str {
        self.claim.name()
    }
}

/// Decides a claim as [`check`](crate::check()) and its kin do, and proves it if it holds. With
/// [`Verdict::Included`], [`Outcome::certificate`] then has a certificate that [`verify`] has accepted.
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
    let is_one_sided = matches!(claim, Claim::Universal(_) | Claim::Empty(_));
    let options = &Options { is_one_sided, ..options.clone() };
    let alignment = Alignment::new(&a, &b, options.matching)?;
    let (pairs, mut certificate) = (claim.pairs(alignment.pair()), None);
    let outcome = under_budget(options, alignment.warnings(), |meter| {
        let conclusion = match claim {
            Claim::Equivalent(..) => conclude_both_ways(&pairs[0], options, meter)?,
            _ => conclude(&Question::new(&pairs[0], options, None), meter)?,
        };
        if conclusion.verdict == Verdict::Included {
            certificate =
                Some(certificate_for(claim.kind(), &pairs, conclusion.by, options, meter)?);
        }
        let is_symmetric = claim.kind() == ClaimKind::Equivalent;
        let refuters = if is_symmetric { Refuters::EitherSide } else { Refuters::LeftOnly };
        improved(conclusion, || Opponents::of(&pairs[0]), refuters, options, meter)
    })?;
    Ok(Outcome { certificate: certificate.map(Arc::new), ..outcome })
}

fn certificate_for(
    claim: ClaimKind,
    pairs: &[Pair],
    hint: MethodName,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Certificate> {
    let (mut lemmas, mut size) = (Vec::new(), 1);
    for pair in pairs {
        let (lemma, by) = prove(pair, hint, options, meter)?;
        tracing::info!("certified by {}", by.0);
        size += lemma.size();
        lemmas.push(lemma);
    }
    Limit::CertificateSize.admit(size).map_err(|_| Halt::Budget(Reason::Uncertified))?;
    Ok(Certificate { claim, lemmas })
}

/// Checks that a certificate proves this claim about these automata, as they were read.
///
/// Of the options, only the budget and the matching of propositions count. A budget that runs out
/// is an error of kind [`ErrorKind::Stopped`].
pub fn verify(
    claim: Claim,
    certificate: &Certificate,
    options: &Options,
) -> Result<Validity, Error> {
    let (_span, [a, b]) = (tracing::info_span!("verify").entered(), claim.sides()?);
    let alignment = Alignment::new(&a, &b, options.matching)?;
    if certificate.claim != claim.kind() {
        let [own, wanted] = [certificate.claim, claim.kind()].map(ClaimKind::name);
        return Ok(Validity::Invalid(format!("the certificate claims `{own}`, not `{wanted}`")));
    }
    let meter = &mut Meter::new(&options.budget);
    for (number, (pair, lemma)) in
        (1..).zip(claim.pairs(alignment.pair()).iter().zip(&certificate.lemmas))
    {
        if let Some(flaw) = first_flaw(lemma, pair.left.party(), pair.right.party(), meter)? {
            return Ok(Validity::Invalid(format!("lemma {number} breaks {flaw}")));
        }
    }
    Ok(Validity::Valid)
}
