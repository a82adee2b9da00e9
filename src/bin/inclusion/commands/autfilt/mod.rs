//! A stand-in for Spot's `autfilt`, as AutoHyper calls it. It prints the automata that pass the
//! filters, or their complements, and exits with 0 if there are any and with 1 if not.

mod arguments;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;

use inclusion::{Allow, Automaton, Options, Reason, Verdict, WordLength};

use self::arguments::{Filtering, requested_text};
use crate::arguments::{Question, Settings};
use crate::limits::Grace;
use crate::operand::Operand;
use crate::output::console;
use crate::output::console::{Exit, Failure, STANDARD_STREAM};
use crate::output::files::OutputPath;
use crate::session::Session;

/// Names Spot's `autfilt`, if it is not on the path.
const SPOT_VARIABLE: &str = "INCLUSION_AUTFILT";
/// Lists the stand-ins that a call has passed through, so that two copies do not call each other.
const PASSED_VARIABLE: &str = "INCLUSION_AUTFILT_PASSED";

pub fn run(words: &[OsString]) -> Result<Exit, Failure> {
    if let Some(filtering) = Filtering::from_words(words) {
        return filter(filtering).map_err(as_error);
    }
    // If Spot is installed, all its options work, and callers may check its version.
    exec_spot(words)?;
    let Some(text) = words.iter().find_map(requested_text) else {
        return Err(Failure::new(format!(
            "this stand-in answers --included-in=B, --equivalent-to=B, --is-empty and --complement; other calls need Spot's autfilt, on the PATH or named by {SPOT_VARIABLE}"
        )));
    };
    console::print(text).map(|()| Exit::Yes)
}

fn filter(filtering: Filtering) -> Result<Exit, Failure> {
    let Filtering { included_in, equivalent_to, is_empty, mut files, complementing, .. } =
        filtering;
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
    let output = complementing.output.as_deref().map(OutputPath::check).transpose()?;
    let mut for_output = String::new();
    let mut matches = 0_u64;
    let mut has_aborted = false;
    for file in files.into_iter().map(Operand::File) {
        let mut automata = session.automata(session.open(&file)?, &file)?;
        while !console::is_output_closed()
            && automata.has_more()
            && let Some(read) = automata.next()
        {
            let mut automaton = match read {
                Err(_) if automata.has_aborted() => break,
                read => read?,
            };
            if complementing.complement {
                automaton = inclusion::complement(&automaton, &options)?;
            }
            if complementing.is_state_based() {
                automaton = inclusion::state_based(&automaton, &options)?;
            }
            if passes(&automaton, &filters, &options)? != filtering.invert_match {
                matches += 1;
                if output.is_some() {
                    for_output += &automaton.to_string();
                } else if !filtering.count && !filtering.quiet {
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
    if let Some(output) = output {
        output.save(&for_output)?;
    } else if filtering.count {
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
