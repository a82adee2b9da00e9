//! The patterns that name hidden propositions.

use std::borrow::Cow;

use super::Language;
use crate::automaton::label::{Alphabet, AlphabetKind, Atom, Valuation, bus_key, spelling};
use crate::base::error::{Error, ErrorKind, quoted};
use crate::circuit::COMPASSION_INPUTS;

/// The names that a question hides.
#[derive(Clone, Debug, Default)]
pub(crate) struct Hiding {
    patterns: Vec<Pattern>,
}

#[derive(Clone, Debug)]
struct Pattern {
    text: String,
    /// Whether it is known to match a name in another part of the call, such as another requirement of a list.
    has_match: bool,
}

impl Hiding {
    pub(crate) const NONE: Self = Self { patterns: Vec::new() };

    pub(crate) fn add(&mut self, pattern: &str) {
        self.patterns.push(Pattern { text: spelling(pattern).into_owned(), has_match: false });
    }

    /// These patterns, and one for the inputs that stand for the compassion constraints of the languages' models.
    pub(crate) fn beside<'a>(
        &self,
        mut languages: impl Iterator<Item = Language<'a>>,
    ) -> Cow<'_, Self> {
        let has_compassion = |language: Language| {
            Some(!language.as_circuit()?.model.as_ref()?.compassion.is_empty())
        };
        if !languages.any(|language| has_compassion(language) == Some(true)) {
            return Cow::Borrowed(self);
        }
        let pattern = Pattern { text: format!("{COMPASSION_INPUTS}*"), has_match: true };
        Cow::Owned(Self { patterns: [&self.patterns[..], &[pattern]].concat() })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.patterns.is_empty()
    }

    pub(crate) fn hides(&self, name: &str) -> bool {
        self.patterns.iter().any(|pattern| pattern.matches(name))
    }

    pub(crate) fn hidden_atoms(&self, alphabet: &Alphabet) -> Valuation {
        self.patterns.iter().flat_map(|pattern| pattern.atoms(alphabet)).collect()
    }

    /// Notes the patterns that match in `alphabet`. They then need not match elsewhere.
    pub(crate) fn note_matches(&mut self, alphabet: &Alphabet) {
        for pattern in &mut self.patterns {
            pattern.has_match |= !pattern.atoms(alphabet).is_empty();
        }
    }

    /// The same patterns, for a call that follows a check in which each of them has matched.
    pub(crate) fn leniently(&self) -> Self {
        let matched = |pattern: &Pattern| Pattern { has_match: true, ..pattern.clone() };
        Self { patterns: self.patterns.iter().map(matched).collect() }
    }

    /// The hidden atoms. It fails if a pattern matches nothing, since a typo would otherwise change the question.
    pub(crate) fn resolve(&self, alphabet: &Alphabet) -> Result<Valuation, Error> {
        if !self.is_empty()
            && (alphabet.kind == AlphabetKind::NamedLetters || alphabet.codes().is_some())
        {
            let message =
                "only propositions can be hidden, and these automata are over named letters";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        let is_idle = |pattern: &&Pattern| !pattern.has_match && pattern.atoms(alphabet).is_empty();
        match self.patterns.iter().find(is_idle) {
            None => Ok(self.hidden_atoms(alphabet)),
            Some(Pattern { text, .. }) => {
                let message = format!(
                    "nothing can be hidden by {}: no proposition has such a name",
                    quoted(text)
                );
                Err(Error::invalid(message).hint("`*` stands for any text"))
            }
        }
    }
}

impl Pattern {
    /// A bit of a bus matches as `r[0]`, as `r_0`, and by the bus's name `r`. So does an element of an array.
    fn matches(&self, name: &str) -> bool {
        let name = spelling(name);
        let key = bus_key(&name);
        let mut buses =
            name.match_indices('[').filter(|_| key != name).map(|(end, _)| &name[..end]);
        fits(&self.text, &name)
            || fits(&bus_key(&self.text), &key)
            || buses.any(|bus| fits(&self.text, bus))
    }

    /// The atoms that match by their own names, or by the names of Pecan's variables and tracks.
    fn atoms(&self, alphabet: &Alphabet) -> Vec<Atom> {
        let tracks =
            alphabet.variables().map(|map| map.tracks_by_proposition()).unwrap_or_default();
        let matches_track = |track: &String| {
            self.matches(track)
                || track.rsplit_once('.').is_some_and(|(variable, _)| self.matches(variable))
        };
        let matches = |&atom: &Atom| {
            let name = &alphabet.names[atom];
            self.matches(name)
                || tracks
                    .get(&*spelling(name))
                    .is_some_and(|tracks| tracks.iter().any(matches_track))
        };
        alphabet.identity().into_iter().filter(matches).collect()
    }
}

/// Whether `name` is `pattern` with some text in place of each `*`.
fn fits(pattern: &str, name: &str) -> bool {
    let Some((first, pattern)) = pattern.split_once('*') else { return pattern == name };
    let (middle, last) = pattern.rsplit_once('*').unwrap_or(("", pattern));
    let inner = name.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    let skip = |rest: &'_ str, piece: &str| rest.find(piece).map(|start| start + piece.len());
    inner.is_some_and(|inner| {
        middle.split('*').try_fold(inner, |rest, piece| Some(&rest[skip(rest, piece)?..])).is_some()
    })
}

#[cfg(test)]
mod tests {
    use super::Hiding;

    #[test]
    fn a_pattern_matches_whole_names_and_the_bits_of_a_bus() {
        for (pattern, matching, others) in [
            ("pick", "pick pick[3]", "picks pick_3 pick[x] my_pick"),
            ("pick[3]", "pick[3] pick_3", "pick pick[30]"),
            ("pick_*", "pick_ pick_3 pick[3]", "pick"),
            ("a*b*a", "aba abba a.b.b.a", "a aa ab abab"),
            ("*", "a a*b", ""),
        ] {
            let mut hiding = Hiding::NONE;
            hiding.add(pattern);
            assert!(matching.split_whitespace().all(|name| hiding.hides(name)), "{pattern}");
            assert!(!others.split_whitespace().any(|name| hiding.hides(name)), "{pattern}");
        }
    }
}
