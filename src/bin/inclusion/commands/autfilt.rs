//! A stand-in for Spot's `autfilt`, as AutoHyper calls it. It prints the automata that pass the
//! filters, and exits with 0 if there are any and with 1 if not.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;

use clap::{ArgGroup, CommandFactory, FromArgMatches, Parser};
use inclusion::{Allow, Automaton, Options, Reason, Verdict, WordLength};

use crate::arguments::{Question, Settings};
use crate::limits::Grace;
use crate::operand::Operand;
use crate::output::console;
use crate::output::console::{Exit, Failure, STANDARD_STREAM};
use crate::session::Session;

/// Names Spot's `autfilt`, if it is not on the path.
const SPOT_VARIABLE: &str = "INCLUSION_AUTFILT";
/// Lists the stand-ins that a call has passed through, so that two copies do not call each other.
const PASSED_VARIABLE: &str = "INCLUSION_AUTFILT_PASSED";
/// In the form of Spot's first line: program, package, version.
const VERSION: &str = concat!("autfilt (inclusion) ", env!("CARGO_PKG_VERSION"), "\n");

pub fn run(words: &[OsString]) -> Result<Exit, Failure> {
    if let Some(filtering) = Filtering::from_words(words) {
        return filter(filtering).map_err(as_error);
    }
    // If Spot is installed, all its options work, and callers may check its version.
    exec_spot(words)?;
    let Some(text) = words.iter().find_map(requested_text) else {
        return Err(Failure::new(format!(
            "this stand-in answers --included-in=B, --equivalent-to=B and --is-empty; other calls need Spot's autfilt, on the PATH or named by {SPOT_VARIABLE}"
        )));
    };
    console::print(text).map(|()| Exit::Yes)
}

fn filter(filtering: Filtering) -> Result<Exit, Failure> {
    let Filtering { included_in, equivalent_to, is_empty, mut files, .. } = filtering;
    // Callers take any text on standard error for a failure, and Spot refuses no question.
    let allow = vec![Allow::ALL.to_vec()];
    let session = &Session::new(Settings { quiet: true, allow, ..Settings::default() });
    arm_watchdog(session);
    let mut filters = Vec::from_iter(is_empty.then_some((Question::Empty, None)));
    for (question, path) in
        [(Question::Included, included_in), (Question::Equivalent, equivalent_to)]
    {
        if let Some(path) = path {
            filters.push((question, Some(read_single(session, &Operand::File(path))?)));
        }
    }
    if files.is_empty() {
        files.push(STANDARD_STREAM.into());
    }
    let options = session.options().word_length(WordLength::AsFound);
    if !files.iter().all(|path| path.is_file()) {
        // Ctrl-C now only sets a flag, which a blocked read would not see.
        session.watchdog.start();
    }
    let mut matches = 0_u64;
    let mut has_aborted = false;
    for file in files.into_iter().map(Operand::File) {
        let mut automata = session.automata(session.open(&file)?, &file)?;
        while !console::is_output_closed()
            && automata.has_more()
            && let Some(read) = automata.next()
        {
            let automaton = match read {
                Err(_) if automata.has_aborted() => break,
                read => read?,
            };
            if passes(&automaton, &filters, &options)? != filtering.invert_match {
                matches += 1;
                if !filtering.count && !filtering.quiet {
                    session.watchdog.disarm();
                    console::print(&automaton.to_string())?;
                    arm_watchdog(session);
                }
            }
        }
        if automata.has_aborted() {
            // As in Spot, the other automata are still answered and counted.
            aborted(&file).report();
            has_aborted = true;
        }
    }
    session.watchdog.disarm();
    if filtering.count {
        console::print(&format!("{matches}\n"))?;
    }
    Ok(match matches {
        _ if has_aborted => Exit::Error,
        0 => Exit::No,
        _ => Exit::Yes,
    })
}

fn passes(
    automaton: &Automaton,
    filters: &[(Question, Option<Automaton>)],
    options: &Options,
) -> Result<bool, Failure> {
    for (question, b) in filters {
        match question.decide(automaton.into(), b.as_ref().map(Into::into), options)?.verdict() {
            Verdict::Included => {}
            Verdict::NotIncluded(_) => return Ok(false),
            Verdict::Unknown(reason) => return Err(Failure::Stopped(*reason)),
        }
    }
    Ok(true)
}

/// Reads the automaton that a filter compares with.
fn read_single(session: &Session, file: &Operand) -> Result<Automaton, Failure> {
    let mut automata = session.automata(session.open(file)?, file)?;
    let automaton = automata.first()?;
    if automata.has_aborted() {
        return Err(aborted(file));
    }
    if automata.has_more() {
        automata.next().transpose()?;
        let cause = "the file holds several automata, where exactly one is needed";
        return Err(Failure::new(format!("{file}: {cause}")));
    }
    Ok(automaton)
}

fn aborted(file: &Operand) -> Failure {
    Failure::new(format!("{file}: an input automaton is aborted by `--ABORT--`"))
}

/// An interrupted `autfilt` is an error. A lack of memory gives `unknown`, as in every command.
fn as_error(failure: Failure) -> Failure {
    match failure {
        Failure::Stopped(reason) if reason != Reason::Memory => Failure::new(reason.to_string()),
        other => other,
    }
}

fn arm_watchdog(session: &Session) {
    session.watchdog.arm(Grace::Brief, |reason| as_error(Failure::Stopped(reason)).report());
}

/// Replaces this process by Spot's `autfilt`. Returns `Ok` only if there is none.
fn exec_spot(words: &[OsString]) -> Result<(), Failure> {
    let paths = |variable| {
        std::env::var_os(variable).map_or(Vec::new(), |list| std::env::split_paths(&list).collect())
    };
    let mut passed: Vec<PathBuf> = paths(PASSED_VARIABLE);
    passed.extend(std::env::current_exe().and_then(|path| path.canonicalize()));
    let on_path = paths("PATH")
        .into_iter()
        .map(|folder| folder.join("autfilt").with_extension(std::env::consts::EXE_EXTENSION));
    let mut candidates =
        std::env::var_os(SPOT_VARIABLE).map(PathBuf::from).into_iter().chain(on_path);
    let is_new = |path: PathBuf| path.is_file() && !passed.contains(&path);
    let Some(spot) = candidates.find(|path| path.canonicalize().is_ok_and(is_new)) else {
        return Ok(());
    };
    passed.extend(spot.canonicalize());
    let mut command = Command::new(&spot);
    command.args(words).env(PASSED_VARIABLE, std::env::join_paths(passed).unwrap_or_default());
    #[cfg(unix)]
    let cause = std::os::unix::process::CommandExt::exec(&mut command);
    #[cfg(not(unix))]
    let cause = match command.status() {
        Ok(status) => std::process::exit(status.code().unwrap_or(2)),
        Err(cause) => cause,
    };
    Err(Failure::of_file(&spot, "run", cause))
}

const HELP: &str = "\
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

/// The options that the stand-in answers. As with GNU `getopt_long`, a long option may be abbreviated
/// to a prefix that is unambiguous among Spot's options. The comments name an option of Spot that
/// rules out a shorter prefix.
#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
#[command(group = ArgGroup::new("filter").required(true).multiple(true))]
struct Filtering {
    #[arg(long, aliases = prefixes("included-in", "inc"), group = "filter")] // instut
    included_in: Option<PathBuf>,
    #[arg(long, aliases = prefixes("equivalent-to", "eq"), group = "filter")] // edges
    equivalent_to: Option<PathBuf>,
    #[arg(long, aliases = prefixes("is-empty", "is-e"), group = "filter")] // is-weak
    #[arg(overrides_with = "is_empty")]
    is_empty: bool,
    #[arg(short = 'v', long, aliases = prefixes("invert-match", "inv"))] // instut
    #[arg(overrides_with = "invert_match")]
    invert_match: bool,
    #[arg(short, long, aliases = prefixes("count", "cou"), overrides_with_all = SHOWN)]
    // complement
    count: bool,
    #[arg(short, long, aliases = prefixes("quiet", "q"), overrides_with_all = SHOWN)]
    quiet: bool,
    #[arg(short = 'H', long, aliases = prefixes("hoaf", "ho"), overrides_with_all = SHOWN)] // high
    hoaf: bool,
    #[arg(short = 'F', long, aliases = prefixes("file", "fi"))] // format
    file: Vec<PathBuf>,
    /// After parsing, this also has the values of `--file`, in the order of the command line.
    files: Vec<PathBuf>,
}

/// The options that say what is printed, of which the last one counts.
const SHOWN: [&str; 3] = ["count", "quiet", "hoaf"];

/// The proper prefixes of `name`, from `shortest` up.
fn prefixes(name: &'static str, shortest: &str) -> impl Iterator<Item = &'static str> + use<> {
    (shortest.len()..name.len()).map(|length| &name[..length])
}

impl Filtering {
    /// `None` for a call that Spot must answer or refuse.
    fn from_words(words: &[OsString]) -> Option<Self> {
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
        Some(filtering)
    }
}

/// The text that `word` asks for, if it is `--help`, `--usage` or `--version`, or abbreviates one.
fn requested_text(word: &OsString) -> Option<&'static str> {
    let typed = word.to_str()?.strip_prefix("--")?;
    let options = [("help", "he", HELP), ("usage", "usa", HELP), ("version", "v", VERSION)];
    let mut fitting = options
        .iter()
        .filter(|(name, shortest, _)| name.starts_with(typed) && typed.starts_with(shortest));
    fitting.next().map(|&(.., text)| text)
}
