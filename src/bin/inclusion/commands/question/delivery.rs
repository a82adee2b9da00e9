//! From an outcome to its answer, with the trace, the picture and the certificate.

use std::path::{Path, PathBuf};

use inclusion::Language;
use inclusion::{Completion, ErrorKind, Options, Outcome, Trace, WordText};

use super::Query;
use crate::answers::Answers;
use crate::arguments::Outputs;
use crate::input::operand;
use crate::output::console::{self, Failure};
use crate::output::files::FilesInUse;
use crate::output::files::OutputPath;
use crate::output::ledger::JunitFile;
use crate::session::Session;

/// The files that an answer may leave besides its verdict.
pub struct OutputFiles {
    dot: Option<OutputPath>,
    pub certificate: Option<OutputPath>,
}

impl OutputFiles {
    pub fn check(outputs: Outputs, inputs: &[&Path]) -> Result<(Self, Option<JunitFile>), Failure> {
        let Outputs { dot, certificate, junit } = outputs;
        if certificate.as_deref().is_some_and(|path| path == console::STANDARD_STREAM) {
            return Err(Failure::new(
                "the verdict goes to standard output, so `--certificate` needs a file",
            ));
        }
        let mut in_use = FilesInUse::reading(inputs.iter().copied());
        junit.iter().try_for_each(|path| in_use.add_output("--junit", path))?;
        // The other two may be one file, since no verdict has both.
        let check = |option, path: PathBuf| {
            operand::refuse_formula(&path, "a file to write")?;
            in_use.protect_from(option, &path)?;
            OutputPath::check(&path)
        };
        let files = Self {
            dot: dot.map(|path| check("--dot", path)).transpose()?,
            certificate: certificate.map(|path| check("--certificate", path)).transpose()?,
        };
        files.dot.iter().chain(&files.certificate).try_for_each(OutputPath::clear)?;
        let report = |path: PathBuf| {
            let names = Vec::from_iter(inputs.iter().map(|path| operand::as_typed(path)));
            let path = OutputPath::check(&path)?;
            Ok::<_, Failure>(JunitFile { path, suite: names.join(" in "), cases: Vec::new() })
        };
        Ok((files, junit.map(report).transpose()?))
    }
}

/// What was asked of what, and what came of it.
pub struct Answered<'a> {
    pub question: Query<Language<'a>, &'a WordText>,
    pub a: Language<'a>,
    pub outcome: Outcome,
    pub completion: Option<Completion>,
    /// Where a list has the requirement that this is about, and the warnings about that alone.
    pub place: usize,
    pub warnings: &'a [inclusion::Warning],
}

pub fn deliver(
    session: &Session,
    Answered { question, a, outcome, completion, place, warnings }: Answered,
    options: &Options,
    OutputFiles { dot, certificate }: &mut OutputFiles,
    answers: &Answers,
) -> Result<(), Failure> {
    let doubts = outcome.warnings();
    let mut reporter = answers.reporter(place);
    reporter.add_warnings(warnings.iter().chain(doubts));
    session.warn(doubts);
    let (engine, states) = (outcome.engine(), outcome.stats().product_states);
    tracing::info!("answered by {engine} after {states} product states");
    let chosen = completion.as_ref().filter(|word| word.was_open() && outcome.is_included());
    let render = |trace: Option<&Trace>| {
        reporter.render(question.wording(), &outcome, chosen.map(Completion::word), trace)
    };
    let wants_trace = session.settings.trace || reporter.makes_cases;
    // The verdict is in hand, and no limit or failure from here on may cost it.
    let (mut traced, mut saved) = (None, Ok(()));
    if let Some(word) = outcome.counterexample().filter(|_| wants_trace || dot.is_some()) {
        answers.owe_verdict(place, render(None)?, if dot.is_some() { "picture" } else { "trace" });
        let options = &session.after_verdict(options);
        let followed = wants_trace.then(|| question.trace(a, word, options));
        let trace =
            followed.and_then(|trace| trace.inspect_err(|error| warn_of_lack("trace", error)).ok());
        let b = question.other().copied().unwrap_or(a);
        let on_automaton = || inclusion::draw_counterexample(a, b, word, options);
        let shown = trace.as_ref().filter(|_| session.settings.trace);
        let picture = dot
            .take()
            .map(|path| (path, shown.map_or_else(on_automaton, |trace| Ok(trace.draw()))));
        traced = Some(render(trace.as_ref())?);
        session.watchdog.disarm();
        match picture {
            Some((path, Ok(picture))) => saved = path.save(&picture),
            Some((_, Err(error))) if matches!(error.kind(), ErrorKind::Stopped(_)) => {
                warn_of_lack("picture", &error)
            }
            Some((_, Err(error))) => saved = Err(error.into()),
            None => {}
        }
    }
    if let Some((path, proof)) = certificate.as_ref().zip(outcome.certificate()) {
        saved = path.save(&proof.to_string());
    }
    answers.deliver(place, traced.map_or_else(|| render(None), Ok)?)?;
    saved.unwrap_or_else(|failure| answers.count(failure.report()));
    Ok(())
}

fn warn_of_lack(what: &str, cause: &inclusion::Error) {
    console::warn_of(&format!("there is no {what}: {cause}"));
}
