//! Alphabets: the names of propositions or letters, what they stand for, and concrete letters.

use std::borrow::Cow;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use unicode_normalization::UnicodeNormalization;

use super::values::EncodedVariable;
use super::{Atom, Formula, Formulas};
use crate::base::store::{Id, ids, sorted_set};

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

    /// The propositions that encode these letters in binary.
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

    pub(crate) fn encoded_variables(&self) -> Option<&[EncodedVariable]> {
        if let Legend::Bits { variables, .. } = &self.legend { Some(variables) } else { None }
    }

    pub(crate) fn len(&self) -> usize {
        self.names.len()
    }

    /// The identity map on this alphabet's atoms.
    pub(crate) fn identity(&self) -> Vec<Atom> {
        ids(self.len()).collect()
    }

    /// The alphabet without the `hidden` propositions, and the new atom of each old one that is left.
    pub(crate) fn without(&self, hidden: &Valuation) -> (Self, Vec<Option<Atom>>) {
        let mut visible = Self { names: Vec::new(), ..self.clone() };
        let keep = |atom: Atom| {
            (!hidden.holds(atom)).then(|| {
                visible.names.push(self.names[atom].clone());
                Atom::new(visible.names.len() - 1)
            })
        };
        let atoms = ids(self.len()).map(keep).collect();
        if let Legend::Variables(VariableMap(variables)) = &mut visible.legend {
            let is_hidden = |name: &String| {
                hidden.atoms().iter().any(|&atom| spelling(&self.names[atom]) == *name)
            };
            variables.retain(|_, propositions| !propositions.iter().any(is_hidden));
        }
        (visible, atoms)
    }

    /// Adds those of `names` that are missing, and returns the atom of each name.
    pub(crate) fn extend(&mut self, names: &[String]) -> Vec<Atom> {
        if self.names == names {
            return self.identity();
        }
        let mut atoms = FxHashMap::<Cow<str>, Atom>::default();
        atoms.reserve(self.names.len().max(names.len()));
        for (position, name) in self.names.iter().enumerate() {
            atoms.entry(spelling(name)).or_insert(Atom::new(position));
        }
        let mut added = Vec::new();
        let mut find_or_add = |name| {
            *atoms.entry(spelling(name)).or_insert_with(|| {
                added.push(name.to_owned());
                Atom::new(self.names.len() + added.len() - 1)
            })
        };
        let found = names.iter().map(|name| find_or_add(name.as_str())).collect();
        self.names.append(&mut added);
        found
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
        Self(sorted_set(atoms))
    }
}

/// What the names of an alphabet stand for. It decides which letters of two automata are the same.
/// The result of an operation inherits it with the alphabet.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Legend {
    #[default]
    Plain,
    /// The propositions are the bits of named letters' numbers.
    Codes(LetterCodes),
    /// The named letters were decoded from such bits.
    Decoded,
    /// The propositions are the tracks of Pecan's variables.
    Variables(VariableMap),
    /// The propositions were matched with those of a never claim, so a word may spell them in any
    /// way that has the same Promela tokens.
    Promela,
    /// The alphabet of a word that was read for one automaton, and so uses that automaton's own
    /// names.
    Renamed,
    /// Some propositions are the bits of these variables. The `derived` propositions are expressions over the variables.
    Bits { variables: Arc<[EncodedVariable]>, derived: Vec<String> },
    /// The alphabet of a word that gives variables their values. A proposition such as `count = 5` stands for each value
    /// that occurs, and is shown only where it is true. The `derived` propositions are never shown.
    Values {
        derived: Vec<String>,
        /// The propositions that are neither derived nor values. A long word has far more values.
        plain: Vec<Atom>,
    },
}

/// Named letters in binary: letter `i` makes the proposition `pk` true iff bit `k` of `i` is set.
/// A number past the last letter is a spare code, which is no letter.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct LetterCodes {
    pub(crate) letters: Vec<String>,
    pub(crate) bits: usize,
}

impl LetterCodes {
    /// Numbers the letters in the order of their names, with the fewest bits but at least one.
    pub(crate) fn of(letters: &[String]) -> Self {
        let mut letters = letters.to_vec();
        letters.sort_unstable();
        Self { bits: letters.len().next_power_of_two().ilog2().max(1) as usize, letters }
    }

    pub(crate) fn bit_names(bits: usize) -> Vec<String> {
        (0..bits).map(|bit| format!("p{bit}")).collect()
    }

    /// Whether `text` begins as a letter over the bits does, as in `p0 & p1` or `!p0`.
    pub(crate) fn looks_like_bits(text: &str) -> bool {
        let bit = text.trim_start_matches('!').strip_prefix('p');
        bit.is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
    }

    /// The formula over the bits that is true of exactly the codes that are letters.
    pub(crate) fn is_letter(&self, formulas: &mut Formulas) -> Formula {
        if !self.has_spare_codes() {
            return Formula::TRUE;
        }
        // Compares the code with the number of letters, from the lowest bit up.
        (0..self.bits).fold(Formula::FALSE, |is_less, bit| {
            let operands = [!Formula::atom(Atom::new(bit)), is_less];
            match self.letters.len() >> bit & 1 {
                0 => formulas.and(&operands),
                _ => formulas.or(&operands),
            }
        })
    }

    pub(crate) fn code_count(&self) -> usize {
        1 << self.bits
    }

    pub(crate) fn has_spare_codes(&self) -> bool {
        self.letters.len() < self.code_count()
    }
}

/// The propositions that encode each of Pecan's variables, one for each of its tracks. Pecan
/// numbers propositions as it goes, so their own names mean nothing outside their file. All names
/// here are in the form of [`spelling`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct VariableMap(pub(crate) IndexMap<String, Vec<String>>);

impl VariableMap {
    /// Each track, named as in `x.0`, with its proposition.
    pub(crate) fn tracks(&self) -> impl Iterator<Item = (String, &str)> {
        self.0.iter().flat_map(|(variable, propositions)| {
            let numbered = propositions.iter().enumerate();
            numbered.map(move |(track, name)| (format!("{variable}.{track}"), name.as_str()))
        })
    }

    /// Each variable that has one track only, with its proposition.
    pub(crate) fn single_tracks(&self) -> impl Iterator<Item = (String, &str)> {
        let single_tracks = self.0.iter().filter(|(_, propositions)| propositions.len() == 1);
        single_tracks.map(|(variable, propositions)| (variable.clone(), propositions[0].as_str()))
    }

    /// The sorted tracks of each proposition. In Pecan's own files each has exactly one.
    pub(crate) fn tracks_by_proposition(&self) -> FxHashMap<&str, Vec<String>> {
        let mut tracks = FxHashMap::<&str, Vec<String>>::default();
        for (track, name) in self.tracks() {
            tracks.entry(name).or_default().push(track);
        }
        for tracks in tracks.values_mut() {
            tracks.sort_unstable();
        }
        tracks
    }

    /// The same variables, with each proposition named after its track.
    pub(crate) fn by_track_names(mut self) -> Self {
        let tracks: Vec<String> = self.tracks().map(|(track, _)| track).collect();
        for (name, track) in self.0.values_mut().flatten().zip(tracks) {
            *name = track;
        }
        self
    }

    /// The same variables, with each proposition renamed.
    pub(crate) fn renamed(&self, rename: impl Fn(&str) -> String) -> Self {
        let rename_all = |names: &[String]| names.iter().map(|name| rename(name)).collect();
        Self(self.0.iter().map(|(variable, names)| (variable.clone(), rename_all(names))).collect())
    }
}

/// The form in which names are compared: NFC, since an accent may be stored composed or decomposed.
pub(crate) fn spelling(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { name.into() } else { name.nfc().collect::<String>().into() }
}

/// The name of a bus bit as TLSF has it: `r_0` for `r[0]`. Other names stay as they are.
pub(crate) fn bus_key(name: &str) -> Cow<'_, str> {
    match name.strip_suffix(']').and_then(|rest| rest.rsplit_once('[')) {
        Some((bus, index)) if index.parse::<usize>().is_ok() => format!("{bus}_{index}").into(),
        _ => name.into(),
    }
}

/// Numbers names in the order of their first use, each in its [`spelling`].
#[derive(Default)]
pub(crate) struct AtomNames(IndexSet<String, FxBuildHasher>);

impl AtomNames {
    pub(crate) fn find(&self, name: &str) -> Option<Atom> {
        self.0.get_index_of(&*spelling(name)).map(Atom::new)
    }

    pub(crate) fn find_or_add(&mut self, name: &str) -> Atom {
        self.find(name).unwrap_or_else(|| Atom::new(self.0.insert_full(spelling(name).into()).0))
    }

    pub(crate) fn name(&self, atom: Atom) -> &str {
        &self.0[atom.index()]
    }

    pub(crate) fn into_vec(self) -> Vec<String> {
        self.0.into_iter().collect()
    }
}
