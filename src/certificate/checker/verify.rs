//! Claims, and whether a certificate proves one.

use std::borrow::Cow;

use super::content::Certificate;
use super::rules::{Operand, first_flaw};
use crate::automaton::Automaton;
use crate::base::budget::{Budget, Meter, ensure};
use crate::base::error::{Error, ErrorKind};
use crate::language::{Alignment, MatchPropositions, Relation};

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
    pub(crate) fn relation(self) -> Relation {
        match self {
            Self::Included(..) => Relation::Included,
            Self::Equivalent(..) => Relation::Equivalent,
            Self::Universal(_) => Relation::Universal,
            Self::Empty(_) => Relation::Empty,
        }
    }

    /// The left and the right automaton of its first inclusion.
    pub(crate) fn sides(self) -> Result<[Cow<'a, Automaton>; 2], Error> {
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
}

impl Certificate {
    /// What it claims: `included`, `equivalent`, `universal` or `empty`.
    pub fn claim(&self) -> &'static str {
        self.claim.name()
    }

    pub(crate) fn verify(
        &self,
        claim: Claim,
        matching: MatchPropositions,
        budget: &Budget,
    ) -> Result<Validity, Error> {
        let (_span, [a, b]) = (tracing::info_span!("verify").entered(), claim.sides()?);
        let alignment = Alignment::new((&*a).into(), (&*b).into(), matching)?;
        if self.claim != claim.relation() {
            let [own, wanted] = [self.claim, claim.relation()].map(Relation::name);
            return Ok(Validity::Invalid(format!(
                "the certificate claims `{own}`, not `{wanted}`"
            )));
        }
        let (meter, directions) = (&mut Meter::new(budget), self.claim.directions());
        ensure(self.lemmas.len() == directions.len(), "a direction has no lemma")?;
        for (number, (&side, lemma)) in (1..).zip(directions.iter().zip(&self.lemmas)) {
            let pair = alignment.automata()?.starting_with(side);
            let [left, right] = [&pair.left, &pair.right].map(Operand::of);
            if let Some(flaw) = first_flaw(lemma, left, right, meter)? {
                return Ok(Validity::Invalid(format!("lemma {number} breaks {flaw}")));
            }
        }
        Ok(Validity::Valid)
    }
}
