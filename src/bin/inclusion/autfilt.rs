//! A stand-in for Spot's `autfilt`, as AutoHyper calls it: it prints the automata that pass the
//! filters, and exits 0 if there are any and 1 if not.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;

use inclusion::Verdict;

use crate::arguments::Settings;
use crate::console::{self, Exit, Failure};
use crate::question::Question;
use crate::session::Session;

/// Names the real `autfilt`, where it is not on the path.
const REAL_VARIABLE: &str = "INCLUSION_AUTFILT";
/// The stand-ins that a call has passed through, so that two copies do not call each other.
const PASSED_VARIABLE: &str = "INCLUSION_AUTFILT_PASSED";

#[derive(Default)]
struct Call {
    included_in: Option<PathBuf>,
    equivalent_to: Option<PathBuf>,
    is_empty: bool,
    invert: bool,
    count: bool,
    quiet: bool,
    files: Vec<PathBuf>,
}

/// The call, if it asks for a filter and for nothing unknown.
fn parse(words: &[OsString]) -> Option<Call> {
    let (mut call, mut words) = (Call::default(), words.iter());
    while let Some(word) = words.next() {
        let Some(option) = word.to_str().filter(|word| word.starts_with('-') && *word != "-")
        else {
            call.files.push(word.into());
            continue;
        };
        let (name, attached) =
            option.split_once('=').map_or((option, None), |(name, value)| (name, Some(value)));
        let mut value = || attached.map(PathBuf::from).or_else(|| words.next().map(PathBuf::from));
        match (name, attached) {
            ("--included-in", _) if call.included_in.is_none() => call.included_in = Some(value()?),
            ("--equivalent-to", _) if call.equivalent_to.is_none() => {
                call.equivalent_to = Some(value()?)
            }
            ("-F" | "--file", _) => call.files.push(value()?),
            ("--is-empty", None) => call.is_empty = true,
            ("-v" | "--invert-match", None) => call.invert = true,
            ("-c" | "--count", None) => call.count = true,
            ("-q" | "--quiet", None) => call.quiet = true,
            ("-H" | "--hoaf", None) => {}
            _ => return None,
        }
    }
    (call.included_in.is_some() || call.equivalent_to.is_some() || call.is_empty).then_some(call)
}

pub fn run(words: &[OsString]) -> Result<Exit, Failure> {
    let Some(mut call) = parse(words) else { return delegate(words) };
    // Callers take anything on standard error as a failure.
    let session = Session::new(Settings { quiet: true, ..Settings::default() });
    let mut filters = Vec::from_iter(call.is_empty.then_some(Question::Empty));
    filters.extend(
        call.included_in.map(|path| session.read_one(&path)).transpose()?.map(Question::Included),
    );
    filters.extend(
        call.equivalent_to
            .map(|path| session.read_one(&path))
            .transpose()?
            .map(Question::Equivalent),
    );
    if call.files.is_empty() {
        call.files.push("-".into());
    }
    let streams =
        call.files.iter().map(|path| session.read_all(path)).collect::<Result<Vec<_>, _>>()?;
    let (options, mut matches, mut text) = (session.options(), 0, String::new());
    for automaton in streams.iter().flatten() {
        let mut passes = true;
        for filter in &filters {
            passes = passes
                && match filter.answer(automaton, &options)?.verdict() {
                    Verdict::Included => true,
                    Verdict::NotIncluded(_) => false,
                    Verdict::Unknown(reason) => return Err(Failure::new(reason.to_string())),
                };
        }
        if passes != call.invert {
            matches += 1;
            text.extend((!call.quiet && !call.count).then(|| automaton.to_string()));
        }
    }
    console::print(&if call.count { format!("{matches}\n") } else { text })?;
    Ok(if matches > 0 { Exit::Yes } else { Exit::No })
}

fn delegate(words: &[OsString]) -> Result<Exit, Failure> {
    let paths = |variable| {
        std::env::var_os(variable).map_or(Vec::new(), |list| std::env::split_paths(&list).collect())
    };
    let mut passed: Vec<PathBuf> = paths(PASSED_VARIABLE);
    passed.extend(std::env::current_exe().and_then(|path| path.canonicalize()));
    let on_path = paths("PATH")
        .into_iter()
        .map(|folder| folder.join("autfilt").with_extension(std::env::consts::EXE_EXTENSION));
    let mut candidates =
        std::env::var_os(REAL_VARIABLE).map(PathBuf::from).into_iter().chain(on_path);
    let Some(real) = candidates.find(|path| {
        path.canonicalize().is_ok_and(|path| path.is_file() && !passed.contains(&path))
    }) else {
        return Err(Failure::new(format!(
            "this stand-in answers --included-in=B, --equivalent-to=B and --is-empty; other calls need Spot's autfilt, on the PATH or named by {REAL_VARIABLE}"
        )));
    };
    passed.extend(real.canonicalize());
    let mut command = Command::new(&real);
    command.args(words).env(PASSED_VARIABLE, std::env::join_paths(passed).unwrap_or_default());
    #[cfg(unix)]
    let cause = std::os::unix::process::CommandExt::exec(&mut command);
    #[cfg(not(unix))]
    let cause = match command.status() {
        Ok(status) => std::process::exit(status.code().unwrap_or(2)),
        Err(cause) => cause,
    };
    Err(Failure::of_file(&real, "run", cause))
}
