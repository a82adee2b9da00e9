//! Aligns a word with a language that may have other names for its propositions or letters.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::kinds::LanguageCow;
use super::{Aligned, Conventions, Declared, Hiding, Language};
use crate::automaton::label::{Alphabet, AlphabetKind, Atom, Legend, Valuation, bus_key, spelling};
use crate::automaton::{Synonyms, Word};
use crate::base::budget::Meter;
use crate::base::error::{Error, quoted};
use crate::base::store::Id;
use crate::circuit::Circuit;

/// A word and a language over the same kind of letters.
pub(crate) struct Overlay<'a> {
    pub(crate) word: Cow<'a, Word>,
    language: LanguageCow<'a>,
    /// Maps the language's atoms into the word's alphabet. Those that the word lacks come after it.
    atoms: Vec<Atom>,
}

impl<'a> Overlay<'a> {
    pub(crate) fn new(
        word: &'a Word,
        language: Language<'a>,
        conventions: Conventions,
        meter: &mut Meter,
    ) -> Result<Self, Error> {
        Self::hiding(word, language, conventions, &Hiding::NONE, meter)
    }

    /// As [`Self::new`], for the projection of `language`. The word need not have the hidden propositions.
    pub(crate) fn hiding(
        word: &'a Word,
        language: Language<'a>,
        conventions: Conventions,
        hiding: &Hiding,
        meter: &mut Meter,
    ) -> Result<Self, Error> {
        if let Some(in_bits) = word.with_bits(language.alphabet())? {
            let Overlay { word, language, atoms } =
                Overlay::hiding(&in_bits, language, conventions, hiding, meter)?;
            let language = LanguageCow::Owned(match language {
                LanguageCow::Borrowed(language) => language.into(),
                LanguageCow::Owned(language) => language,
            });
            return Ok(Self { word: Cow::Owned(word.into_owned()), language, atoms });
        }
        let hiding = &*hiding.beside([language].into_iter());
        let language = language.adapted_to_names(&word.alphabet.names, conventions)?;
        let language = language
            .with_circuit(|circuit| word.described_part(circuit, hiding))
            .hiding(hiding, &word.alphabet)?;
        let alphabet = language.get().alphabet();
        let renamed = conventions.is_by_position().then(|| word.rename_by_position(alphabet));
        let word = renamed.flatten().map_or_else(|| word.decoded_for(alphabet), Cow::Owned);
        let language = match word.alphabet.kind {
            AlphabetKind::NamedLetters => language.rewritten(|own| own.decoded(meter))?,
            AlphabetKind::Propositions => language,
        };
        let own = language.get();
        let atoms = word.atoms_of(own.alphabet(), &own.used_atoms(), own.promela().is_some())?;
        Ok(Self { word, language, atoms })
    }

    pub(crate) fn aligned(&self) -> Aligned<'_> {
        Aligned { language: self.language.get(), atoms: self.atoms.clone() }
    }
}

impl<'a> Language<'a> {
    /// The language, adapted to a word or a system with these propositions: a formula is
    /// interpreted, and a circuit exposes the latches that are named.
    pub(crate) fn adapted_to_names(
        self,
        names: &[String],
        conventions: Conventions,
    ) -> Result<LanguageCow<'a>, Error> {
        match self {
            Self::Formula(formula) => {
                Ok(formula.interpreted(&Declared::from_names(names), conventions.allowed)?.into())
            }
            _ if conventions.is_by_position() => Ok(LanguageCow::Borrowed(self)),
            _ => Ok(LanguageCow::Borrowed(self).with_circuit(|own| own.exposing_latches(names))),
        }
    }
}

impl LanguageCow<'_> {
    /// The projection of a language that stands beside a word or a system over `other`. Each pattern must match there
    /// or in the language.
    pub(crate) fn hiding(self, hiding: &Hiding, other: &Alphabet) -> Result<Self, Error> {
        let hiding = hiding.beside([self.get()].into_iter());
        if hiding.is_empty() {
            return Ok(self);
        }
        let mut hiding = hiding.into_owned();
        hiding.note_matches(other);
        let hidden = hiding.resolve(self.get().alphabet())?;
        Ok(self.projected(|atom| hidden.holds(atom)))
    }
}

impl Word {
    /// The circuit without the visible outputs that this word leaves out, as a counterexample may. `None` if it
    /// leaves out none, or has a name that the circuit lacks.
    fn described_part(&self, circuit: &Circuit, hiding: &Hiding) -> Option<Circuit> {
        let [own, signals] = [&self.alphabet, &circuit.alphabet]
            .map(|alphabet| FxHashSet::from_iter(alphabet.names.iter().map(|name| bus_key(name))));
        own.is_subset(&signals).then(|| {
            circuit.with_outputs(|name| own.contains(&*bus_key(name)) || hiding.hides(name))
        })?
    }

    /// The word with its first propositions renamed to `theirs`, and the others dropped. `None` if
    /// it is renamed already, or its propositions cannot be matched by position.
    fn rename_by_position(&self, theirs: &Alphabet) -> Option<Self> {
        let own = &self.alphabet;
        let applies = [own.kind, theirs.kind] == [AlphabetKind::Propositions; 2]
            && own.legend != Legend::Renamed
            && (own.codes().is_none() || theirs.codes().is_none())
            && own.len() >= theirs.len();
        let kept = |letter: &Valuation| {
            letter.atoms().iter().copied().filter(|atom| atom.index() < theirs.len()).collect()
        };
        applies.then(|| Self {
            alphabet: Alphabet { legend: Legend::Renamed, ..theirs.clone() },
            letters: self.letters.map(kept),
        })
    }

    /// The word over named letters, if its letters are codes that `theirs` does not share.
    pub(crate) fn decoded_for(&self, theirs: &Alphabet) -> Cow<'_, Self> {
        let needs_names = theirs.kind == AlphabetKind::NamedLetters
            || theirs.codes().is_some_and(|codes| self.alphabet.codes() != Some(codes));
        needs_names.then(|| self.decoded()).flatten().map_or(Cow::Borrowed(self), Cow::Owned)
    }

    /// The word over named letters, if its letters are their codes.
    fn decoded(&self) -> Option<Self> {
        let alphabet = Alphabet::decoded(self.alphabet.codes()?);
        let code = |bits: &Valuation| bits.atoms().iter().map(|bit| 1 << bit.index()).sum();
        let codes = self.letters.map(code);
        codes.iter().all(|&code| code < alphabet.len()).then(|| Self {
            alphabet,
            letters: codes.map(|&code| Valuation::from_iter([Atom::new(code)])),
        })
    }

    /// Maps the atoms of `alphabet` into this word's alphabet. Those that the word lacks are
    /// numbered after it. Fails if one of the `used` atoms is among them.
    pub(crate) fn atoms_of(
        &self,
        alphabet: &Alphabet,
        used: &[Atom],
        is_promela: bool,
    ) -> Result<Vec<Atom>, Error> {
        if self.alphabet.kind != alphabet.kind {
            let message = "one of the word and the automaton is over named letters, the other over propositions";
            return Err(Error::invalid(message));
        }
        if alphabet.kind == AlphabetKind::NamedLetters {
            return Ok(self.alphabet.clone().extend(&alphabet.names));
        }
        let matches = self.best_matches(alphabet, is_promela);
        if let Some(&atom) = used.iter().find(|&&atom| matches[atom].is_none()) {
            let name = quoted(&alphabet.names[atom]);
            let message = format!("the word gives no value to the proposition {name}");
            let hint = "each letter names every proposition, as in `a & !b; cycle{a & b}`";
            return Err(Error::invalid(message).hint(hint));
        }
        let extra = (self.alphabet.len()..).map(Atom::new);
        Ok(matches.into_iter().zip(extra).map(|(found, extra)| found.unwrap_or(extra)).collect())
    }

    /// For each proposition of `alphabet`, the word's proposition that matches it best.
    fn best_matches(&self, alphabet: &Alphabet, is_promela: bool) -> Vec<Option<Atom>> {
        if let (Some(ours), Some(theirs)) = (self.alphabet.variables(), alphabet.variables()) {
            // The two name the propositions of a variable differently, so match them by track.
            let by_name = Synonyms::new(&self.alphabet, false);
            let our_names: FxHashMap<String, &str> = ours.tracks().collect();
            let our_tracks = ours.tracks_by_proposition();
            let their_tracks = theirs.tracks_by_proposition();
            let best_match = |name: &String| {
                let name = spelling(name);
                let ours = match their_tracks.get(&*name) {
                    Some(tracks) => *tracks.iter().find_map(|track| our_names.get(track))?,
                    None if our_tracks.contains_key(&*name) => return None,
                    None => &name,
                };
                by_name.find(ours).map(|(atom, _)| atom)
            };
            return alphabet.names.iter().map(best_match).collect();
        }
        let synonyms = Synonyms::new(alphabet, false);
        let mut best = vec![None; alphabet.len()];
        for (name, found) in self.alphabet.names.iter().zip(self.alphabet.identity()) {
            if let Some((atom, closeness)) = synonyms.find(name) {
                best[atom] = best[atom].max(Some((closeness, found)));
            }
        }
        let is_promela = is_promela || self.alphabet.legend == Legend::Promela;
        let expressions = Synonyms::new(&self.alphabet, is_promela && best.contains(&None));
        let best_match = |(best, name): (Option<_>, &String)| {
            best.map(|(_, found)| found).or_else(|| expressions.find(name).map(|(found, _)| found))
        };
        best.into_iter().zip(&alphabet.names).map(best_match).collect()
    }
}
