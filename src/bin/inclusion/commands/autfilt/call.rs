//! `autfilt`'s command line, which follows GNU `getopt_long`: short options may be bundled, and a
//! long one may be cut to any beginning that no other has.

use std::ffi::OsString;
use std::path::PathBuf;

/// What a command line asks for.
pub enum Call {
    Filter(Filtering),
    Help,
    Version,
    /// Something that only Spot can do, or refuse in its own words.
    Foreign,
}

#[derive(Default)]
pub struct Filtering {
    pub included_in: Option<PathBuf>,
    pub equivalent_to: Option<PathBuf>,
    pub is_empty: bool,
    pub invert: bool,
    pub shown: Shown,
    pub files: Vec<PathBuf>,
}

/// What is printed of the matches. Of `-H`, `-c` and `-q`, the last one counts.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Shown {
    #[default]
    Automata,
    Count,
    Nothing,
}

#[derive(Clone, Copy)]
enum Flag {
    IncludedIn,
    EquivalentTo,
    IsEmpty,
    Invert,
    Show(Shown),
    File,
    Help,
    Version,
}

/// Each name, and the shortest beginning of it that begins none of Spot's other options. The
/// comments name an option that rules out a shorter one.
const LONG_FLAGS: [(&str, &str, Flag); 11] = [
    ("included-in", "inc", Flag::IncludedIn),    // instut
    ("equivalent-to", "eq", Flag::EquivalentTo), // edges
    ("is-empty", "is-e", Flag::IsEmpty),         // is-weak
    ("invert-match", "inv", Flag::Invert),       // instut
    ("count", "cou", Flag::Show(Shown::Count)),  // complement
    ("quiet", "q", Flag::Show(Shown::Nothing)),
    ("hoaf", "ho", Flag::Show(Shown::Automata)), // high
    ("file", "fi", Flag::File),                  // format
    ("help", "he", Flag::Help),                  // high
    ("usage", "usa", Flag::Help),                // used-ap
    ("version", "v", Flag::Version),
];

/// A flag with the value that its own word gives it, or `None` for an option that is not ours.
type Given<'a> = Option<(Flag, Option<&'a str>)>;

fn long_flag(word: &str) -> Given<'_> {
    let (typed, value) =
        word.split_once('=').map_or((word, None), |(name, rest)| (name, Some(rest)));
    let fits = |name: &str, shortest| name.starts_with(typed) && typed.starts_with(shortest);
    let (.., flag) = LONG_FLAGS.iter().find(|(name, shortest, _)| fits(name, *shortest))?;
    Some((*flag, value))
}

/// The flags of a word such as `-vcFfile`, less its dash.
fn short_flags(word: &str) -> Vec<Given<'_>> {
    let (mut flags, mut letters) = (Vec::new(), word.chars());
    while let Some(letter) = letters.next() {
        let rest = Some(letters.as_str()).filter(|rest| !rest.is_empty());
        let (given, takes_rest) = match letter {
            'v' => (Some((Flag::Invert, None)), false),
            'c' => (Some((Flag::Show(Shown::Count), None)), false),
            'q' => (Some((Flag::Show(Shown::Nothing), None)), false),
            // `-Hv` asks for verbose HOA, and not for `-H -v`.
            'H' => (Some((Flag::Show(Shown::Automata), rest)), true),
            // Unlike Spot, the stand-in has always read `-F=A` as the file A.
            'F' => {
                (Some((Flag::File, rest.map(|rest| rest.strip_prefix('=').unwrap_or(rest)))), true)
            }
            _ => (None, true),
        };
        flags.push(given);
        if takes_rest {
            break;
        }
    }
    flags
}

pub fn parse(words: &[OsString]) -> Call {
    let (mut filtering, mut is_ours, mut words) = (Filtering::default(), true, words.iter());
    while let Some(word) = words.next() {
        let flags = match word.to_str() {
            Some("--") => break,
            Some(word) if word.starts_with("--") => vec![long_flag(&word[2..])],
            Some(word) if word.starts_with('-') && word != "-" => short_flags(&word[1..]),
            None if word.as_encoded_bytes().starts_with(b"-") => vec![None],
            _ => {
                filtering.files.push(word.into());
                continue;
            }
        };
        for given in flags {
            match given {
                Some((Flag::Help, None)) => return Call::Help,
                Some((Flag::Version, None)) => return Call::Version,
                Some((flag, value)) => is_ours &= filtering.set(flag, value, &mut words).is_some(),
                None => is_ours = false,
            }
        }
    }
    filtering.files.extend(words.map(PathBuf::from));
    let has_filter =
        filtering.is_empty || filtering.included_in.is_some() || filtering.equivalent_to.is_some();
    if is_ours && has_filter { Call::Filter(filtering) } else { Call::Foreign }
}

impl Filtering {
    /// `None` if the flag is used in a way that the stand-in does not answer.
    fn set<'a>(
        &mut self,
        flag: Flag,
        attached: Option<&str>,
        following: &mut impl Iterator<Item = &'a OsString>,
    ) -> Option<()> {
        let mut path = || attached.map(PathBuf::from).or_else(|| following.next().map(Into::into));
        match (flag, attached) {
            (Flag::IncludedIn, _) if self.included_in.is_none() => self.included_in = Some(path()?),
            (Flag::EquivalentTo, _) if self.equivalent_to.is_none() => {
                self.equivalent_to = Some(path()?)
            }
            (Flag::File, _) => self.files.push(path()?),
            (Flag::IsEmpty, None) => self.is_empty = true,
            (Flag::Invert, None) => self.invert = true,
            (Flag::Show(shown), None) => self.shown = shown,
            _ => return None,
        }
        Some(())
    }
}
