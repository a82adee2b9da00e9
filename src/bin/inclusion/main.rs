//! The `inclusion` command.

mod answers;
mod arguments;
mod command_line;
mod commands;
mod input;
mod limits;
mod output;
mod reading;
mod session;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use arguments::{Arguments, Command, Drawing, Outputs};
use clap::CommandFactory;
use commands::question::{self, Query};
use commands::{autfilt, batch, classify, explain, manual, transform, verify};
use input::operand;
use limits::signals;
use output::console::{self, Exit, Failure};
use output::{junit, progress};
use session::Session;

fn main() -> ExitCode {
    let words: Vec<OsString> = std::env::args_os().collect();
    let is_linked = words
        .first()
        .and_then(|name| Path::new(name).file_stem())
        .is_some_and(|name| name == "autfilt");
    let result = match &words[..] {
        [_, rest @ ..] if is_linked => autfilt::run(rest),
        [_, command, rest @ ..] if command == "autfilt" => autfilt::run(rest),
        // Setting up the parser would be a good part of a trivial check.
        [_, a, b] if is_plainly_a_file(a) && is_plainly_a_file(b) => {
            run(Arguments { a: Some(a.into()), b: Some(b.into()), ..Arguments::default() })
        }
        _ => command_line::parse(&words).and_then(run),
    };
    let exit = result.unwrap_or_else(Failure::report);
    progress::hide_during(signals::die_if_ctrl_c);
    exit.code().into()
}

/// No option or command looks like this.
fn is_plainly_a_file(word: &OsString) -> bool {
    let bytes = word.as_encoded_bytes();
    !bytes.starts_with(b"-") && bytes.iter().any(|byte| b"./".contains(byte))
}

fn run(arguments: Arguments) -> Result<Exit, Failure> {
    arguments.junit_paths().try_for_each(junit::invalidate)?;
    let Arguments { a, b, drawing, proving, testing, settings, command } = arguments;
    if !settings.formula.is_empty() {
        return Err(Failure::new(
            "`-f` takes the place of a file, so it cannot be joined to other flags",
        ));
    }
    let session = Session::new(settings);
    let Some(command) = command else {
        let (a, query) = (a.unwrap_or_default(), Query::Included(b.unwrap_or_default()));
        return question::ask(&session, &a, query, Outputs::new(drawing, proving, testing));
    };
    if let Some(stray) = a {
        return Err(Failure::new(format!(
            "{} stands before a command; write a file that has a command's name as ./NAME",
            operand::shown(&stray).display()
        )));
    } else if drawing.dot.is_some() {
        return Err(Failure::new("`--dot` belongs after the command"));
    } else if proving.certificate.is_some() {
        return Err(Failure::new("`--certificate` belongs after the command"));
    } else if testing.junit.is_some() {
        return Err(Failure::new("`--junit` belongs after the command"));
    }
    match command {
        Command::Equivalent { a, b, drawing, proving, testing } => question::ask(
            &session,
            &a,
            Query::Equivalent(b),
            Outputs::new(drawing, proving, testing),
        ),
        Command::Universal { b, proving, testing } => question::ask(
            &session,
            &b,
            Query::Universal,
            Outputs::new(Drawing::default(), proving, testing),
        ),
        Command::Empty { a, drawing, proving, testing } => {
            question::ask(&session, &a, Query::Empty, Outputs::new(drawing, proving, testing))
        }
        Command::Accepts { a, word } => {
            question::ask(&session, &a, Query::Accepts(word), Default::default())
        }
        Command::Verify { files, claim } => verify::run(&session, &files, claim),
        Command::Classify { b } => classify::run(&session, &b),
        Command::Batch(batch) => batch::run(&batch, &session.settings),
        Command::Explain { b, word, dot } => {
            explain::run(&session, &b, &word, dot).map(|()| Exit::Yes)
        }
        _ if session.settings.json => Err(Failure::new("this command has no JSON output")),
        Command::Complement { b, raw, printing } => {
            transform::complement(&session, &b, raw, &printing).map(|()| Exit::Yes)
        }
        Command::Difference { a, b, printing } => {
            transform::difference(&session, &a, &b, &printing).map(|()| Exit::Yes)
        }
        Command::Reduce { a, printing } => {
            transform::reduce(&session, &a, &printing).map(|()| Exit::Yes)
        }
        Command::Convert { to, a, b, output } => {
            transform::convert(&session, &a, b.as_deref(), to, &output).map(|()| Exit::Yes)
        }
        Command::Autfilt => Err(Failure::new("`autfilt` must be the first argument")),
        Command::Completions { shell } => generate(|text| {
            clap_complete::generate(shell, &mut Arguments::command(), "inclusion", text);
            Ok(())
        }),
        Command::Man => generate(manual::write),
    }
}

fn generate(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> Result<Exit, Failure> {
    let mut text = Vec::new();
    write(&mut text).map_err(|cause| Failure::new(cause.to_string()))?;
    console::print(&String::from_utf8_lossy(&text)).map(|()| Exit::Yes)
}
