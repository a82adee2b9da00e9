//! What a batch prints: the pairs as they end, and the summary.

use std::io::IsTerminal;
use std::time::Instant;

use super::result::PairResult;
use super::verdict::PairVerdict;
use crate::arguments::Settings;
use crate::output::console::{self, Exit, Failure, warn_of};
use crate::output::json::json_line;
use crate::output::progress;

/// Prints results, and counts them.
pub struct Tally<'a> {
    settings: &'a Settings,
    start: Instant,
    pairs: usize,
    resumed: usize,
    as_expected: usize,
    not_as_expected: usize,
    unknown: usize,
    errors: usize,
    /// Whether a row has turned out to be ambiguous.
    has_bad_row: bool,
}

impl<'a> Tally<'a> {
    pub fn new(settings: &'a Settings, start: Instant, pairs: usize) -> Self {
        let [resumed, as_expected, not_as_expected, unknown, errors] = [0; 5];
        let has_bad_row = false;
        Self {
            settings,
            start,
            pairs,
            resumed,
            as_expected,
            not_as_expected,
            unknown,
            errors,
            has_bad_row,
        }
    }

    /// Takes the results that the journal gave.
    pub fn add_resumed(&mut self, results: &[&PairResult]) -> Result<(), Failure> {
        self.resumed = results.len();
        results.iter().for_each(|result| self.count(result));
        // Their JSON lines were printed by the run that made them.
        let mut shown = results.iter().filter(|_| !self.settings.json);
        shown.try_for_each(|result| self.print_text(result, false))
    }

    pub fn add(&mut self, result: &PairResult) -> Result<(), Failure> {
        self.count(result);
        if self.settings.json {
            console::print(&json_line(result)?)
        } else {
            self.print_text(result, self.settings.verbose)
        }
    }

    fn count(&mut self, result: &PairResult) {
        self.has_bad_row |= result.lacks_names();
        *match result.verdict {
            _ if result.ok => &mut self.as_expected,
            _ if result.lacks_names() => &mut self.errors,
            _ if result.is_unknown() => &mut self.unknown,
            PairVerdict::Included | PairVerdict::NotIncluded => &mut self.not_as_expected,
            PairVerdict::Unknown => &mut self.unknown,
            PairVerdict::Error => &mut self.errors,
        } += 1;
    }

    fn failed(&self) -> usize {
        self.not_as_expected + self.unknown + self.errors
    }

    fn not_run(&self) -> usize {
        self.pairs - self.as_expected - self.failed()
    }

    fn print_text(&self, result: &PairResult, even_if_ok: bool) -> Result<(), Failure> {
        let (a, b) = (result.a.escape_debug(), result.b.escape_debug());
        let pair = format!("line {}: {a} {b}", result.line);
        for warning in result.details.warnings.iter().filter(|_| !self.settings.quiet) {
            warn_of(&format!("{pair}: {warning}"));
        }
        let mut lines = self.details(result);
        if !result.requirements.is_empty() {
            lines.clear();
        }
        for (name, own) in result.each_requirement() {
            let details = self.details(&own);
            if even_if_ok || !own.ok || !details.is_empty() {
                lines.push(format!("{name}: {}", own.verdict.name()));
                lines.extend(details.iter().map(|line| format!("  {line}")));
            }
        }
        let (exit, heading) = match result.ok {
            true if lines.is_empty() && !even_if_ok => return Ok(()),
            true => (Exit::Yes, "ok"),
            false => (Exit::No, "FAILED"),
        };
        let heading = exit.paint(heading, &std::io::stdout());
        let mut text = format!("{heading} {pair}: {}\n", result.summary());
        text.extend(lines.iter().map(|line| format!("  {line}\n")));
        console::print(&text)
    }

    /// What is listed under a verdict: the vacuous parts of a pass, and the counterexample of a failure.
    fn details(&self, result: &PairResult) -> Vec<String> {
        let mut lines = result.details.vacuity_lines();
        if let Some(counterexample) = result.counterexample().filter(|_| !result.ok) {
            lines.push(counterexample);
            lines.extend(result.trace_lines().filter(|_| self.settings.trace));
        }
        lines
    }

    pub fn show_progress(&self) {
        if !self.settings.quiet {
            let text = format!("{} failed, {} s", self.failed(), self.start.elapsed().as_secs());
            progress::bar(self.pairs - self.not_run(), self.pairs, text);
        }
    }

    /// A pair that failed is worse than one that is unknown or was not run.
    pub fn exit(&self) -> Exit {
        if self.has_bad_row {
            Exit::Error
        } else if self.not_as_expected + self.errors > 0 {
            Exit::No
        } else if self.unknown + self.not_run() > 0 {
            Exit::Unknown
        } else {
            Exit::Yes
        }
    }

    pub fn print_summary(&self) -> Result<(), Failure> {
        let mut line = format!("{} pairs", self.pairs);
        if self.resumed > 0 {
            line += &format!(", {} of them from an earlier run", self.resumed);
        }
        line += &format!(": {} as expected", self.as_expected);
        let others = [
            (self.not_as_expected, "not as expected"),
            (self.unknown, "unknown"),
            (self.errors, "with errors"),
            (self.not_run(), "not run"),
        ];
        for (count, what) in others.into_iter().filter(|&(count, _)| count > 0) {
            line += &format!(", {count} {what}");
        }
        line += &format!(" ({:.1} s)", self.start.elapsed().as_secs_f64());
        if !self.settings.json {
            return console::print(&(self.exit().paint(&line, &std::io::stdout()) + "\n"));
        }
        if !self.settings.quiet && std::io::stderr().is_terminal() {
            console::note(&line);
        }
        Ok(())
    }
}
