//! The output of a batch: the pairs as they end, the totals, and the tests of a report.
//!
//! A result may come from a journal, which may hold anything, so its text is escaped.

use std::collections::BTreeSet;
use std::io::IsTerminal;
use std::time::Instant;

use super::result::PairResult;
use super::table::{PairVerdict, Row, RowQuestion};
use crate::arguments::Settings;
use crate::output::console;
use crate::output::console::{Exit, Failure, printable};
use crate::output::json::{Details, json_line};
use crate::output::reports::Case;

/// Prints results, and counts them.
pub struct Tally<'a> {
    settings: &'a Settings,
    start: Instant,
    pairs: usize,
    counts: Counts,
}

#[derive(Default)]
struct Counts {
    ended: usize,
    resumed: usize,
    as_expected: usize,
    not_as_expected: usize,
    unknown: usize,
    errors: usize,
    /// Rows that expect a list to fail and name no requirement. They count as errors too.
    ambiguous: usize,
}

impl<'a> Tally<'a> {
    pub fn new(settings: &'a Settings, start: Instant, pairs: usize) -> Self {
        Self { settings, start, pairs, counts: Counts::default() }
    }

    /// Adds the results from the journal. An earlier run has printed their JSON lines.
    pub fn add_resumed(&mut self, results: &[&PairResult]) -> Result<(), Failure> {
        self.counts.resumed = results.len();
        for result in results {
            self.count(result);
        }
        for result in results.iter().filter(|_| !self.settings.json) {
            self.print_text(result, false)?;
        }
        Ok(())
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
        let counts = &mut self.counts;
        counts.ended += 1;
        counts.ambiguous += usize::from(result.lacks_names());
        if result.ok {
            counts.as_expected += 1;
        } else if result.lacks_names() || result.verdict == PairVerdict::Error {
            counts.errors += 1;
        } else if result.is_unknown() {
            counts.unknown += 1;
        } else {
            counts.not_as_expected += 1;
        }
    }

    fn print_text(&self, result: &PairResult, even_if_ok: bool) -> Result<(), Failure> {
        let (a, b) = (result.a.escape_debug(), result.b.escape_debug());
        let pair = format!("line {}: {a} {b}", result.line);
        for warning in result.details.warnings.iter().filter(|_| !self.settings.quiet) {
            console::warn_of(&format!("{pair}: {warning}"));
        }
        let mut lines = Vec::new();
        if result.requirements.is_empty() {
            lines = detail_lines(result, self.settings.trace);
        }
        for (name, requirement) in result.each_requirement() {
            let details = detail_lines(&requirement, self.settings.trace);
            if even_if_ok || !requirement.ok || !details.is_empty() {
                lines.push(format!("{}: {}", printable(name), requirement.verdict.name()));
                lines.extend(details.iter().map(|line| format!("  {line}")));
            }
        }
        let (exit, heading) = match result.ok {
            true if lines.is_empty() && !even_if_ok => return Ok(()),
            true => (Exit::Yes, "ok"),
            false => (Exit::No, "FAILED"),
        };
        let heading = exit.paint(heading, &std::io::stdout());
        let mut text = format!("{heading} {pair}: {}\n", headline(result));
        text.extend(lines.iter().map(|line| format!("  {line}\n")));
        console::print(&text)
    }

    pub fn show_progress(&self) {
        if !self.settings.quiet {
            let failed = self.counts.ended - self.counts.as_expected;
            let text = format!("{failed} failed, {} s", self.start.elapsed().as_secs());
            console::show_progress_bar(self.counts.ended, self.pairs, text);
        }
    }

    pub fn exit(&self) -> Exit {
        if self.counts.ambiguous > 0 {
            Exit::Error
        } else if self.counts.not_as_expected + self.counts.errors > 0 {
            Exit::No
        } else if self.counts.as_expected < self.pairs {
            Exit::Unknown
        } else {
            Exit::Yes
        }
    }

    pub fn print_totals(&self) -> Result<(), Failure> {
        let counts = &self.counts;
        let mut line = format!("{} pairs", self.pairs);
        if counts.resumed > 0 {
            line += &format!(", {} of them from an earlier run", counts.resumed);
        }
        line += &format!(": {} as expected", counts.as_expected);
        let others = [
            (counts.not_as_expected, "not as expected"),
            (counts.unknown, "unknown"),
            (counts.errors, "with errors"),
            (self.pairs - counts.ended, "not run"),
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

/// The tests of a report for a row: one for the pair or, with a list, one for each requirement.
pub fn test_cases(row: &Row, result: Option<&PairResult>) -> Vec<Case> {
    let Row { a, b, .. } = row;
    let name = match row.question {
        RowQuestion::Included => format!("{a} in {b}"),
        RowQuestion::Equivalent => format!("{a} equivalent to {b}"),
        RowQuestion::Check => b.clone(),
        RowQuestion::Hyper => format!("{a} on {b}"),
    };
    let Some(result) = result else { return vec![Case::new(&name, Exit::Unknown, "not run")] };
    let mut cases = Vec::new();
    let mut has_failed_case = false;
    for (requirement, result) in result.each_requirement() {
        has_failed_case |= !result.ok;
        cases.push(test_case(&format!("{name}: {requirement}"), &result));
    }
    // A row can fail although no requirement does, as when it names one that the list lacks.
    if cases.is_empty() || !result.ok && !has_failed_case {
        cases.push(test_case(&name, result));
    }
    cases[0].warnings.clone_from(&result.details.warnings);
    cases
}

fn test_case(name: &str, result: &PairResult) -> Case {
    let exit = match result.verdict {
        _ if result.ok => Exit::Yes,
        PairVerdict::Unknown => Exit::Unknown,
        PairVerdict::Error => Exit::Error,
        _ => Exit::No,
    };
    let mut details = detail_lines(result, true);
    details.extend(result.details.reason.clone().filter(|_| !result.ok));
    let mut message = headline(result);
    if result.ok && result.expected.is_no() {
        message += ", as expected";
    } else if !result.ok {
        details.insert(0, format!("line {} of the table", result.line));
    }
    Case { details, seconds: result.details.stats.seconds, ..Case::new(name, exit, &message) }
}

/// One line with the verdict, what was expected instead, and the reason if there is no verdict.
fn headline(result: &PairResult) -> String {
    let join = |names: &BTreeSet<String>| Vec::from_iter(names.iter().cloned()).join(", ");
    let mut text = result.verdict.name().to_owned();
    if result.lacks_names() {
        let names = join(&result.failures());
        text += &format!(
            ", but with a list the row must name the requirements that fail, as in `{}: {}`",
            result.expected.verdict.map_or("", PairVerdict::name).replace(' ', "-"),
            if names.is_empty() { "NAME, NAME" } else { &names }
        );
    } else if !result.ok && !result.expected.failures.is_empty() {
        text += &format!(", expected just these to fail: {}", join(&result.expected.failures));
    } else if let Some(expected) = result.expected.verdict.filter(|_| !result.ok) {
        text += &format!(", expected {}", expected.name());
    }
    if let Some(reason) = result.details.reason.as_ref().and_then(|text| text.lines().next()) {
        text += &format!(" ({reason})");
    }
    printable(&text)
}

/// The vacuous parts of a pass, or the counterexample of a failure.
fn detail_lines(result: &PairResult, with_trace: bool) -> Vec<String> {
    let Details { counterexample, violates, guarantee, trace, traces, .. } = &result.details;
    let mut lines = result.details.vacuity_lines();
    lines.extend(
        traces.iter().filter(|_| !result.ok).flat_map(|traces| traces.text.lines()).map(printable),
    );
    let Some(counterexample) = counterexample.as_ref().filter(|_| !result.ok) else { return lines };
    let mut line = format!("counterexample: {}", counterexample.word);
    line.extend(
        result.details.accepted_by.iter().map(|side| format!(", which only {side} accepts")),
    );
    line.extend(violates.iter().map(|conjunct| format!(", which violates {conjunct}")));
    line.extend(guarantee.iter().map(|source| format!(", from {}", source.location_and_text())));
    line.extend(result.details.finite_run_text().map(|text| format!(", in {text}")));
    lines.push(printable(&line));
    if let Some(trace) = trace.as_ref().filter(|_| with_trace) {
        lines.extend(trace.text.lines().map(printable));
    }
    lines
}
