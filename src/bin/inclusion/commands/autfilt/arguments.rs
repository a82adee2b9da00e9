//! The part of the command line of Spot's `autfilt` that the stand-in answers.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::PathBuf;

use clap::{ArgAction, ArgGroup, Args, CommandFactory, FromArgMatches, Parser};

/// In the form of Spot's first line: program, package, version.
const VERSION: &str = concat!("autfilt (inclusion) ", env!("CARGO_PKG_VERSION"), "\n");

const HELP: &str = "\
Usage: autfilt [OPTION...] [FILE...]
Print the automata that pass every filter. With no FILE, or for -, read standard input.
This is the stand-in for Spot's autfilt that comes with inclusion.

Filters:
      --included-in=B     every word of the automaton is a word of the one in file B
      --equivalent-to=B   the automaton has the same words as the one in file B
      --is-empty          the automaton has no word
  -v, --invert-match      select the automata that do not pass

In place of filters:
      --complement        print a Büchi automaton for the words that each automaton rejects
  -S, --sbacc, -B, --ba   put its marks on states
  -o, --output=FILE       write it to FILE
      --small, --low, --medium, --high, --gba, -b
                          change nothing: the result is always Büchi, and is reduced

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

/// The options that the stand-in answers. As with GNU `getopt_long`, a long option may be abbreviated
/// to a prefix that is unambiguous among Spot's options. The comments name an option of Spot that
/// rules out a shorter prefix.
#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
#[command(group = ArgGroup::new("filter").required(true).multiple(true))]
pub struct Filtering {
    #[arg(long, aliases = prefixes("included-in", "inc"), group = "filter")] // instut
    pub included_in: Option<PathBuf>,
    #[arg(long, aliases = prefixes("equivalent-to", "eq"), group = "filter")] // edges
    pub equivalent_to: Option<PathBuf>,
    #[arg(long, aliases = prefixes("is-empty", "is-e"), group = "filter")] // is-weak
    #[arg(overrides_with = "is_empty")]
    pub is_empty: bool,
    #[arg(short = 'v', long, aliases = prefixes("invert-match", "inv"))] // instut
    #[arg(overrides_with = "invert_match")]
    pub invert_match: bool,
    #[arg(short, long, aliases = prefixes("count", "cou"), overrides_with_all = SHOWN)]
    // complement
    pub count: bool,
    #[arg(short, long, aliases = prefixes("quiet", "q"), overrides_with_all = SHOWN)]
    pub quiet: bool,
    #[arg(short = 'H', long, aliases = prefixes("hoaf", "ho"), overrides_with_all = SHOWN)] // high
    hoaf: bool,
    #[arg(short = 'F', long, aliases = prefixes("file", "fi"))] // format
    file: Vec<PathBuf>,
    #[command(flatten)]
    pub complementing: Complementing,
    /// After parsing, this also has the values of `--file`, in the order of the command line.
    pub files: Vec<PathBuf>,
}

/// `--complement`, and the options that AutoHyper gives with it.
#[derive(Args)]
#[group(skip)]
pub struct Complementing {
    #[arg(long, group = "filter")]
    #[arg(conflicts_with_all = ["included_in", "equivalent_to", "is_empty", "invert_match"])]
    pub complement: bool,
    #[arg(short = 'S', long, alias = "state-based-acceptance")]
    sbacc: bool,
    #[arg(short = 'B', long)]
    ba: bool,
    #[arg(short, long, conflicts_with_all = ["count", "quiet"], value_parser = plain_path)]
    pub output: Option<PathBuf>,
    /// Wishes that a reduced Büchi automaton always meets.
    #[arg(long, short = 'b', aliases = ["buchi", "low", "medium", "high", "gba", "tgba"])]
    #[arg(action = ArgAction::Count)]
    small: u8,
}

impl Complementing {
    pub fn is_state_based(&self) -> bool {
        self.sbacc || self.ba
    }

    /// Whether an option is given without `--complement`. It then changes what a filter prints.
    fn has_stray_option(&self) -> bool {
        !self.complement && (self.is_state_based() || self.output.is_some() || self.small > 0)
    }
}

/// Spot expands `%` in the name of its output, and appends to a name after `>>`.
fn plain_path(name: &str) -> Result<PathBuf, &'static str> {
    if name.contains('%') || name.starts_with(">>") {
        Err("only Spot can write this")
    } else {
        Ok(name.into())
    }
}

/// The options that say what is printed, of which the last one counts.
const SHOWN: [&str; 3] = ["count", "quiet", "hoaf"];

/// The proper prefixes of `name`, from `shortest` up.
fn prefixes(name: &'static str, shortest: &str) -> impl Iterator<Item = &'static str> + use<> {
    (shortest.len()..name.len()).map(|length| &name[..length])
}

impl Filtering {
    /// `None` for a call that Spot must answer or refuse.
    pub fn from_words(words: &[OsString]) -> Option<Self> {
        // `-Hv` asks for verbose HOA, and not for `-H -v`.
        let mut bundles = words.iter().filter_map(|word| word.to_str()?.strip_prefix('-'));
        if bundles.any(|flags| {
            matches!(flags.trim_start_matches(['v', 'c', 'q']).as_bytes(), [b'H', _, ..])
        }) {
            return None;
        }
        let parser = Self::command().mut_args(|argument| {
            let takes_value = argument.get_long().is_some() && argument.get_action().takes_values();
            argument.allow_hyphen_values(takes_value)
        });
        let matches = parser.try_get_matches_from(words).ok()?;
        let mut filtering = Self::from_arg_matches(&matches).ok()?;
        let indices = ["file", "files"].into_iter().filter_map(|id| matches.indices_of(id));
        let paths = filtering.file.drain(..).chain(filtering.files);
        filtering.files = BTreeMap::from_iter(indices.flatten().zip(paths)).into_values().collect();
        (!filtering.complementing.has_stray_option()).then_some(filtering)
    }
}

/// The text that `word` asks for, if it is `--help`, `--usage` or `--version`, or abbreviates one.
pub fn requested_text(word: &OsString) -> Option<&'static str> {
    let typed = word.to_str()?.strip_prefix("--")?;
    let options = [("help", "he", HELP), ("usage", "usa", HELP), ("version", "v", VERSION)];
    let mut fitting = options
        .iter()
        .filter(|(name, shortest, _)| name.starts_with(typed) && typed.starts_with(shortest));
    fitting.next().map(|&(.., text)| text)
}
