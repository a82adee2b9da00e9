//! Infinite words that end in a cycle.

use super::Automaton;
use crate::error::{Error, quoted};
use crate::graph::Lasso;
use crate::label::{Alphabet, AlphabetKind, Atom, Valuation, spelling};
use crate::store::Id;

/// An infinite word: a prefix, then a cycle for ever.
///
/// It prints in Spot's syntax, as in `a & !b; cycle{a & b; !a & b}`, and [`Word::parse`] reads it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Word {
    pub(crate) alphabet: Alphabet,
    pub(crate) letters: Lasso<Valuation>,
}

/// One letter of a [`Word`].
#[derive(Clone, Copy, Debug)]
pub struct WordLetter<'a> {
    pub(crate) alphabet: &'a Alphabet,
    pub(crate) valuation: &'a Valuation,
}

impl WordLetter<'_> {
    /// Whether the proposition `name` is true or, over named letters, whether this is that letter.
    pub fn holds(&self, name: &str) -> bool {
        self.valuation
            .atoms()
            .iter()
            .any(|&atom| spelling(&self.alphabet.names[atom]) == spelling(name))
    }
}

impl Word {
    /// The letters before the cycle.
    pub fn prefix_letters(&self) -> impl ExactSizeIterator<Item = WordLetter<'_>> {
        self.letters.prefix.iter().map(|valuation| self.letter(valuation))
    }

    /// The letters of the cycle, of which there is at least one.
    pub fn cycle_letters(&self) -> impl ExactSizeIterator<Item = WordLetter<'_>> {
        self.letters.cycle.iter().map(|valuation| self.letter(valuation))
    }

    pub(crate) fn letter<'a>(&'a self, valuation: &'a Valuation) -> WordLetter<'a> {
        WordLetter { alphabet: &self.alphabet, valuation }
    }

    /// Where each of the automaton's atoms stands in this word's alphabet, or past its end.
    pub(crate) fn atoms_of(&self, automaton: &Automaton) -> Result<Vec<Atom>, Error> {
        if self.alphabet.kind != automaton.alphabet.kind {
            let message = "one of the word and the automaton is over named letters, the other over propositions";
            return Err(Error::invalid(message));
        }
        let atoms = self.alphabet.clone().extend(&automaton.alphabet.names);
        let used = automaton.formulas.atoms_under(&automaton.labels);
        match used.into_iter().find(|&atom| atoms[atom].index() >= self.alphabet.len()) {
            Some(atom) if self.alphabet.kind == AlphabetKind::Propositions => {
                let name = quoted(&automaton.alphabet.names[atom]);
                Err(Error::invalid(format!("the word gives no value to the proposition {name}"))
                    .hint("each letter names every proposition, as in `a & !b; cycle{a & b}`"))
            }
            _ => Ok(atoms),
        }
    }
}
