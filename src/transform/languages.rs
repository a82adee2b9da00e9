//! Writes a language of any kind out as an automaton.

use std::borrow::Cow;

use super::operations::projection;
use super::translation::translated;
use crate::automaton::Automaton;
use crate::automaton::label::{Alphabet, Atom};
use crate::base::budget::{Meter, Metered};
use crate::circuit::unfolded;
use crate::formula::Assertion;
use crate::language::{Aligned, Language};

impl<'a> Aligned<'a> {
    /// The language as an automaton, and the map from its atoms into the common `alphabet`.
    pub(crate) fn to_automaton(
        &self,
        alphabet: &Alphabet,
        meter: &mut Meter,
    ) -> Metered<(Cow<'a, Automaton>, Vec<Atom>)> {
        let Self { language, atoms } = self;
        let converted = match *language {
            Language::Automaton(own) => return Ok((Cow::Borrowed(own), atoms.clone())),
            Language::Circuit(circuit) => circuit.unfolded(atoms, alphabet, meter)?,
            Language::Formula(formula) => {
                translated(Assertion { formula, atoms, holds: true }, alphabet, meter)?
            }
            Language::Projection(_) => match self.cone(|_| true, meter)? {
                Some(cone) => unfolded(cone, alphabet, meter)?,
                None => {
                    let (automaton, atoms) = self.revealed().to_automaton(alphabet, meter)?;
                    projection(
                        &automaton.over(alphabet.clone(), &atoms),
                        self.hidden().atoms(),
                        meter,
                    )?
                }
            },
        };
        Ok((Cow::Owned(converted), alphabet.identity()))
    }
}

impl<'a> Language<'a> {
    /// The language as an automaton over its own alphabet.
    pub(crate) fn to_automaton(self, meter: &mut Meter) -> Metered<Cow<'a, Automaton>> {
        if let Self::Formula(formula) = self {
            return formula.translation(meter).map(Cow::Owned);
        }
        let aligned = Aligned { language: self, atoms: self.alphabet().identity() };
        Ok(aligned.to_automaton(self.alphabet(), meter)?.0)
    }
}
