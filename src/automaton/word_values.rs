//! Converts a word between the bits of variables, which the searches use, and their values, which people read.

use rustc_hash::{FxHashMap, FxHashSet};

use super::label::{Alphabet, Atom, AtomNames, EncodedVariable, Encoding, Legend, Valuation};
use super::word::{Word, WordLetter};
use crate::base::error::{Error, quoted};
use crate::base::store::{Id, flags, ids};

/// What separates a variable from its value in the name of a proposition.
pub(crate) const EQUALS: &str = " = ";

/// How a letter shows one proposition.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shown<'a> {
    Proposition,
    /// Only where it is true, as this variable with this value.
    Value(&'a str, &'a str),
    Never,
}

impl Alphabet {
    pub(crate) fn shown(&self, atom: Atom) -> Shown<'_> {
        let name = &self.names[atom];
        match (&self.legend, name.split_once(EQUALS)) {
            (Legend::Values { derived, .. }, _) if derived.contains(name) => Shown::Never,
            (Legend::Values { .. }, Some((variable, value))) => Shown::Value(variable, value),
            _ => Shown::Proposition,
        }
    }
}

impl<'a> WordLetter<'a> {
    /// Each proposition or Boolean variable, with its value.
    pub fn booleans(&self) -> impl Iterator<Item = (&'a str, bool)> + use<'a> {
        let Self { alphabet, valuation } = *self;
        let atoms = if let Legend::Values { plain, .. } = &alphabet.legend {
            plain.clone()
        } else {
            alphabet.identity()
        };
        atoms.into_iter().map(move |atom| (alphabet.names[atom].as_str(), valuation.holds(atom)))
    }

    /// If the word belongs to a model, each variable that is not a Boolean, with its value. A Boolean variable is a
    /// proposition: see [`Self::holds`].
    pub fn values(&self) -> impl Iterator<Item = (&'a str, &'a str)> + use<'a> {
        let alphabet = self.alphabet;
        self.valuation.atoms().iter().filter_map(move |&atom| match alphabet.shown(atom) {
            Shown::Value(variable, value) => Some((variable, value)),
            Shown::Proposition | Shown::Never => None,
        })
    }
}

impl Word {
    /// If the word gives values to variables, those of its propositions that are expressions over the variables. They are not
    /// printed. Each value that a variable takes is a proposition too, such as `state = busy`.
    pub fn expressions(&self) -> Option<&[String]> {
        if let Legend::Values { derived, .. } = &self.alphabet.legend {
            Some(derived)
        } else {
            None
        }
    }

    /// Makes a word over propositions one that gives values to variables, with these [expressions](Self::expressions).
    #[must_use]
    pub fn over_variables(mut self, expressions: Vec<String>) -> Self {
        let is_plain = |&atom: &Atom| {
            let name = &self.alphabet.names[atom];
            !name.contains(EQUALS) && !expressions.contains(name)
        };
        let plain = ids(self.alphabet.len()).filter(is_plain).collect();
        self.alphabet.legend = Legend::Values { derived: expressions, plain };
        self
    }

    /// The word with a proposition for each value that a variable takes, in place of the variable's bits. The variables
    /// come first, in their own order.
    pub(crate) fn with_values(self) -> Self {
        let Legend::Bits { variables, derived } = &self.alphabet.legend else { return self };
        let mut names = AtomNames::default();
        let mut letters = vec![Vec::new(); self.letters.len()];
        let located = EncodedVariable::locate(variables, &self.alphabet.names);
        let mut others =
            flags(self.alphabet.len(), located.iter().flat_map(|(_, atoms)| atoms).copied());
        let keep = |atom: Atom, names: &mut AtomNames, letters: &mut [Vec<Atom>]| {
            let new = names.find_or_add(&self.alphabet.names[atom]);
            for (letter, old) in letters.iter_mut().zip(self.letters.iter()) {
                letter.extend(old.holds(atom).then_some(new));
            }
        };
        for (EncodedVariable { name, encoding }, atoms) in &located {
            if *encoding == Encoding::Boolean {
                keep(atoms[0], &mut names, &mut letters);
                continue;
            }
            for (letter, old) in letters.iter_mut().zip(self.letters.iter()) {
                let value = encoding.value(atoms.iter().map(|&atom| old.holds(atom)));
                letter.push(
                    names
                        .find_or_add(&format!("{name}{EQUALS}{}", value.as_deref().unwrap_or("?"))),
                );
            }
        }
        let derived = derived.iter().filter(|name| names.find(name).is_none()).cloned().collect();
        others.iter_mut().for_each(|is_bit| *is_bit = !*is_bit);
        for atom in ids::<Atom>(others.len()).filter(|&atom| others[atom]) {
            keep(atom, &mut names, &mut letters);
        }
        let mut letters = letters.into_iter();
        let letters = self.letters.map(|_| letters.next().into_iter().flatten().collect());
        Self { letters, alphabet: Alphabet::propositions(names.into_vec()) }.over_variables(derived)
    }

    /// As [`Self::with_values`], for a word that has the bits of the variables of `alphabet`, if that has any.
    pub(crate) fn with_values_of(mut self, alphabet: &Alphabet) -> Self {
        if alphabet.encoded_variables().is_some() {
            self.alphabet.legend = alphabet.legend.clone();
        }
        self.with_values()
    }

    /// The word with the bits that `alphabet` has for its variables, if the word has values. Its other propositions stay.
    pub(crate) fn with_bits(&self, alphabet: &Alphabet) -> Result<Option<Self>, Error> {
        let (Legend::Values { .. }, Some(variables)) =
            (&self.alphabet.legend, alphabet.encoded_variables())
        else {
            return Ok(None);
        };
        let variables = FxHashMap::from_iter(
            variables.iter().map(|variable| (variable.name.as_str(), variable)),
        );
        let wanted = FxHashSet::from_iter(&alphabet.names);
        let mut names = AtomNames::default();
        // For each proposition of the word, those that it makes true.
        let mut meanings = Vec::new();
        for (atom, name) in self.alphabet.names.iter().enumerate() {
            let mut meaning = Vec::new();
            if let Shown::Value(variable, value) = self.alphabet.shown(Atom::new(atom))
                && let Some(variable) = variables.get(variable)
            {
                let bits = variable
                    .encoding
                    .bits(value)
                    .ok_or_else(|| no_such_value(&variable.name, value))?;
                let atoms =
                    Vec::from_iter(variable.bit_names().iter().map(|bit| names.find_or_add(bit)));
                meaning.extend(
                    atoms.into_iter().zip(bits).filter_map(|(atom, is_set)| is_set.then_some(atom)),
                );
                meaning.extend(wanted.contains(name).then(|| names.find_or_add(name)));
            } else {
                meaning.push(names.find_or_add(name));
            }
            meanings.push(meaning);
        }
        let letters = self.letters.map(|letter| {
            Valuation::from_iter(letter.atoms().iter().flat_map(|&atom| &meanings[atom]).copied())
        });
        Ok(Some(Self {
            letters,
            alphabet: Alphabet {
                legend: alphabet.legend.clone(),
                ..Alphabet::propositions(names.into_vec())
            },
        }))
    }
}

pub(crate) fn no_such_value(variable: &str, value: &str) -> Error {
    Error::invalid(format!("{} is not a value of {}", quoted(value), quoted(variable)))
}
