//! Verdicts as text and as JSON.

use std::sync::{Arc, Mutex};
use std::time::Instant;

use inclusion::{Conflict, Outcome, Reason, Side, Stats, Trace, Verdict, Word};
use quick_junit::TestCase;
use serde::Serialize;

use crate::arguments::Settings;
use crate::output::console::{Exit, Failure};
use crate::output::json::{
    Details, GuaranteeRecord, StatsRecord, VacuityRecord, WordRecord, json_line,
};
use crate::output::junit;
use crate::output::trace::{self, TraceView};
use crate::session::Session;

/// Which question's words a verdict is put in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wording {
    Included,
    Equivalent,
    Universal,
    Empty,
    Accepts,
}

impl Wording {
    pub fn of(self, exit: Exit) -> &'static str {
        let [yes, no] = match self {
            Self::Included => ["included", "not included"],
            Self::Equivalent => ["equivalent", "not equivalent"],
            Self::Universal => ["universal", "not universal"],
            Self::Empty => ["empty", "not empty"],
            Self::Accepts => ["accepted", "rejected"],
        };
        match exit {
            Exit::Yes => yes,
            Exit::No => no,
            Exit::Unknown | Exit::Error => UNKNOWN,
        }
    }
}

const UNKNOWN: &str = "unknown";
/// Above a trace on a terminal, a word of more lines than this is cut.
const MAX_WORD_LINES: usize = 3;

#[derive(Serialize)]
struct VerdictLine {
    #[serde(skip_serializing_if = "Option::is_none")]
    index: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    requirement: Option<String>,
    verdict: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    accepted_by: Option<&'static str>,
    /// Of an open word that is accepted.
    #[serde(skip_serializing_if = "Option::is_none")]
    completion: Option<WordRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    conflict: Option<Vec<String>>,
    /// Whether that is proved of the conflict.
    #[serde(skip_serializing_if = "Option::is_none")]
    minimal: Option<bool>,
    #[serde(flatten)]
    details: Details,
}

#[derive(Serialize)]
struct TracedLine<'a> {
    #[serde(flatten)]
    line: VerdictLine,
    #[serde(skip_serializing_if = "Option::is_none")]
    trace: Option<TraceView<'a>>,
}

/// An answer that is ready to be printed.
pub struct Rendered {
    pub text: String,
    pub exit: Exit,
    pub is_vacuous: bool,
    /// Only for a JUnit report. Its name is the answer's label.
    pub case: Option<TestCase>,
}

/// Words the verdict on one automaton or requirement.
#[derive(Clone)]
pub struct Reporter {
    settings: Settings,
    start: Instant,
    latest: Arc<Mutex<Option<Stats>>>,
    /// The automaton's place, from 1, in a file of several.
    pub index: Option<usize>,
    pub requirement: Option<String>,
    /// What stands before the verdict, unless the answer is alone.
    pub label: Option<String>,
    pub makes_cases: bool,
    /// The warnings that JSON lists, one line each.
    pub warnings: Vec<String>,
}

impl Reporter {
    pub fn new(session: &Session) -> Self {
        Self {
            settings: session.settings.clone(),
            start: session.start,
            latest: Arc::clone(&session.latest),
            index: None,
            requirement: None,
            label: None,
            makes_cases: false,
            warnings: Vec::new(),
        }
    }

    pub fn add_warnings(&mut self, warnings: impl IntoIterator<Item = impl ToString>) {
        for line in warnings.into_iter().map(|warning| warning.to_string()) {
            if !self.warnings.contains(&line) {
                self.warnings.push(line);
            }
        }
    }

    pub fn render(
        &self,
        wording: Wording,
        outcome: &Outcome,
        completion: Option<&Word>,
        trace: Option<&Trace>,
    ) -> Result<Rendered, Failure> {
        let (exit, word, reason) = match outcome.verdict() {
            Verdict::Included => (Exit::Yes, None, None),
            Verdict::NotIncluded(word) => {
                (Exit::No, Some(word).filter(|_| wording != Wording::Accepts), None)
            }
            Verdict::Unknown(reason) => (Exit::Unknown, None, Some(*reason)),
        };
        let side = outcome.accepted_by().filter(|_| wording == Wording::Equivalent);
        let mut line =
            self.line(wording.of(exit), reason, outcome.engine(), Some(*outcome.stats()));
        line.accepted_by = side.map(|side| if side == Side::Left { "A" } else { "B" });
        line.details.counterexample = word.map(WordRecord::new);
        line.details.finite_run = outcome.finite_run();
        line.details.violates = outcome.violated_conjunct().map(String::from);
        line.details.guarantee = outcome.violated_guarantee().map(GuaranteeRecord::new);
        line.completion = completion.map(WordRecord::new);
        line.details.shortest =
            word.filter(|_| self.settings.shortest).map(|_| outcome.is_shortest());
        line.details.vacuity = outcome.vacuity().map(VacuityRecord::new);
        line.conflict = outcome.conflict().map(|conflict| conflict.names().to_vec());
        line.minimal = outcome.conflict().map(Conflict::is_minimal);
        self.finish(line, exit, reason, trace)
    }

    /// For work that ended without an outcome.
    pub fn render_unknown(&self, reason: Reason) -> Result<Rendered, Failure> {
        let stats = self.latest.lock().ok().and_then(|latest| *latest);
        let line = self.line(UNKNOWN, Some(reason), self.settings.engine.name(), stats);
        self.finish(line, Exit::Unknown, Some(reason), None)
    }

    fn line(
        &self,
        verdict: &str,
        reason: Option<Reason>,
        engine: &str,
        stats: Option<Stats>,
    ) -> VerdictLine {
        let mut spent = stats.map_or_else(StatsRecord::default, |stats| StatsRecord {
            seconds: stats.elapsed.as_secs_f64(),
            product_states: stats.product_states,
            macrostates: stats.macrostates,
            peak_memory: stats.peak_memory,
        });
        if self.label.is_none() {
            spent.seconds = self.start.elapsed().as_secs_f64();
        }
        let details = Details {
            reason: reason.map(|reason| reason.to_string()),
            engine: Some(engine.to_owned()),
            stats: spent,
            warnings: self.warnings.clone(),
            ..Details::default()
        };
        VerdictLine {
            index: self.index,
            requirement: self.requirement.clone(),
            verdict: verdict.to_owned(),
            accepted_by: None,
            completion: None,
            conflict: None,
            minimal: None,
            details,
        }
    }

    fn finish(
        &self,
        mut line: VerdictLine,
        exit: Exit,
        reason: Option<Reason>,
        trace: Option<&Trace>,
    ) -> Result<Rendered, Failure> {
        let case = self.makes_cases.then(|| self.case(&line, exit, trace));
        let is_vacuous =
            line.details.vacuity.as_ref().is_some_and(|found| !found.vacuous.is_empty());
        let trace = trace.filter(|_| self.settings.trace);
        let text = if self.settings.json {
            line.verdict = line.verdict.replace(' ', "-");
            json_line(&TracedLine { line, trace: trace.map(TraceView::new) })?
        } else {
            let shows_stats = self.settings.stats || reason == Some(Reason::Cancelled);
            self.as_text(line, exit, shows_stats, trace)
        };
        Ok(Rendered { text, exit, is_vacuous, case })
    }

    fn case(&self, line: &VerdictLine, exit: Exit, trace: Option<&Trace>) -> TestCase {
        let name = self.label.as_deref().unwrap_or_default();
        let lines = Vec::from_iter(details(line).into_iter().chain(trace.map(Trace::to_string)));
        let mut case = junit::case(name, exit, &line.verdict, &lines, line.details.stats.seconds);
        junit::set_warnings(&mut case, &line.details.warnings);
        case
    }

    fn as_text(
        &self,
        mut line: VerdictLine,
        exit: Exit,
        shows_stats: bool,
        trace: Option<&Trace>,
    ) -> String {
        // The table shows the word better, and would be pushed off the screen. Programs read a pipe.
        if let Some(record) = line.details.counterexample.as_mut().filter(|_| trace.is_some())
            && let Some(width) = trace::terminal_width()
            && record.word.chars().count() > MAX_WORD_LINES * width
        {
            record.word = "too long to show here; without --trace, it is printed".to_owned();
        }
        let label = self.label.as_ref().map_or(String::new(), |label| format!("{label}: "));
        let mut lines = vec![label + &exit.paint(&line.verdict, &std::io::stdout())];
        lines.extend(details(&line));
        if shows_stats {
            let Details { engine, stats, .. } = line.details;
            lines.extend(engine.map(|engine| format!("engine: {engine}")));
            lines.extend([
                format!("product states: {}", stats.product_states),
                format!("macrostates: {}", stats.macrostates),
                format!("memory: {:.1} MiB", stats.peak_memory as f64 / f64::from(1 << 20)),
                format!("time: {:.3} s", stats.seconds),
            ]);
        }
        // In a list, an empty line sets the table off from the next answer too.
        let gap = if self.requirement.is_some() { "\n" } else { "" };
        lines.extend(trace.map(|trace| format!("\n{}{gap}", trace::table(trace))));
        lines.join("\n") + "\n"
    }
}

/// The lines under a verdict.
fn details(line: &VerdictLine) -> Vec<String> {
    const UNPROVED: &str = "not proved, since a limit came first";
    let Details { counterexample, violates, shortest, reason, .. } = &line.details;
    let guarantee = line.details.guarantee.as_ref().map(GuaranteeRecord::place_and_text);
    let finite_run = line.details.finite_run_text();
    let keyed = [
        ("counterexample", counterexample.as_ref().map(|record| &record.word[..])),
        ("finite run", finite_run.as_deref()),
        ("accepted by", line.accepted_by),
        ("violates", violates.as_deref()),
        ("guarantee", guarantee.as_deref()),
        ("shortest", shortest.map(|is_proved| if is_proved { "proved" } else { UNPROVED })),
        ("completion", line.completion.as_ref().map(|record| &record.word[..])),
        ("reason", reason.as_deref()),
    ];
    let mut lines: Vec<String> =
        keyed.into_iter().filter_map(|(key, value)| Some(format!("{key}: {}", value?))).collect();
    lines.extend(line.details.vacuity_lines());
    lines.extend(line.conflict.iter().map(|names| format!("conflict: {}", names.join(", "))));
    lines.extend((line.minimal == Some(false)).then(|| format!("minimal: {UNPROVED}")));
    lines
}
