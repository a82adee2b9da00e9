//! The alternative names by which a word or another file may refer to an automaton's propositions.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::promela::token_key;
use crate::automaton::label::{Alphabet, Atom, bus_key, spelling};

/// How closely a name matches a proposition. If several names match one proposition, the greatest
/// wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum NameMatch {
    /// The same Promela tokens, another spelling of a bus bit, or a Pecan variable with a single
    /// track.
    Loose,
    Exact,
    /// A track of a Pecan variable, as in `x.0`. It beats the proposition's own name, which another
    /// Pecan file may use for something else.
    Track,
}

pub(crate) struct Synonyms<'a> {
    by_name: FxHashMap<Cow<'a, str>, (Atom, NameMatch)>,
    by_tokens: FxHashMap<String, Atom>,
}

impl<'a> Synonyms<'a> {
    pub(crate) fn new(alphabet: &'a Alphabet, is_promela: bool) -> Self {
        let named = || alphabet.names.iter().zip(alphabet.identity());
        let mut by_name: FxHashMap<_, _> =
            named().map(|(name, atom)| (spelling(name), (atom, NameMatch::Exact))).collect();
        if let Some(variables) = alphabet.variables() {
            let tracks = variables.tracks().map(|(track, name)| (track, name, NameMatch::Track));
            let wholes =
                variables.single_tracks().map(|(whole, name)| (whole, name, NameMatch::Loose));
            for (synonym, name, closeness) in tracks.chain(wholes) {
                if let Some(&(atom, NameMatch::Exact)) = by_name.get(name) {
                    by_name.entry(synonym.into()).or_insert((atom, closeness));
                }
            }
        }
        for (name, atom) in named().filter(|(name, _)| name.ends_with(']')) {
            by_name.entry(bus_key(name)).or_insert((atom, NameMatch::Loose));
        }
        let expressions = named().rev().filter(|_| is_promela);
        let by_tokens =
            expressions.filter_map(|(name, atom)| Some((token_key(name)?, atom))).collect();
        Self { by_name, by_tokens }
    }

    pub(crate) fn find(&self, name: &str) -> Option<(Atom, NameMatch)> {
        let as_bus_bit = || Some((self.by_name.get(&*bus_key(name))?.0, NameMatch::Loose));
        self.by_name.get(&*spelling(name)).copied().or_else(as_bus_bit).or_else(|| {
            let key = (!self.by_tokens.is_empty()).then(|| token_key(name))??;
            Some((*self.by_tokens.get(&key)?, NameMatch::Loose))
        })
    }
}
