//! The commands that print an automaton, a picture or an explanation.

use std::path::{Path, PathBuf};

use inclusion::{Automaton, Format, Options, Word};

use crate::arguments::{OutputFormat, Printing};
use crate::console::Failure;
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

fn deliver(
    session: &Session,
    result: &Automaton,
    usual: OutputFormat,
    printing: &Printing,
    options: &Options,
) -> Result<(), Failure> {
    session.warn(result.warnings());
    session.tell(|| {
        format!("the result has {} states and {} edges", result.state_count(), result.edge_count())
    });
    session.deliver(
        printing.output.as_deref(),
        &inclusion::convert(result, printing.to.unwrap_or(usual).into(), options)?,
    )
}

/// The format in which a result can be compared with `input`.
fn format_like(input: &Automaton) -> OutputFormat {
    if input.has_named_letters() { OutputFormat::Ba } else { OutputFormat::Hoa }
}

pub fn complement(
    session: &Session,
    b: &Path,
    raw: bool,
    printing: &Printing,
) -> Result<(), Failure> {
    let (b, options) = (session.read_one(b)?, session.options());
    let result = if raw {
        inclusion::raw_complement(&b, &options)
    } else {
        inclusion::complement(&b, &options)
    };
    deliver(session, &result?, OutputFormat::Hoa, printing, &options)
}

pub fn difference(
    session: &Session,
    a: &Path,
    b: &Path,
    printing: &Printing,
) -> Result<(), Failure> {
    let (a, b, options) = (session.read_one(a)?, session.read_one(b)?, session.options());
    deliver(session, &inclusion::difference(&a, &b, &options)?, format_like(&a), printing, &options)
}

pub fn reduce(session: &Session, a: &Path, printing: &Printing) -> Result<(), Failure> {
    let (a, options) = (session.read_one(a)?, session.options());
    deliver(session, &inclusion::reduce(&a, &options)?, format_like(&a), printing, &options)
}

pub fn convert(
    session: &Session,
    a: &Path,
    b: Option<&Path>,
    to: OutputFormat,
    outputs: &[PathBuf],
) -> Result<(), Failure> {
    let inputs = 1 + usize::from(b.is_some());
    if !outputs.is_empty() && outputs.len() != inputs {
        return Err(Failure::new("give `--output` once for each input file"));
    }
    let texts: Vec<String> = match b {
        Some(_) if to == OutputFormat::Ba && outputs.is_empty() => {
            return Err(Failure::new(
                "a .ba file holds one automaton, so name two files: `-o A.ba -o B.ba`",
            ));
        }
        Some(b) => inclusion::convert_pair(
            &session.read_one(a)?,
            &session.read_one(b)?,
            to.into(),
            &session.options(),
        )?
        .into(),
        None => {
            let automata = if to == OutputFormat::Ba {
                vec![session.read_one(a)?]
            } else {
                session.read_all(a)?
            };
            let options = session.options();
            vec![
                automata
                    .iter()
                    .map(|automaton| inclusion::convert(automaton, to.into(), &options))
                    .collect::<Result<_, _>>()?,
            ]
        }
    };
    texts
        .iter()
        .enumerate()
        .try_for_each(|(at, text)| session.deliver(outputs.get(at).map(PathBuf::as_path), text))
}

pub fn explain(session: &Session, b: &Path, word: &str, dot: bool) -> Result<(), Failure> {
    let (b, options) = (session.read_one(b)?, session.options());
    let word = Word::parse(word, &b)?;
    let text = if dot {
        inclusion::draw_run_dag(&b, &word, &options)?
    } else {
        format!("{}\n", inclusion::explain(&b, &word, &options)?)
    };
    session.deliver(None, &text)
}
