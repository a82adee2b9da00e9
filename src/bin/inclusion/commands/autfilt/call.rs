//! `autfilt`'s command line, which follows GNU `getopt_long`: short options may be bundled, and a
//! long one may be abbreviated to any unambiguous prefix.

use std::ffi::OsString;
use std::path::PathBuf;

pub const HELP: &str = "\
Usage: autfilt [OPTION...] [FILE...]
Print the automata that pass every filter. With no FILE, or for -, read standard input.
This is the stand-in for Spot's autfilt that comes with inclusion.

Filters:
      --included-in=B     every word of the automaton is a word of the one in file B
      --equivalent-to=B   the automaton has the same words as the one in file B
      --is-empty          the automaton has no word
  -v, --invert-match      select the automata that do not pass

Input and output:
  -F, --file=FILE         read FILE
  -H, --hoaf              print the selected automata in HOA (the default)
  -c, --count             print only their number
  -q, --quiet             print nothing
      --help              print this text
      --version           print the version

Any other call goes to Spot's autfilt, on the PATH or named by INCLUSION_AUTFILT.

Exit status: 0 if some automaton is selected, 1 if none is, 2 after an error.
";

/// What a command line asks for.
pub enum Call {
    Filter(Filtering),
    Help,
    Version,
    /// A call that Spot must answer or refuse.
    Unsupported,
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

/// Each name, and its shortest prefix that is unambiguous among Spot's options. The
/// comments name an option that rules out a shorter prefix.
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

/// A flag and the value attached to it, or `None` for an option that only Spot has.
type ParsedFlag<'a> = Option<(Flag, Option<&'a str>)>;

fn long_flag(word: &str) -> ParsedFlag<'_> {
    let (typed, value) =
        word.split_once('=').map_or((word, None), |(name, rest)| (name, Some(rest)));
    let fits = |name: &str, shortest| name.starts_with(typed) && typed.starts_with(shortest);
    let (.., flag) = LONG_FLAGS.iter().find(|(name, shortest, _)| fits(name, *shortest))?;
    Some((*flag, value))
}

/// The flags of a word such as `-vcFfile`, without its dash.
fn short_flags(word: &str) -> Vec<ParsedFlag<'_>> {
    let mut flags = Vec::new();
    let mut letters = word.chars();
    while let Some(letter) = letters.next() {
        let rest = Some(letters.as_str()).filter(|rest| !rest.is_empty());
        let (parsed, takes_rest) = match letter {
            'v' => (Some((Flag::Invert, None)), false),
            'c' => (Some((Flag::Show(Shown::Count), None)), false),
            'q' => (Some((Flag::Show(Shown::Nothing), None)), false),
            // `-Hv` asks for verbose HOA, and not for `-H -v`.
            'H' => (Some((Flag::Show(Shown::Automata), rest)), true),
            // Unlike Spot, the stand-in reads `-F=A` as the file A.
            'F' => {
                (Some((Flag::File, rest.map(|rest| rest.strip_prefix('=').unwrap_or(rest)))), true)
            }
            _ => (None, true),
        };
        flags.push(parsed);
        if takes_rest {
            break;
        }
    }
    flags
}

pub fn parse(words: &[OsString]) -> Call {
    let mut filtering = Filtering::default();
    let mut is_supported = true;
    let mut words = words.iter();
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
        for parsed in flags {
            match parsed {
                Some((Flag::Help, None)) => return Call::Help,
                Some((Flag::Version, None)) => return Call::Version,
                Some((flag, value)) => {
                    is_supported &= filtering.set(flag, value, &mut words).is_some()
                }
                None => is_supported = false,
            }
        }
    }
    filtering.files.extend(words.map(PathBuf::from));
    let has_filter =
        filtering.is_empty || filtering.included_in.is_some() || filtering.equivalent_to.is_some();
    if is_supported && has_filter { Call::Filter(filtering) } else { Call::Unsupported }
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
