//! The commands that print an automaton, a picture or an explanation.

use std::io::{Seek, Write};
use std::path::{Path, PathBuf};

use inclusion::{Automaton, Format, Options};

use crate::arguments::{ConvertedFormat, OutputFormat, Printing};
use crate::input::operand::{self, Subject};
use crate::output::console::{self, Failure};
use crate::output::files::FilesInUse;
use crate::output::files::OutputPath;
use crate::reading::Operand;
use crate::session::Session;

impl From<OutputFormat> for Format {
    fn from(format: OutputFormat) -> Self {
        match format {
            OutputFormat::Hoa => Self::Hoa,
            OutputFormat::Ba => Self::Ba,
            OutputFormat::Dot => Self::Dot,
        }
    }
}

/// Whether an automaton was alone in its file. A `.ba` file cannot hold the results for several.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Multiplicity {
    Alone,
    InStream,
}

pub fn complement(
    session: &Session,
    b: &Path,
    raw: bool,
    printing: &Printing,
) -> Result<(), Failure> {
    let complement = |b: &Automaton, options: &inclusion::Options| {
        if raw { inclusion::raw_complement(b, options) } else { inclusion::complement(b, options) }
    };
    let format = printing.to.unwrap_or(OutputFormat::Hoa);
    let output = &output_path(printing.output.as_deref())?;
    let operand = session.open(b)?;
    if let (Operand::Formulas(list), false) = (&operand, raw) {
        let (formulas, options) = (session.formulas(list)?, session.options());
        if formulas.len() > 1 && format == OutputFormat::Ba {
            return Err(Failure::new(
                "a .ba file holds one automaton, and this is a list of formulas",
            ));
        }
        let text = |b: &Subject| {
            result_text(session, &inclusion::complement(b.language(), &options)?, format, &options)
        };
        return deliver(
            session,
            output,
            &formulas.iter().map(text).collect::<Result<String, _>>()?,
        );
    }
    print_for_each(session, (operand, b), Some(format), output, |b, _, options| {
        result_text(session, &complement(b, options)?, format, options)
    })
}

pub fn difference(
    session: &Session,
    a: &Path,
    b: &Path,
    printing: &Printing,
) -> Result<(), Failure> {
    let output = &output_path(printing.output.as_deref())?;
    let (a, b, options) = (session.read_operand(a)?, session.read_operand(b)?, session.options());
    let result = inclusion::difference(a.language(), b.language(), &options)?;
    let format = match &a {
        Subject::Automaton(a) => format_like(a, Multiplicity::Alone),
        _ => OutputFormat::Hoa,
    };
    let text = result_text(session, &result, printing.to.unwrap_or(format), &options)?;
    deliver(session, output, &text)
}

pub fn reduce(session: &Session, a: &Path, printing: &Printing) -> Result<(), Failure> {
    let output = &output_path(printing.output.as_deref())?;
    print_for_each(
        session,
        (session.open(a)?, a),
        printing.to,
        output,
        |a, multiplicity, options| {
            let format = printing.to.unwrap_or(format_like(a, multiplicity));
            result_text(session, &inclusion::reduce(a, options)?, format, options)
        },
    )
}

pub fn convert(
    session: &Session,
    a: &Path,
    b: Option<&Path>,
    to: ConvertedFormat,
    outputs: &[PathBuf],
) -> Result<(), Failure> {
    let inputs = 1 + usize::from(b.is_some());
    if !outputs.is_empty() && outputs.len() != inputs {
        return Err(Failure::new("give `--output` once for each input file"));
    }
    let mut written = FilesInUse::default();
    outputs.iter().try_for_each(|path| written.add_output("-o", path))?;
    let [first, second] = [0, 1].map(|side| output_path(outputs.get(side).map(PathBuf::as_path)));
    let (first, second) = (first?, second?);
    let to = match (to, b) {
        (ConvertedFormat::Hoa, _) => OutputFormat::Hoa,
        (ConvertedFormat::Ba, _) => OutputFormat::Ba,
        (ConvertedFormat::Dot, _) => OutputFormat::Dot,
        (ConvertedFormat::Ltl, None) => return print_formulas(session, a, &first),
        (ConvertedFormat::Ltl, Some(_)) => return Err(Failure::new("`--to ltl` takes one file")),
    };
    let Some(b) = b else {
        return print_for_each(
            session,
            (session.open(a)?, a),
            Some(to),
            &first,
            |a, _, options| text_of(session, a, to, options),
        );
    };
    if to == OutputFormat::Ba && outputs.is_empty() {
        return Err(Failure::new(
            "a .ba file holds one automaton, so name two files: `-o A.ba -o B.ba`",
        ));
    }
    let (a, b, options) = (session.read_one(a)?, session.read_one(b)?, session.options());
    let texts = inclusion::convert_pair(&a, &b, to.into(), &options)?;
    for automaton in [a, b] {
        session.warn(&automaton.warnings_for(to.into()));
    }
    session.watchdog.disarm();
    // One file without the other would be over another alphabet than its old partner.
    let commit_first = first.stage(texts[0].as_bytes())?;
    let commit_second = second.stage(texts[1].as_bytes())?;
    commit_first()?;
    commit_second()
}

fn print_formulas(session: &Session, path: &Path, destination: &OutputPath) -> Result<(), Failure> {
    let Operand::Formulas(list) = session.open(path)? else {
        return Err(Failure::new(format!(
            "{}: only TLSF and LTL can be written as LTL",
            operand::shown(path).display()
        )));
    };
    let (options, mut text) = (session.reading_options(), String::new());
    for subject in session.formulas(&list)? {
        if let Subject::Formula(formula) = subject {
            text += &(console::printable(&formula.unambiguous_text(&options)?) + "\n");
        }
    }
    deliver(session, destination, &text)
}

/// Prints what `make` gives for each automaton of a file, as it arrives.
fn print_for_each(
    session: &Session,
    (operand, path): (Operand, &Path),
    format: Option<OutputFormat>,
    destination: &OutputPath,
    make: impl Fn(&Automaton, Multiplicity, &Options) -> Result<String, Failure>,
) -> Result<(), Failure> {
    let print_alone = |only| {
        session.check_limits()?;
        deliver(session, destination, &make(&only, Multiplicity::Alone, &session.options())?)
    };
    if format == Some(OutputFormat::Ba) {
        let only = session.only(operand, path)?.into_automaton(&session.reading_options())?;
        session.warn(only.warnings());
        return print_alone(only);
    }
    let mut input = session.automata(operand, path)?;
    let first = input.first()?;
    // A pipe's first result waits for the next automaton only where that decides its format.
    let may_be_ba = format.is_none() && first.has_named_letters();
    let looks_ahead = !session.settings.stream && (may_be_ba || !input.may_block());
    if looks_ahead && !input.has_more() {
        drop(input);
        return print_alone(first);
    }
    let options = session.options();
    let mut spool = destination.spool()?;
    for automaton in std::iter::once(Ok(first)).chain(input) {
        session.check_limits()?;
        let text = make(&automaton?, Multiplicity::InStream, &options)?;
        session.watchdog.disarm();
        match &mut spool {
            Some(file) => {
                file.write_all(text.as_bytes()).map_err(|cause| destination.failure(cause))?
            }
            None => destination.save(&text)?,
        }
        if console::is_output_closed() {
            break;
        }
        session.watchdog.arm_default();
    }
    session.watchdog.disarm();
    let Some(mut file) = spool else { return Ok(()) };
    file.rewind().map_err(|cause| destination.failure(cause))?;
    destination.stage(file)?()
}

fn output_path(path: Option<&Path>) -> Result<OutputPath, Failure> {
    OutputPath::check(path.unwrap_or(console::STANDARD_STREAM.as_ref()))
}

/// The format in which a result can be compared with `input`.
fn format_like(input: &Automaton, multiplicity: Multiplicity) -> OutputFormat {
    let fits_ba = input.has_named_letters() && multiplicity == Multiplicity::Alone;
    if fits_ba { OutputFormat::Ba } else { OutputFormat::Hoa }
}

fn result_text(
    session: &Session,
    result: &Automaton,
    format: OutputFormat,
    options: &Options,
) -> Result<String, Failure> {
    session.warn(result.warnings());
    let (states, edges) = (result.state_count(), result.edge_count());
    tracing::info!("the result has {states} states and {edges} edges");
    text_of(session, result, format, options)
}

fn text_of(
    session: &Session,
    automaton: &Automaton,
    format: OutputFormat,
    options: &Options,
) -> Result<String, Failure> {
    let text = inclusion::convert(automaton, format.into(), options)?;
    session.warn(&automaton.warnings_for(format.into()));
    Ok(text)
}

/// Prints the command's last output, which the watchdog must not cut short.
pub fn deliver(session: &Session, destination: &OutputPath, text: &str) -> Result<(), Failure> {
    session.watchdog.disarm();
    destination.save(text)
}
