//! Verdicts as text and as JSON.

use std::ops::Range;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use inclusion::{Outcome, Reason, Side, Stats, Verdict};
use serde::Serialize;

use crate::arguments::Settings;
use crate::console::{self, Exit, Failure};
pub use crate::json::{Details, StatsRecord, WordRecord, json_line};
use crate::session::Session;
use crate::watchdog::LastWords;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Included,
    Equivalent,
    Universal,
    Empty,
    Accepts,
}

impl Kind {
    fn word(self, exit: Exit) -> &'static str {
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
            Exit::Unknown | Exit::Error => "unknown",
        }
    }
}

#[derive(Serialize)]
struct Record<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    index: Option<usize>,
    verdict: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    accepted_by: Option<&'a str>,
    #[serde(flatten)]
    details: Details,
}

#[derive(Clone)]
pub struct Reporter {
    settings: Settings,
    start: Instant,
    latest: Arc<Mutex<Option<Stats>>>,
    kind: Kind,
    is_numbered: bool,
}

impl Reporter {
    pub fn new(session: &Session, kind: Kind, is_numbered: bool) -> Self {
        Self {
            settings: session.settings.clone(),
            start: session.start,
            latest: Arc::clone(&session.latest),
            kind,
            is_numbered,
        }
    }

    /// Prints the outcome for the automaton at `index` of its file.
    pub fn print(&self, index: usize, outcome: &Outcome) -> Result<Exit, Failure> {
        let side = outcome.accepted_by().filter(|_| self.kind == Kind::Equivalent);
        let side = side.map(|side| if side == Side::Left { "A" } else { "B" });
        self.print_parts(index, outcome.verdict(), side, outcome.engine(), Some(*outcome.stats()))
    }

    /// Says `unknown` of the automata that are still open. `so_far` is the worst exit until now.
    pub fn last_words(&self, open: Range<usize>, so_far: Exit) -> LastWords {
        let this = self.clone();
        Box::new(move |reason| {
            let stats = this.latest.lock().ok().and_then(|latest| *latest);
            let print = |index| {
                this.print_parts(
                    index,
                    &Verdict::Unknown(reason),
                    None,
                    this.settings.engine.name(),
                    stats,
                )
            };
            open.clone()
                .map(|index| print(index).unwrap_or_else(Failure::report))
                .fold(so_far, Exit::max)
        })
    }

    fn print_parts(
        &self,
        index: usize,
        verdict: &Verdict,
        accepted_by: Option<&str>,
        engine: &str,
        stats: Option<Stats>,
    ) -> Result<Exit, Failure> {
        let (exit, word, reason) = match verdict {
            Verdict::Included => (Exit::Yes, None, None),
            Verdict::NotIncluded(word) => {
                (Exit::No, Some(word).filter(|_| self.kind != Kind::Accepts), None)
            }
            Verdict::Unknown(reason) => (Exit::Unknown, None, Some(*reason)),
        };
        let index = self.is_numbered.then_some(index + 1);
        let mut spent = StatsRecord::default();
        if let Some(Stats { elapsed, product_states, macrostates, peak_memory, .. }) = stats {
            spent = StatsRecord {
                seconds: elapsed.as_secs_f64(),
                product_states,
                macrostates,
                peak_memory,
            };
        }
        if !self.is_numbered {
            spent.seconds = self.start.elapsed().as_secs_f64();
        }
        if self.settings.json {
            let details = Details {
                counterexample: word.map(WordRecord::new),
                reason: reason.map(|reason| reason.to_string()),
                engine: Some(engine.to_owned()),
                stats: spent,
                warnings: Vec::new(),
            };
            let verdict = self.kind.word(exit).replace(' ', "-");
            return console::print(&json_line(&Record { index, verdict, accepted_by, details })?)
                .map(|()| exit);
        }
        let number = index.map_or(String::new(), |index| format!("{index}: "));
        let mut lines = vec![number + &exit.paint(self.kind.word(exit), &std::io::stdout())];
        lines.extend(word.map(|word| format!("counterexample: {word}")));
        lines.extend(accepted_by.map(|side| format!("accepted by: {side}")));
        lines.extend(reason.map(|reason| format!("reason: {reason}")));
        if self.settings.stats || reason == Some(Reason::Cancelled) {
            let StatsRecord { seconds, product_states, macrostates, peak_memory } = spent;
            let mebibytes = peak_memory as f64 / f64::from(1 << 20);
            lines.push(format!("engine: {engine}\nproduct states: {product_states}\nmacrostates: {macrostates}\nmemory: {mebibytes:.1} MiB\ntime: {seconds:.3} s"));
        }
        console::print(&(lines.join("\n") + "\n")).map(|()| exit)
    }
}
