//! Prints the answer to a question, and writes the files that go with it.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::path::PathBuf;

use inclusion::{Error, Language, Options, Outcome, Word};

use crate::arguments::{Question, ReportPaths};
use crate::operand::Operand;
use crate::output::answers::Answers;
use crate::output::console;
use crate::output::console::{Failure, STANDARD_STREAM};
use crate::output::files::{FilesInUse, OutputPath};
use crate::output::json::WordRecord;
use crate::session::Session;

/// Checks that the outputs can be written, and removes those of an earlier run. Each path comes with its option.
/// Neither an output nor one of the `reports` may replace an input or another output.
pub fn prepare_outputs<const N: usize>(
    paths: [(&'static str, Option<PathBuf>); N],
    reports: &ReportPaths,
    operands: &[Operand],
) -> Result<[Option<OutputPath>; N], Failure> {
    let mut outputs = [const { None }; N];
    if reports.given().next().is_none() && paths.iter().all(|(_, path)| path.is_none()) {
        return Ok(outputs);
    }
    let mut in_use = FilesInUse::reading(operands.iter().filter_map(Operand::path));
    for (option, path) in reports.given() {
        in_use.add_output(option, path)?;
    }
    // The certificate may share a file with the others, since no verdict has both. So it is checked first.
    for ((option, path), output) in paths.iter().zip(&mut outputs).rev() {
        let Some(path) = path else { continue };
        if *option != "--certificate" {
            in_use.add_output(option, path)?;
        } else if path == STANDARD_STREAM {
            return Err(Failure::new(
                "the verdict goes to standard output, so `--certificate` needs a file",
            ));
        } else {
            in_use.protect_from(option, path)?;
        }
        *output = Some(OutputPath::check(path)?);
    }
    for output in outputs.iter().flatten() {
        output.clear()?;
    }
    Ok(outputs)
}

pub struct Delivery<'a> {
    pub session: &'a Session,
    pub question: Question,
    pub options: Options,
    /// These two are taken by the first counterexample.
    pub dot: Cell<Option<OutputPath>>,
    pub vcd: Cell<Option<OutputPath>>,
    pub certificate: Option<OutputPath>,
}

impl Delivery<'_> {
    /// Prints the answer, and makes its trace, picture, waveform and certificate. If one of those fails or
    /// reaches a limit, the verdict is still printed.
    pub fn deliver(
        &self,
        a: Language,
        b: Option<Language>,
        outcome: &Outcome,
        completion: Option<&Word>,
        position: usize,
        answers: &Answers,
    ) -> Result<(), Failure> {
        let settings = &self.session.settings;
        let mut answer = answers.blank(position);
        answer.set_outcome(self.question, outcome, settings);
        answer.completion = completion.map(WordRecord::new);
        self.session.warn(outcome.warnings());
        let states = outcome.stats().product_states;
        tracing::info!("answered by {} after {states} product states", outcome.engine());

        let wants_trace = settings.trace || answer.test_name.is_some();
        let [dot, vcd] =
            [&self.dot, &self.vcd].map(|path| outcome.counterexample().and_then(|_| path.take()));
        let mut trace = None;
        let mut files = Vec::new();
        if let Some(word) =
            outcome.counterexample().filter(|_| wants_trace || dot.is_some() || vcd.is_some())
        {
            let extra = if dot.is_some() { "picture" } else { "trace" };
            answers.set_fallback(position, answer.clone().render(settings, None)?, extra);
            let options = &self.options.clone().budget(self.session.budget_after_verdict());
            let traced =
                (wants_trace || vcd.is_some()).then(|| inclusion::trace(a, b, word, options));
            if let Some((path, traced)) = vcd.zip(traced.as_ref()) {
                files.push((
                    path,
                    "waveform",
                    traced.as_ref().map(|trace| trace.to_vcd()).map_err(Error::clone),
                ));
            }
            let warn = |error: &Error| console::warn_of(&format!("there is no trace: {error}"));
            trace = traced.filter(|_| wants_trace).and_then(|traced| traced.inspect_err(warn).ok());
            files.extend(dot.map(|path| match &trace {
                Some(trace) if settings.trace => (path, "picture", Ok(trace.draw())),
                _ => (
                    path,
                    "picture",
                    inclusion::draw_counterexample(a, b.unwrap_or(a), word, options),
                ),
            }));
        }
        let rendered = answer.render(settings, trace.as_ref())?;

        self.session.watchdog.disarm();
        let mut saved = Vec::from_iter(files.into_iter().map(|(path, what, text)| {
            (what, text.map_err(Failure::from).and_then(|text| path.save(&text)))
        }));
        if let Some((path, proof)) = self.certificate.as_ref().zip(outcome.certificate()) {
            saved.push(("certificate", path.save(&proof.to_string())));
        }
        answers.deliver(position, rendered)?;
        for (what, result) in saved {
            report_unsaved(what, result, answers);
        }
        Ok(())
    }
}

/// A file that a limit has prevented gets a warning, and any other failure an error.
pub fn report_unsaved(what: &str, result: Result<(), Failure>, answers: &Answers) {
    match result {
        Err(Failure::Stopped(why)) => console::warn_of(&format!("there is no {what}: {why}")),
        Err(failure) => answers.worsen(failure.report()),
        Ok(()) => {}
    }
}

pub fn continue_unless(should_stop: bool) -> ControlFlow<()> {
    if should_stop { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}
