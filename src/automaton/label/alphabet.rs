//! What letters are made of, and how two automata come to share them.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::{Atom, Legend, LetterCodes, VariableMap, spelling};
use crate::base::store::{Id, ids};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum AlphabetKind {
    /// A letter gives each atom a value.
    Propositions,
    /// A letter is one atom, as in `.ba` files. A label is then a single atom too.
    NamedLetters,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Alphabet {
    pub(crate) kind: AlphabetKind,
    pub(crate) names: Vec<String>,
    pub(crate) legend: Legend,
}

impl Alphabet {
    pub(crate) fn propositions(names: Vec<String>) -> Self {
        Self { kind: AlphabetKind::Propositions, names, legend: Legend::Plain }
    }

    pub(crate) fn letters(names: Vec<String>) -> Self {
        Self { kind: AlphabetKind::NamedLetters, names, legend: Legend::Plain }
    }

    pub(crate) fn of_kind(kind: AlphabetKind, names: Vec<String>) -> Self {
        Self { kind, names, legend: Legend::Plain }
    }

    /// The propositions that spell these codes.
    pub(crate) fn bits(codes: LetterCodes) -> Self {
        let names = LetterCodes::bit_names(codes.bits);
        Self { legend: Legend::Codes(codes), ..Self::propositions(names) }
    }

    /// The named letters behind these codes.
    pub(crate) fn decoded(codes: &LetterCodes) -> Self {
        Self { legend: Legend::Decoded, ..Self::letters(codes.letters.clone()) }
    }

    pub(crate) fn codes(&self) -> Option<&LetterCodes> {
        if let Legend::Codes(codes) = &self.legend { Some(codes) } else { None }
    }

    pub(crate) fn variables(&self) -> Option<&VariableMap> {
        if let Legend::Variables(variables) = &self.legend { Some(variables) } else { None }
    }

    pub(crate) fn len(&self) -> usize {
        self.names.len()
    }

    /// Each atom as itself.
    pub(crate) fn identity(&self) -> Vec<Atom> {
        ids(self.len()).collect()
    }

    /// Where each of `names` stands in this alphabet, to which the missing ones are added.
    pub(crate) fn extend(&mut self, names: &[String]) -> Vec<Atom> {
        if self.names == names {
            return self.identity();
        }
        let mut atoms = FxHashMap::<Cow<str>, Atom>::default();
        for (position, name) in self.names.iter().enumerate() {
            atoms.entry(spelling(name)).or_insert(Atom::new(position));
        }
        let mut added = Vec::new();
        let mut place = |name| {
            *atoms.entry(spelling(name)).or_insert_with(|| {
                added.push(name.to_owned());
                Atom::new(self.names.len() + added.len() - 1)
            })
        };
        let placed = names.iter().map(|name| place(name.as_str())).collect();
        self.names.append(&mut added);
        placed
    }
}

/// One concrete letter: the atoms that hold, in increasing order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Valuation(Vec<Atom>);

impl Valuation {
    pub(crate) fn holds(&self, atom: Atom) -> bool {
        self.0.binary_search(&atom).is_ok()
    }

    pub(crate) fn atoms(&self) -> &[Atom] {
        &self.0
    }
}

impl FromIterator<Atom> for Valuation {
    fn from_iter<T: IntoIterator<Item = Atom>>(atoms: T) -> Self {
        let mut atoms: Vec<Atom> = atoms.into_iter().collect();
        atoms.sort_unstable();
        atoms.dedup();
        Self(atoms)
    }
}
