//! Lays a word on an automaton that may have other names for its letters.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::{Automaton, Synonyms, Word};
use crate::budget::Meter;
use crate::error::{Error, quoted};
use crate::label::{Alphabet, AlphabetKind, Atom, Legend, Valuation, spelling};
use crate::store::Id;

/// A word and an automaton over the same kind of letters.
pub(crate) struct Overlay<'a> {
    pub(crate) word: Cow<'a, Word>,
    pub(crate) automaton: Cow<'a, Automaton>,
    /// Where each of the automaton's atoms stands in the word's alphabet, or past its end.
    pub(crate) atoms: Vec<Atom>,
}

impl<'a> Overlay<'a> {
    pub(crate) fn new(
        word: &'a Word,
        automaton: &'a Automaton,
        meter: &mut Meter,
    ) -> Result<Self, Error> {
        let needs_names = automaton.has_named_letters()
            || automaton.alphabet.codes().is_some_and(|codes| word.alphabet.codes() != Some(codes));
        let word =
            needs_names.then(|| word.decoded()).flatten().map_or(Cow::Borrowed(word), Cow::Owned);
        let automaton = match word.alphabet.kind {
            AlphabetKind::NamedLetters => automaton.decoded(meter)?,
            AlphabetKind::Propositions => Cow::Borrowed(automaton),
        };
        Ok(Self { atoms: word.atoms_of(&automaton)?, word, automaton })
    }
}

impl Word {
    /// The word with the automaton's names for its first propositions, if it has others and enough of them.
    pub(crate) fn by_position(&self, automaton: &Automaton) -> Option<Self> {
        let (own, theirs) = (&self.alphabet, &automaton.alphabet);
        let applies = !self.has_named_letters()
            && !automaton.has_named_letters()
            && own.legend != Legend::Fitted
            && (own.codes().is_none() || theirs.codes().is_none())
            && own.len() >= theirs.len();
        let kept = |letter: &Valuation| {
            letter.atoms().iter().copied().filter(|atom| atom.index() < theirs.len()).collect()
        };
        applies.then(|| Self {
            alphabet: Alphabet { legend: Legend::Fitted, ..theirs.clone() },
            letters: self.letters.map(kept),
        })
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

    /// Where each of the automaton's atoms stands in this word's alphabet, or past its end.
    fn atoms_of(&self, automaton: &Automaton) -> Result<Vec<Atom>, Error> {
        if self.alphabet.kind != automaton.alphabet.kind {
            let message = "one of the word and the automaton is over named letters, the other over propositions";
            return Err(Error::invalid(message));
        }
        if automaton.has_named_letters() {
            return Ok(self.alphabet.clone().extend(&automaton.alphabet.names));
        }
        let places = self.places_of(automaton);
        let used = automaton.formulas.atoms_under(&automaton.labels);
        if let Some(atom) = used.into_iter().find(|&atom| places[atom].is_none()) {
            let name = quoted(&automaton.alphabet.names[atom]);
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

    /// For each of the automaton's propositions, the one of the word that best means it.
    fn places_of(&self, automaton: &Automaton) -> Vec<Option<Atom>> {
        let own = &automaton.alphabet;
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
            if let Some((atom, likeness)) = synonyms.find(name) {
                best[atom] = best[atom].max(Some((likeness, place)));
            }
        }
        let is_promela = automaton.promela.is_some() || self.alphabet.legend == Legend::Promela;
        let expressions = Synonyms::new(&self.alphabet, is_promela && best.contains(&None));
        let place = |(best, name): (Option<_>, &String)| {
            best.map(|(_, place)| place).or_else(|| expressions.find(name).map(|(place, _)| place))
        };
        best.into_iter().zip(&own.names).map(place).collect()
    }
}
