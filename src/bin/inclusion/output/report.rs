//! Verdicts as text and as JSON.

use std::sync::{Arc, Mutex};
use std::time::Instant;

use inclusion::{Outcome, Reason, Side, Stats, Trace, Verdict, Word};
use serde::Serialize;

use crate::arguments::Settings;
use crate::output::console::{self, Exit, Failure};
use crate::output::json::{Details, StatsRecord, WordRecord, json_line};
use crate::output::trace::{self, TraceRecord};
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
    fn of(self, exit: Exit) -> &'static str {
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

#[derive(Serialize)]
struct VerdictLine {
    #[serde(skip_serializing_if = "Option::is_none")]
    index: Option<usize>,
    verdict: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    accepted_by: Option<&'static str>,
    /// Of an open word that is accepted.
    #[serde(skip_serializing_if = "Option::is_none")]
    completion: Option<WordRecord>,
    #[serde(flatten)]
    details: Details,
}

/// Prints the verdict on one automaton.
#[derive(Clone)]
pub struct Reporter {
    settings: Settings,
    start: Instant,
    latest: Arc<Mutex<Option<Stats>>>,
    /// The automaton's place, from 1, in a file of several.
    pub index: Option<usize>,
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
            warnings: Vec::new(),
        }
    }

    /// What to print for an outcome, and how to exit.
    pub fn render(
        &self,
        wording: Wording,
        outcome: &Outcome,
        completion: Option<&Word>,
        trace: Option<&Trace>,
    ) -> Result<(String, Exit), Failure> {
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
        line.details.violates = outcome.violated_conjunct().map(String::from);
        line.completion = completion.map(WordRecord::new);
        line.details.shortest =
            word.filter(|_| self.settings.shortest).map(|_| outcome.is_shortest());
        line.details.trace = trace.filter(|_| self.settings.json).map(TraceRecord::new);
        let table = trace
            .filter(|_| !self.settings.json)
            .map(|trace| format!("\n{}\n", trace::table(trace)));
        Ok((self.render_line(line, exit, reason)? + &table.unwrap_or_default(), exit))
    }

    /// For work that ended without an outcome.
    pub fn print_unknown(&self, reason: Reason) -> Result<Exit, Failure> {
        let stats = self.latest.lock().ok().and_then(|latest| *latest);
        let line = self.line(UNKNOWN, Some(reason), self.settings.engine.name(), stats);
        console::print(&self.render_line(line, Exit::Unknown, Some(reason))?)
            .map(|()| Exit::Unknown)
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
        if self.index.is_none() {
            spent.seconds = self.start.elapsed().as_secs_f64();
        }
        let details = Details {
            counterexample: None,
            violates: None,
            shortest: None,
            trace: None,
            reason: reason.map(|reason| reason.to_string()),
            engine: Some(engine.to_owned()),
            stats: spent,
            warnings: self.warnings.clone(),
        };
        VerdictLine {
            index: self.index,
            verdict: verdict.to_owned(),
            accepted_by: None,
            completion: None,
            details,
        }
    }

    fn render_line(
        &self,
        line: VerdictLine,
        exit: Exit,
        reason: Option<Reason>,
    ) -> Result<String, Failure> {
        if self.settings.json {
            return json_line(&VerdictLine { verdict: line.verdict.replace(' ', "-"), ..line });
        }
        Ok(as_text(line, exit, self.settings.stats || reason == Some(Reason::Cancelled)))
    }
}

fn as_text(line: VerdictLine, exit: Exit, shows_stats: bool) -> String {
    let Details { counterexample, violates, shortest, reason, engine, stats, .. } = line.details;
    let number = line.index.map_or(String::new(), |index| format!("{index}: "));
    let mut lines = vec![number + &exit.paint(&line.verdict, &std::io::stdout())];
    lines.extend(counterexample.map(|record| format!("counterexample: {}", record.word)));
    lines.extend(line.accepted_by.map(|side| format!("accepted by: {side}")));
    lines.extend(violates.map(|conjunct| format!("violates: {conjunct}")));
    let proof =
        |is_proved| if is_proved { "proved" } else { "not proved, since a limit came first" };
    lines.extend(shortest.map(|is_proved| format!("shortest: {}", proof(is_proved))));
    lines.extend(line.completion.map(|record| format!("completion: {}", record.word)));
    lines.extend(reason.map(|reason| format!("reason: {reason}")));
    if shows_stats {
        lines.extend(engine.map(|engine| format!("engine: {engine}")));
        lines.extend([
            format!("product states: {}", stats.product_states),
            format!("macrostates: {}", stats.macrostates),
            format!("memory: {:.1} MiB", stats.peak_memory as f64 / f64::from(1 << 20)),
            format!("time: {:.3} s", stats.seconds),
        ]);
    }
    lines.join("\n") + "\n"
}
