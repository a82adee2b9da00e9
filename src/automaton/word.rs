//! Ultimately periodic words and runs.

use std::hash::{Hash, Hasher};

use super::label::{Alphabet, AlphabetKind, Atom, Valuation, spelling};
use crate::base::graph::Lasso;
use crate::base::store::Id;

/// An infinite word: a prefix, then a cycle for ever.
///
/// It prints in Spot's syntax, as in `a & !b; cycle{a & b; !a & b}`, and [`Word::parse`] reads it.
#[derive(Clone, Debug)]
pub struct Word {
    pub(crate) alphabet: Alphabet,
    pub(crate) letters: Lasso<Valuation>,
}

impl Word {
    /// The parts that the word prints. Equality and hashing use only these.
    fn content(&self) -> (AlphabetKind, &[String], &Lasso<Valuation>) {
        (self.alphabet.kind, &self.alphabet.names, &self.letters)
    }
}

impl PartialEq for Word {
    fn eq(&self, other: &Self) -> bool {
        self.content() == other.content()
    }
}

impl Eq for Word {}

impl Hash for Word {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.content().hash(state);
    }
}

/// One letter of a [`Word`].
#[derive(Clone, Copy, Debug)]
pub struct WordLetter<'a> {
    pub(crate) alphabet: &'a Alphabet,
    pub(crate) valuation: &'a Valuation,
}

impl<'a> WordLetter<'a> {
    /// The propositions that are true or, over named letters, the name of this one.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &'a str> + use<'a> {
        let names = &self.alphabet.names;
        self.valuation.atoms().iter().map(|&atom| names[atom].as_str())
    }

    /// Whether the proposition `name` is true or, over named letters, whether this is that letter.
    pub fn holds(&self, name: &str) -> bool {
        self.valuation
            .atoms()
            .iter()
            .any(|&atom| spelling(&self.alphabet.names[atom]) == spelling(name))
    }
}

impl Word {
    /// The names of the propositions or, if [`Self::has_named_letters`], of the letters.
    pub fn alphabet(&self) -> &[String] {
        &self.alphabet.names
    }

    /// Whether the word is made of named letters, and not of values of propositions.
    pub fn has_named_letters(&self) -> bool {
        self.alphabet.kind == AlphabetKind::NamedLetters
    }

    /// The letters before the cycle.
    pub fn prefix_letters(&self) -> impl ExactSizeIterator<Item = WordLetter<'_>> {
        self.letters.prefix.iter().map(|valuation| self.letter(valuation))
    }

    /// The letters of the cycle, of which there is at least one.
    pub fn cycle_letters(&self) -> impl ExactSizeIterator<Item = WordLetter<'_>> {
        self.letters.cycle.iter().map(|valuation| self.letter(valuation))
    }

    /// The letter at any position of the infinite word, from 0.
    pub fn letter_at(&self, position: usize) -> WordLetter<'_> {
        self.letter(self.letters.at(position))
    }

    /// The projection of the word onto the propositions `kept`, which must be sorted.
    pub(crate) fn restricted_to(&self, kept: &[Atom]) -> Self {
        debug_assert!(kept.is_sorted());
        let renumber = |atom: &Atom| kept.binary_search(atom).ok().map(Atom::new);
        let letters =
            self.letters.map(|letter| letter.atoms().iter().filter_map(renumber).collect());
        let names = kept.iter().map(|&atom| self.alphabet.names[atom].clone()).collect();
        let mut alphabet = Alphabet::propositions(names);
        if self.alphabet.encoded_variables().is_some() {
            alphabet.legend = self.alphabet.legend.clone();
        }
        Self { alphabet, letters: letters.normalised() }
    }

    /// The word without the `hidden` propositions. Its letters keep their positions.
    pub(crate) fn without(&self, hidden: &Valuation) -> Self {
        let (alphabet, atoms) = self.alphabet.without(hidden);
        let letters = self
            .letters
            .map(|letter| letter.atoms().iter().filter_map(|&atom| atoms[atom]).collect());
        Self { alphabet, letters }
    }

    pub(crate) fn letter<'a>(&'a self, valuation: &'a Valuation) -> WordLetter<'a> {
        WordLetter { alphabet: &self.alphabet, valuation }
    }
}

/// An infinite run, of a [`System`](crate::System) or of an automaton: a prefix, then a cycle for ever.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run<State>(pub(crate) Lasso<State>);

impl<State> Run<State> {
    /// The states before the cycle, from an initial state.
    pub fn prefix_states(&self) -> &[State] {
        &self.0.prefix
    }

    /// The states of the cycle. The last steps back to the first.
    pub fn cycle_states(&self) -> &[State] {
        &self.0.cycle
    }
}
