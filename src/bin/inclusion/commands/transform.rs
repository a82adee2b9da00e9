//! The commands that print automata: `complement`, `difference`, `intersection`, `union`, `reduce` and `convert`.

use std::io::{Seek, Write};
use std::path::PathBuf;

use inclusion::{Automaton, Format, Options, OwnedLanguage};

use crate::arguments::{Printing, format_named};
use crate::input::Input;
use crate::operand::Operand;
use crate::output::console::{self, Failure, STANDARD_STREAM};
use crate::output::files::{FilesInUse, OutputPath};
use crate::session::Session;

pub fn complement(
    session: &Session,
    b: &Operand,
    raw: bool,
    printing: &Printing,
) -> Result<(), Failure> {
    let format = printing.to.unwrap_or(Format::Hoa);
    let output = output_path(printing.output.as_ref())?;
    let input = session.open(b)?;
    if let (Input::Formulas(list), false) = (&input, raw) {
        // Negating a formula is cheaper than complementing its automaton.
        let formulas = session.formulas(list)?;
        if formulas.len() > 1 && format == Format::Ba {
            let message = "a .ba file holds one automaton, and this is a list of formulas";
            return Err(Failure::new(message));
        }
        let options = &session.options();
        let mut text = String::new();
        for formula in &formulas {
            text += &render(session, &inclusion::complement(formula, options)?, format)?;
        }
        return save(session, &output, &text);
    }
    print_each(session, input, b, Some(format), &output, |b, format, options| {
        let result = match raw {
            true => inclusion::raw_complement(b, options)?,
            false => inclusion::complement(b, options)?,
        };
        render(session, &result, format)
    })
}

/// `difference`, `intersection` or `union`.
pub fn binary(
    session: &Session,
    operation: fn(&OwnedLanguage, &OwnedLanguage, &Options) -> Result<Automaton, inclusion::Error>,
    operands: &[Operand],
    printing: &Printing,
) -> Result<(), Failure> {
    let output = output_path(printing.output.as_ref())?;
    let a = session.read(&operands[0])?;
    let b = session.read(&operands[1])?;
    let result = operation(&a, &b, &session.options())?;
    let is_ba = matches!(&a, OwnedLanguage::Automaton(a) if a.has_named_letters());
    let format = printing.to.unwrap_or(if is_ba { Format::Ba } else { Format::Hoa });
    save(session, &output, &render(session, &result, format)?)
}

pub fn reduce(session: &Session, a: &Operand, printing: &Printing) -> Result<(), Failure> {
    let output = output_path(printing.output.as_ref())?;
    print_each(session, session.open(a)?, a, printing.to, &output, |a, format, options| {
        render(session, &inclusion::reduce(a, options)?, format)
    })
}

pub fn convert(
    session: &Session,
    operands: &[Operand],
    to: &str,
    paths: &[PathBuf],
) -> Result<(), Failure> {
    if !paths.is_empty() && paths.len() != operands.len() {
        return Err(Failure::new("give `--output` once for each input file"));
    }
    let mut in_use = FilesInUse::default();
    for path in paths {
        in_use.add_output("-o", path)?;
    }
    let outputs = [output_path(paths.first())?, output_path(paths.get(1))?];
    match (format_named(to), operands) {
        (None, _) if !session.settings.hide.is_empty() => {
            Err(Failure::new("LTL cannot express hidden propositions; use `--to hoa`"))
        }
        (None, [a]) => print_formulas(session, a, &outputs[0]),
        (None, _) => Err(Failure::new("`--to ltl` takes one file")),
        (format, [a]) => {
            print_each(session, session.open(a)?, a, format, &outputs[0], |a, format, options| {
                match session.settings.hide[..] {
                    [] => render(session, a, format),
                    _ => render(session, &inclusion::translate(a, options)?, format),
                }
            })
        }
        (Some(Format::Ba), _) if paths.is_empty() => Err(Failure::new(
            "a .ba file holds one automaton, so name two files: `-o A.ba -o B.ba`",
        )),
        (Some(format), _) => {
            let read = |operand| session.single_automaton(session.open(operand)?, operand);
            let (a, b) = (read(&operands[0])?, read(&operands[1])?);
            let texts = inclusion::convert_pair(&a, &b, format, &session.options())?;
            session.warn(&a.warnings_for(format));
            session.warn(&b.warnings_for(format));
            session.watchdog.disarm();
            // Replace both files or neither, since the new alphabet may differ from the old one.
            let commit_a = outputs[0].stage(texts[0].as_bytes())?;
            let commit_b = outputs[1].stage(texts[1].as_bytes())?;
            commit_a()?;
            commit_b()
        }
    }
}

fn print_formulas(
    session: &Session,
    operand: &Operand,
    output: &OutputPath,
) -> Result<(), Failure> {
    let Input::Formulas(list) = session.open(operand)? else {
        return Err(Failure::new(format!("{operand}: only TLSF and LTL can be written as LTL")));
    };
    let options = session.reading_options();
    let mut text = String::new();
    for language in session.formulas(&list)? {
        if let OwnedLanguage::Formula(formula) = language {
            text += &(console::printable(&formula.unambiguous_text(&options)?) + "\n");
        }
    }
    save(session, output, &text)
}

/// Prints the text that `transform` makes of each automaton, as it arrives. The default format is
/// `.ba` for a single automaton over named letters, and otherwise HOA.
fn print_each(
    session: &Session,
    input: Input,
    operand: &Operand,
    format: Option<Format>,
    output: &OutputPath,
    transform: impl Fn(&Automaton, Format, &Options) -> Result<String, Failure>,
) -> Result<(), Failure> {
    let print_single = |automaton, format| {
        session.check_limits()?;
        save(session, output, &transform(&automaton, format, &session.options())?)
    };
    if format == Some(Format::Ba) {
        return print_single(session.single_automaton(input, operand)?, Format::Ba);
    }
    let mut automata = session.automata(input, operand)?;
    let first = automata.first()?;
    let may_be_ba = format.is_none() && first.has_named_letters();
    let format = format.unwrap_or(Format::Hoa);
    // On a pipe, the first result waits for the next automaton only if its format depends on that.
    let looks_ahead = !session.settings.stream && (may_be_ba || !automata.may_block);
    if looks_ahead && !automata.has_more() {
        drop(automata);
        return print_single(first, if may_be_ba { Format::Ba } else { format });
    }
    let options = session.options();
    let mut spool = output.spool()?;
    for automaton in std::iter::once(Ok(first)).chain(automata) {
        session.check_limits()?;
        let text = transform(&automaton?, format, &options)?;
        session.watchdog.disarm();
        match &mut spool {
            Some(file) => file.write_all(text.as_bytes()).map_err(|cause| output.failure(cause))?,
            None => output.save(&text)?,
        }
        if console::is_output_closed() {
            break;
        }
        session.watchdog.arm_default();
    }
    session.watchdog.disarm();
    let Some(mut file) = spool else { return Ok(()) };
    file.rewind().map_err(|cause| output.failure(cause))?;
    output.stage(file)?()
}

fn output_path(path: Option<&PathBuf>) -> Result<OutputPath, Failure> {
    OutputPath::check(path.map_or(STANDARD_STREAM.as_ref(), PathBuf::as_path))
}

/// Formats a result, and prints its warnings.
fn render(session: &Session, result: &Automaton, format: Format) -> Result<String, Failure> {
    session.warn(result.warnings());
    let (states, edges) = (result.state_count(), result.edge_count());
    tracing::info!("the result has {states} states and {edges} edges");
    let text = inclusion::convert(result, format, &session.reading_options())?;
    session.warn(&result.warnings_for(format));
    Ok(text)
}

/// Writes the command's last output, which the watchdog must not cut short.
fn save(session: &Session, output: &OutputPath, text: &str) -> Result<(), Failure> {
    session.watchdog.disarm();
    output.save(text)
}
