//! What a file says that its propositions stand for.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

/// What the names of an alphabet stand for, beyond themselves. It decides which letters of two
/// automata are the same, and passes from an operand to the result with the alphabet.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Legend {
    #[default]
    Plain,
    /// The propositions are the bits of named letters' numbers.
    Codes(LetterCodes),
    /// The named letters were matched with such numbers.
    Decoded,
    /// The propositions are the tracks of Pecan's variables.
    Variables(VariableMap),
    /// The propositions were matched with a never claim's, so a word has each under any spelling.
    Promela,
    /// The names of a word that was read for one automaton, and so are that automaton's own.
    Renamed,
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

    pub(crate) fn code_count(&self) -> usize {
        1 << self.bits
    }

    pub(crate) fn has_spare_codes(&self) -> bool {
        self.letters.len() < self.code_count()
    }
}

/// The propositions that encode each of Pecan's variables, one for each of its tracks. Pecan
/// numbers propositions as it goes, so their own names mean nothing outside their file. All names
/// here are in the form of [`spelling`](super::spelling).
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
    pub(crate) fn narrow(&self) -> impl Iterator<Item = (String, &str)> {
        let narrow = self.0.iter().filter(|(_, propositions)| propositions.len() == 1);
        narrow.map(|(variable, propositions)| (variable.clone(), propositions[0].as_str()))
    }

    /// The tracks that each proposition is, sorted. Pecan gives it one.
    pub(crate) fn tracks_by_proposition(&self) -> FxHashMap<&str, Vec<String>> {
        let mut tracks = FxHashMap::<&str, Vec<String>>::default();
        self.tracks().for_each(|(track, name)| tracks.entry(name).or_default().push(track));
        tracks.values_mut().for_each(|tracks| tracks.sort_unstable());
        tracks
    }

    /// The same variables, with each proposition called by its track's name.
    pub(crate) fn by_track_names(mut self) -> Self {
        let tracks: Vec<String> = self.tracks().map(|(track, _)| track).collect();
        self.0.values_mut().flatten().zip(tracks).for_each(|(name, track)| *name = track);
        self
    }

    /// The same variables, with each proposition called as `rename` says.
    pub(crate) fn renamed(&self, rename: impl Fn(&str) -> String) -> Self {
        let rename_all = |names: &[String]| names.iter().map(|name| rename(name)).collect();
        Self(self.0.iter().map(|(variable, names)| (variable.clone(), rename_all(names))).collect())
    }
}
