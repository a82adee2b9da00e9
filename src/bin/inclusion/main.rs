//! The `inclusion` command.

mod arguments;
mod commands;
mod input;
mod limits;
mod lock;
mod operand;
mod output;
mod session;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use self::arguments::{Arguments, Command, Outputs, Question};
use self::commands::{autfilt, batch, describe, hyper, manual, properties, question, transform};
use self::limits::signals;
use self::operand::Operand;
use self::output::console::{Exit, Failure};
use self::output::{console, reports};
use self::session::Session;

fn main() -> ExitCode {
    let words: Vec<OsString> = std::env::args_os().collect();
    let is_autfilt = |name| Path::new(name).file_stem().is_some_and(|stem| stem == "autfilt");
    let result = match &words[..] {
        [program, rest @ ..] if is_autfilt(program) => autfilt::run(rest),
        [_, command, rest @ ..] if command == "autfilt" => autfilt::run(rest),
        // Building the parser would take a good part of the time of a trivial check.
        [_, a, b] if is_clearly_a_file(a) && is_clearly_a_file(b) => {
            let operands = vec![Operand::File(a.into()), Operand::File(b.into())];
            run(Arguments { operands, ..Arguments::default() })
        }
        _ => Arguments::from_words(&words).and_then(run),
    };
    let exit = result.unwrap_or_else(Failure::report);
    console::without_progress(signals::die_if_ctrl_c);
    exit.code().into()
}

/// Whether the word can be neither an option nor a command.
fn is_clearly_a_file(word: &OsString) -> bool {
    let bytes = word.as_encoded_bytes();
    !bytes.starts_with(b"-") && bytes.iter().any(|byte| b"./".contains(byte))
}

fn run(Arguments { operands, outputs, settings, command }: Arguments) -> Result<Exit, Failure> {
    for paths in [&outputs.reports].into_iter().chain(command.as_ref().and_then(Command::reports)) {
        reports::invalidate(paths)?;
    }
    let session = &Session::new(settings);
    let ask = |question, outputs| question::run(session, question, &operands, outputs);
    let Some(command) = command else { return ask(Question::Included, outputs) };
    if let Some(option) = outputs.first_given() {
        return Err(Failure::new(format!("`{option}` belongs after the command")));
    }
    let printed = match command {
        Command::Equivalent(outputs) => return ask(Question::Equivalent, outputs),
        Command::Universal { certificate, reports } => {
            return ask(
                Question::Universal,
                Outputs { certificate, reports, ..Outputs::default() },
            );
        }
        Command::Empty(outputs) => return ask(Question::Empty, outputs),
        Command::Check { dot, vcd, witness, reports } => {
            return properties::run(session, &operands, [dot, vcd, witness], &reports);
        }
        Command::Hyper { vcd, reports } => return hyper::run(session, &operands, vcd, &reports),
        Command::Accepts => return ask(Question::Accepts, Outputs::default()),
        Command::Verify { claim } => return question::verify(session, &operands, claim),
        Command::Classify => return describe::classify(session, &operands[0]),
        Command::Batch(batch) => return batch::run(&batch, &session.settings),
        Command::Explain { dot } => describe::explain(session, &operands[0], &operands[1], dot),
        _ if session.settings.json => Err(Failure::new("this command has no JSON output")),
        Command::Complement { raw, printing } => {
            transform::complement(session, &operands[0], raw, &printing)
        }
        Command::Difference(printing) => transform::binary(
            session,
            |a, b, options| inclusion::difference(a, b, options),
            &operands,
            &printing,
        ),
        Command::Intersection(printing) => transform::binary(
            session,
            |a, b, options| inclusion::intersection(a, b, options),
            &operands,
            &printing,
        ),
        Command::Union(printing) => transform::binary(
            session,
            |a, b, options| inclusion::union(a, b, options),
            &operands,
            &printing,
        ),
        Command::Reduce(printing) => transform::reduce(session, &operands[0], &printing),
        Command::Convert { to, output } => transform::convert(session, &operands, &to, &output),
        Command::Autfilt => Err(Failure::new("`autfilt` must be the first argument")),
        Command::Completions { shell } => manual::print_completions(shell),
        Command::Man => manual::print_page(),
    };
    printed.map(|()| Exit::Yes)
}
