//! Prints the automata that pass the filters, each as soon as it has arrived.

use std::path::Path;

use inclusion::{Allow, Automaton, Options, Reason, Verdict, WordLength, WordText};

use super::call::{Filtering, Shown};
use crate::arguments::Settings;
use crate::commands::question::Query;
use crate::input::operand::Subject;
use crate::limits::watchdog::Grace;
use crate::output::console::{self, Exit, Failure, STANDARD_STREAM};
use crate::session::Session;

pub fn run(filtering: Filtering) -> Result<Exit, Failure> {
    // Callers take anything on standard error as a failure.
    // As in Spot, the question is the mathematical one.
    let allow = vec![Allow::ALL.to_vec()];
    let session = Session::new(Settings { quiet: true, allow, ..Settings::default() });
    owe_error(&session);
    filter(&session, filtering).map_err(as_error)
}

/// An interrupted `autfilt` is an error. A lack of memory ends it as it ends every command.
fn as_error(failure: Failure) -> Failure {
    match failure {
        Failure::Stopped(reason) if reason != Reason::Memory => Failure::new(reason.to_string()),
        other => other,
    }
}

fn owe_error(session: &Session) {
    let last_words = |reason| as_error(Failure::Stopped(reason)).report();
    session.watchdog.arm(Grace::Brief, last_words);
}

fn filter(session: &Session, filtering: Filtering) -> Result<Exit, Failure> {
    let Filtering { included_in, equivalent_to, is_empty, invert, shown, mut files } = filtering;
    let read = |path: Option<_>| path.map(|path: &Path| read_operand(session, path)).transpose();
    let mut filters = Vec::from_iter(is_empty.then_some(Query::Empty));
    filters.extend(read(included_in.as_deref())?.map(Subject::from).map(Query::Included));
    filters.extend(read(equivalent_to.as_deref())?.map(Subject::from).map(Query::Equivalent));
    if files.is_empty() {
        files.push(STANDARD_STREAM.into());
    }
    let options = session.options().word_length(WordLength::AsFound);
    if !files.iter().all(|path| path.is_file()) {
        // Ctrl-C now only sets a flag, which a read that waits would not see.
        session.watchdog.start();
    }
    let (mut matches, mut has_aborted) = (0_u64, false);
    for path in &files {
        let mut input = session.stream(path)?;
        while !console::is_output_closed()
            && input.has_more()
            && let Some(read) = input.next()
        {
            let automaton = match read {
                Err(_) if input.aborted() > 0 => break,
                read => read?,
            };
            if passes(&automaton, &filters, &options)? != invert {
                matches += 1;
                if shown == Shown::Automata {
                    print_whole(session, &automaton.to_string())?;
                }
            }
        }
        if input.aborted() > 0 {
            // As in Spot, the other automata are still answered and counted.
            aborted(path).report();
            has_aborted = true;
        }
    }
    if shown == Shown::Count {
        print_whole(session, &format!("{matches}\n"))?;
    }
    session.watchdog.disarm();
    Ok(match matches {
        _ if has_aborted => Exit::Error,
        0 => Exit::No,
        _ => Exit::Yes,
    })
}

/// The automaton that a filter compares with.
fn read_operand(session: &Session, path: &Path) -> Result<Automaton, Failure> {
    let mut input = session.stream(path)?;
    let operand = input.first()?;
    if input.aborted() > 0 {
        return Err(aborted(path));
    }
    if input.has_more() {
        input.next().transpose()?;
        let cause = "the file holds several automata, where exactly one is needed";
        return Err(Failure::new(format!("{}: {cause}", path.display())));
    }
    Ok(operand)
}

fn aborted(path: &Path) -> Failure {
    Failure::new(format!("{}: an input automaton is aborted by `--ABORT--`", path.display()))
}

fn passes(
    automaton: &Automaton,
    filters: &[Query<Subject, WordText>],
    options: &Options,
) -> Result<bool, Failure> {
    for filter in filters {
        match filter.about(Subject::language).answer(automaton.into(), options)?.0.verdict() {
            Verdict::Included => {}
            Verdict::NotIncluded(_) => return Ok(false),
            Verdict::Unknown(reason) => return Err(Failure::Stopped(*reason)),
        }
    }
    Ok(true)
}

fn print_whole(session: &Session, text: &str) -> Result<(), Failure> {
    session.watchdog.disarm();
    console::print(text).map(|()| owe_error(session))
}
