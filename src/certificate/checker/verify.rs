//! The entry point of the checker.

use super::case_rules::first_flaw_of_cases;
use super::content::{Certificate, Direction, Operand};
use super::rules::first_flaw;
use crate::base::budget::{Budget, Meter, ensure};
use crate::base::error::{Error, ErrorKind};
use crate::language::{Alignment, Conventions, Hiding, Language, Relation, Sides};

/// Whether a certificate proves a claim.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub enum Validity {
    /// The certificate is valid, so the claim is true.
    Valid,
    /// The certificate is invalid, for this reason. The claim may still be true.
    Invalid(String),
}

/// Fails if certificates cannot describe this kind of side.
pub(crate) fn admit_to_certificates(side: Language) -> Result<(), Error> {
    let (message, hint) = match side {
        Language::Automaton(automaton) if automaton.is_alternating() => (
            "this automaton is alternating, and a certificate follows runs that do not branch",
            "`inclusion reduce` removes the alternation, but that step is not certified",
        ),
        Language::Circuit(_) => (
            "a certificate cannot cover the unfolding of a circuit",
            "`inclusion convert --to hoa` gives an automaton that can be certified",
        ),
        Language::Formula(formula) if formula.has_past() => (
            "this formula has past operators, and the rules of a certificate only look ahead",
            "`inclusion convert --to hoa` gives an automaton that can be certified",
        ),
        Language::Projection(_) => return admit_to_certificates(side.revealed()),
        Language::Automaton(_) | Language::Formula(_) => return Ok(()),
    };
    Err(Error::new(ErrorKind::Unsupported, message).in_file(side.file()).hint(hint))
}

impl Certificate {
    /// The claim: `included`, `equivalent`, `universal` or `empty`.
    pub fn claim(&self) -> &'static str {
        self.claim.name()
    }

    pub(crate) fn verify(
        &self,
        sides: Sides,
        conventions: Conventions,
        budget: &Budget,
    ) -> Result<Validity, Error> {
        let _span = tracing::info_span!("verify").entered();
        sides.languages().try_for_each(admit_to_certificates)?;
        let alignment = Alignment::of(sides, conventions, &Hiding::NONE)?;
        let relation = sides.relation();
        if self.claim != relation {
            let [claimed, wanted] = [self.claim, relation].map(Relation::name);
            let reason = format!("the certificate claims `{claimed}`, not `{wanted}`");
            return Ok(Validity::Invalid(reason));
        }
        let meter = &mut Meter::new(budget);
        let sides = self.claim.directions();
        ensure(self.directions.len() == sides.len(), "a direction has no proof")?;
        for (number, (&side, direction)) in (1..).zip(sides.iter().zip(&self.directions)) {
            let flaw = match direction {
                Direction::Lemma(_) if !alignment.pair().are_automata() => {
                    Some("a formula needs a certificate of version 2".to_owned())
                }
                Direction::Lemma(lemma) => {
                    let pair = alignment.automata()?.starting_with(side);
                    let [left, right] = [&pair.left, &pair.right].map(Operand::of);
                    first_flaw(lemma, left, right, meter)?
                        .map(|flaw| format!("lemma {number} breaks {flaw}"))
                }
                Direction::Cases(cases) => {
                    let pair = alignment.pair().starting_with(side);
                    first_flaw_of_cases(cases, &pair, meter)?.map(|flaw| match sides.len() {
                        1 => flaw,
                        _ => format!("in direction {number}, {flaw}"),
                    })
                }
            };
            if let Some(flaw) = flaw {
                return Ok(Validity::Invalid(flaw));
            }
        }
        Ok(Validity::Valid)
    }
}
