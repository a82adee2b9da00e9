//! Formats one answer as text, as JSON and as a test of a report.

use std::fmt::Display;

use inclusion::{
    Conflict, HyperOutcome, HyperVerdict, Outcome, Reason, Side, Stats, Trace, Verdict,
};
use serde::Serialize;

use crate::arguments::{Question, Settings};
use crate::output::console::{Exit, Failure};
use crate::output::json::{
    Details, GuaranteeRecord, TracesRecord, VacuityRecord, WordRecord, json_line_with_trace,
};
use crate::output::reports::Case;

/// On a terminal, a counterexample that is longer than this is not shown above its trace.
const MAX_WORD_LINES: usize = 3;

impl Question {
    pub fn verdict(self, exit: Exit) -> &'static str {
        let [yes, no] = match self {
            Self::Included => ["included", "not included"],
            Self::Equivalent => ["equivalent", "not equivalent"],
            Self::Universal => ["universal", "not universal"],
            Self::Empty => ["empty", "not empty"],
            Self::Accepts => ["accepted", "rejected"],
            Self::Hyper => ["holds", "violated"],
        };
        match exit {
            Exit::Yes => yes,
            Exit::No => no,
            Exit::Unknown | Exit::Error => "unknown",
        }
    }
}

/// The answer for one automaton or requirement. `docs/reference/command.md` promises its JSON keys.
#[derive(Clone, Default, Serialize)]
pub struct Answer {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub index: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub requirement: Option<String>,
    verdict: String,
    /// The accepted completion of an open word.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub completion: Option<WordRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    conflict: Option<Vec<String>>,
    /// Whether the conflict is proved minimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    minimal: Option<bool>,
    #[serde(flatten)]
    pub details: Details,
    /// The prefix of the verdict in text, unless this is the only answer.
    #[serde(skip)]
    pub label: Option<String>,
    /// Set if there is a report.
    #[serde(skip)]
    pub test_name: Option<String>,
    /// The traces of `hyper`, fitted to the terminal.
    #[serde(skip)]
    table: Option<String>,
    #[serde(skip)]
    exit: Exit,
    #[serde(skip)]
    is_cancelled: bool,
}

/// An answer that is ready to be printed.
pub struct Rendered {
    pub text: String,
    pub exit: Exit,
    pub is_vacuous: bool,
    pub case: Option<Case>,
}

impl Answer {
    pub fn add_warnings(&mut self, warnings: &[impl ToString]) {
        for line in warnings.iter().map(ToString::to_string) {
            if !self.details.warnings.contains(&line) {
                self.details.warnings.push(line);
            }
        }
    }

    pub fn set_outcome(&mut self, question: Question, outcome: &Outcome, settings: &Settings) {
        match outcome.verdict() {
            Verdict::Included => self.exit = Exit::Yes,
            Verdict::NotIncluded(_) => self.exit = Exit::No,
            Verdict::Unknown(reason) => self.set_unknown(*reason),
        }
        self.verdict = question.verdict(self.exit).to_owned();
        if let Some(word) = outcome.counterexample().filter(|_| question != Question::Accepts) {
            self.details.counterexample = Some(WordRecord::new(word));
            self.details.shortest = settings.shortest.then(|| outcome.is_shortest());
        }
        if question == Question::Equivalent {
            let name = |side| if side == Side::Left { "A" } else { "B" };
            self.details.accepted_by = outcome.accepted_by().map(name).map(String::from);
        }
        self.conflict = outcome.conflict().map(|conflict| conflict.names().to_vec());
        self.minimal = outcome.conflict().map(Conflict::is_minimal);
        self.details.finite_run = outcome.finite_run();
        self.details.violates = outcome.violated_conjunct().map(String::from);
        self.details.guarantee = outcome.violated_guarantee().map(GuaranteeRecord::new);
        self.details.vacuity = outcome.vacuity().map(VacuityRecord::new);
        self.add_warnings(outcome.warnings());
        self.set_effort(outcome.engine(), Some(outcome.stats()));
    }

    pub fn set_hyper_outcome(&mut self, outcome: &HyperOutcome) {
        match outcome.verdict() {
            HyperVerdict::Holds => self.exit = Exit::Yes,
            HyperVerdict::Violated => self.exit = Exit::No,
            HyperVerdict::Unknown(reason) => self.set_unknown(reason),
        }
        self.verdict = Question::Hyper.verdict(self.exit).to_owned();
        self.details.traces = outcome.traces().map(TracesRecord::new);
        self.table = outcome.traces().map(trace_table);
        self.add_warnings(outcome.warnings());
        self.set_effort(outcome.engine(), Some(outcome.stats()));
    }

    pub fn set_unknown(&mut self, reason: Reason) {
        self.exit = Exit::Unknown;
        self.verdict = "unknown".to_owned();
        self.is_cancelled = reason == Reason::Cancelled;
        self.details.reason = Some(reason.to_string());
    }

    pub fn set_effort(&mut self, engine: &str, stats: Option<&Stats>) {
        self.details.engine = Some(engine.to_owned());
        let Some(stats) = stats else { return };
        let record = &mut self.details.stats;
        record.product_states = stats.product_states;
        record.macrostates = stats.macrostates;
        record.peak_memory = stats.peak_memory;
        // The only answer of a run has the time of the whole run.
        if self.label.is_some() {
            record.seconds = stats.elapsed.as_secs_f64();
        }
    }

    /// The test of a report always includes the trace. The output includes it only under `--trace`.
    pub fn render(
        mut self,
        settings: &Settings,
        trace: Option<&Trace>,
    ) -> Result<Rendered, Failure> {
        let case = self.test_name.as_ref().map(|name| {
            let mut details = self.detail_lines();
            details.extend(trace.map(|trace| format!("\n{trace}")));
            details.extend(self.details.traces.as_ref().map(|traces| traces.text.clone()));
            Case {
                details,
                warnings: self.details.warnings.clone(),
                seconds: self.details.stats.seconds,
                ..Case::new(name, self.exit, &self.verdict)
            }
        });
        let trace = trace.filter(|_| settings.trace);
        let text = if settings.json {
            self.verdict = self.verdict.replace(' ', "-");
            json_line_with_trace(&self, trace)?
        } else {
            self.text(settings.stats || self.is_cancelled, trace)
        };
        let is_vacuous = self.details.vacuity.is_some_and(|vacuity| !vacuity.vacuous.is_empty());
        Ok(Rendered { text, exit: self.exit, is_vacuous, case })
    }

    fn text(&mut self, shows_stats: bool, trace: Option<&Trace>) -> String {
        // A long word would push the table, which shows it better, off the screen.
        if trace.is_some()
            && let Some(record) = &mut self.details.counterexample
            && let Some(width) = terminal_width()
            && record.word.chars().count() > MAX_WORD_LINES * width
        {
            record.word = "too long to show here; without --trace, it is printed".to_owned();
        }
        let label = self.label.as_ref().map_or(String::new(), |label| format!("{label}: "));
        let mut lines = vec![label + &self.exit.paint(&self.verdict, &std::io::stdout())];
        lines.extend(self.detail_lines());
        if shows_stats {
            let Details { engine, stats, .. } = &self.details;
            lines.extend([
                format!("engine: {}", engine.as_deref().unwrap_or_default()),
                format!("product states: {}", stats.product_states),
                format!("macrostates: {}", stats.macrostates),
                format!("memory: {:.1} MiB", stats.peak_memory as f64 / f64::from(1 << 20)),
                format!("time: {:.3} s", stats.seconds),
            ]);
        }
        // In a list, an empty line also separates the table from the next answer.
        let gap = if self.requirement.is_some() { "\n" } else { "" };
        lines.extend(trace.map(|trace| format!("\n{}{gap}", trace_table(trace))));
        let heading = if self.exit == Exit::Yes { "witness" } else { "counterexample" };
        lines.extend(self.table.as_ref().map(|table| format!("{heading}:\n{table}")));
        lines.join("\n") + "\n"
    }

    /// The lines under the verdict.
    fn detail_lines(&self) -> Vec<String> {
        const UNPROVED: &str = "not proved, since a limit came first";
        let details = &self.details;
        let guarantee = details.guarantee.as_ref().map(GuaranteeRecord::location_and_text);
        let finite_run = details.finite_run_text();
        let entries = [
            ("counterexample", details.counterexample.as_ref().map(|record| &record.word[..])),
            ("finite run", finite_run.as_deref()),
            ("accepted by", details.accepted_by.as_deref()),
            ("violates", details.violates.as_deref()),
            ("guarantee", guarantee.as_deref()),
            ("shortest", details.shortest.map(|proved| if proved { "proved" } else { UNPROVED })),
            ("completion", self.completion.as_ref().map(|record| &record.word[..])),
            ("reason", details.reason.as_deref()),
        ];
        let line = |(key, value): (&str, Option<&str>)| Some(format!("{key}: {}", value?));
        let mut lines = Vec::from_iter(entries.into_iter().filter_map(line));
        lines.extend(details.vacuity_lines());
        lines.extend(self.conflict.iter().map(|names| format!("conflict: {}", names.join(", "))));
        if self.minimal == Some(false) {
            lines.push(format!("minimal: {UNPROVED}"));
        }
        lines
    }
}

/// The trace as a table, fitted to the terminal if standard output is one.
pub fn trace_table(trace: &impl Display) -> String {
    terminal_width().map_or_else(|| trace.to_string(), |width| format!("{trace:width$}"))
}

fn terminal_width() -> Option<usize> {
    terminal_size::terminal_size_of(std::io::stdout()).map(|(width, _)| usize::from(width.0))
}
