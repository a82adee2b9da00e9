//! Lays a word on a language that may have other names for its letters.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::kinds::LanguageCow;
use super::{Aligned, Conventions, Declared, Language};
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
    /// Where each of the language's atoms stands in the word's alphabet, or past its end.
    atoms: Vec<Atom>,
}

impl<'a> Overlay<'a> {
    pub(crate) fn new(
        word: &'a Word,
        language: Language<'a>,
        conventions: Conventions,
        meter: &mut Meter,
    ) -> Result<Self, Error> {
        let language = language.beside_names(&word.alphabet.names, conventions)?;
        let language = language.with_circuit(|circuit| word.described_part(circuit));
        let (is_by_position, alphabet) = (conventions.is_by_position(), language.get().alphabet());
        let word = match is_by_position.then(|| word.rename_by_position(alphabet)) {
            Some(Some(renamed)) => Cow::Owned(renamed),
            _ => word.decoded_for(alphabet),
        };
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
    /// The language as it was meant, beside a word or a system over these names.
    pub(crate) fn beside_names(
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

impl Word {
    /// The circuit without the outputs that this word leaves out, as a counterexample may. `None` if it
    /// leaves out none, or has a name that the circuit lacks.
    fn described_part(&self, circuit: &Circuit) -> Option<Circuit> {
        let [own, signals] = [&self.alphabet, &circuit.alphabet]
            .map(|alphabet| FxHashSet::from_iter(alphabet.names.iter().map(|name| bus_key(name))));
        own.is_subset(&signals)
            .then(|| circuit.with_outputs(|name| own.contains(&*bus_key(name))))?
    }

    /// The word with these names for its first propositions, if it has others and enough of them.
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

    /// Where each atom of `own` stands in this word's alphabet, or past its end. The `used` ones must be there.
    pub(crate) fn atoms_of(
        &self,
        own: &Alphabet,
        used: &[Atom],
        is_promela: bool,
    ) -> Result<Vec<Atom>, Error> {
        if self.alphabet.kind != own.kind {
            let message = "one of the word and the automaton is over named letters, the other over propositions";
            return Err(Error::invalid(message));
        }
        if own.kind == AlphabetKind::NamedLetters {
            return Ok(self.alphabet.clone().extend(&own.names));
        }
        let places = self.places_of(own, is_promela);
        if let Some(&atom) = used.iter().find(|&&atom| places[atom].is_none()) {
            let name = quoted(&own.names[atom]);
            return Err(Error::invalid(format!(
                "the word gives no value to the proposition {name}"
            ))
            .hint("each letter names every proposition, as in `a & !b; cycle{a & b}`"));
        }
        let past_the_end = |own: usize| Atom::new(self.alphabet.len() + own);
        Ok(places
            .iter()
            .enumerate()
            .map(|(own, place)| place.unwrap_or(past_the_end(own)))
            .collect())
    }

    /// For each proposition of `own`, the one of the word that best means it.
    fn places_of(&self, own: &Alphabet, is_promela: bool) -> Vec<Option<Atom>> {
        if let (Some(ours), Some(theirs)) = (self.alphabet.variables(), own.variables()) {
            // Each has its own propositions for the variables, so only the tracks are shared.
            let by_name = Synonyms::new(&self.alphabet, false);
            let our_names: FxHashMap<String, &str> = ours.tracks().collect();
            let our_tracks = ours.tracks_by_proposition();
            let their_tracks = theirs.tracks_by_proposition();
            let place = |name: &String| {
                let name = spelling(name);
                let ours = match their_tracks.get(&*name) {
                    Some(tracks) => *tracks.iter().find_map(|track| our_names.get(track))?,
                    None if our_tracks.contains_key(&*name) => return None,
                    None => &name,
                };
                by_name.find(ours).map(|(atom, _)| atom)
            };
            return own.names.iter().map(place).collect();
        }
        let synonyms = Synonyms::new(own, false);
        let mut best = vec![None; own.len()];
        for (name, place) in self.alphabet.names.iter().zip(self.alphabet.identity()) {
            if let Some((atom, closeness)) = synonyms.find(name) {
                best[atom] = best[atom].max(Some((closeness, place)));
            }
        }
        let is_promela = is_promela || self.alphabet.legend == Legend::Promela;
        let expressions = Synonyms::new(&self.alphabet, is_promela && best.contains(&None));
        let place = |(best, name): (Option<_>, &String)| {
            best.map(|(_, place)| place).or_else(|| expressions.find(name).map(|(place, _)| place))
        };
        best.into_iter().zip(&own.names).map(place).collect()
    }
}
