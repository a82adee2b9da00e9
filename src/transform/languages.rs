//! Writes a language of any kind out as an automaton.

use std::borrow::Cow;

use super::conversion::native;
use super::projection::projection;
use super::translation::translated;
use crate::automaton::Automaton;
use crate::automaton::label::{Alphabet, Atom, Guards};
use crate::base::budget::{Meter, Metered};
use crate::circuit::{unfolded, unfolded_along};
use crate::formula::Assertion;
use crate::language::{Aligned, AlignedAutomaton, Language};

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

    /// For a circuit or the projection of one, the part of its automaton that the words of `guide` reach.
    pub(crate) fn unfolded_along(
        &self,
        guide: &AlignedAutomaton,
        alphabet: &Alphabet,
        meter: &mut Meter,
    ) -> Metered<Option<Automaton>> {
        let Some(system) = self.cone(|_| true, meter)? else { return Ok(None) };
        let guards = &mut Guards::for_labels(
            alphabet.kind,
            &[guide.automaton.labelling(&guide.atoms)],
            meter,
        )?;
        let guide =
            native(guide.automaton, &guide.atoms, guards, meter)?.skeleton(|guard| guard, meter)?;
        let _memory = meter.hold(guide.bytes())?;
        unfolded_along(system, &guide, guards, alphabet, meter).map(Some)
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
