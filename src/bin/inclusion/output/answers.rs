//! Makes sure that each automaton of a file, and each requirement of a list, gets one answer.
//!
//! Answers are printed in order, even if they are found out of order. When a limit is reached, the
//! missing ones are printed as `unknown`, either by the command or by the watchdog.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use inclusion::{Automaton, Properties, Reason, Requirements, Side, Stats, Warning};

use crate::arguments::{Question, Settings};
use crate::input::Automata;
use crate::limits::Grace;
use crate::lock::locked;
use crate::output::console;
use crate::output::console::{Exit, Failure};
use crate::output::rendering::{Answer, Rendered};
use crate::output::reports::{Case, Reports};
use crate::session::Session;

/// How often the watchdog tries to lock the ledger, which a thread that has aborted never releases.
const LOCK_ATTEMPTS: usize = 100;
const LOCK_PAUSE: Duration = Duration::from_millis(1);

/// The answers of one command.
///
/// A `position` is that of a requirement in its list, counted from 0. Without a list it is 0.
pub struct Answers<'a> {
    session: &'a Session,
    /// Whether the automata of the first file are numbered.
    is_numbered: bool,
    ledger: Arc<Mutex<Ledger>>,
}

impl<'a> Answers<'a> {
    /// Runs `command`, and returns the worst exit of its answers.
    pub fn collect(
        session: &'a Session,
        reports: Option<Reports>,
        command: impl FnOnce(&mut Self) -> Result<(), Failure>,
    ) -> Result<Exit, Failure> {
        let ledger = Ledger {
            settings: session.settings.clone(),
            start: session.start,
            latest_stats: Arc::clone(&session.latest_stats),
            list: None,
            reports,
            cases: Vec::new(),
            worst: Exit::Yes,
            current: Current::default(),
        };
        let ledger = Arc::new(Mutex::new(ledger));
        let mut answers = Self { session, is_numbered: session.settings.stream, ledger };
        answers.arm(Grace::Brief, None);
        let result = command(&mut answers);
        let result = answers.finish(result).inspect_err(|failure| answers.ledger().fail(failure));
        let exit = answers.ledger().close();
        result.map(|()| exit)
    }

    /// Reads the first automaton. Except under `--stream`, it then blocks until a second one arrives
    /// or the input ends, since the answer for a single automaton has no number.
    pub fn read_first(&mut self, automata: &mut Automata) -> Result<Automaton, Failure> {
        let first = automata.first()?;
        self.add_warnings(first.warnings());
        self.is_numbered = self.is_numbered || automata.has_more();
        Ok(first)
    }

    /// From now on, one answer is due for each requirement of `list`, which is on `side` of `question`.
    pub fn expect_each(&self, list: &Requirements, side: Side, question: Question) {
        let requirements = list.iter().map(|requirement| {
            let warnings = requirement.formula().warnings().iter().map(Warning::to_string);
            (requirement.name().to_owned(), warnings.collect())
        });
        let nouns = ["requirement", "requirements"];
        self.ledger().list =
            Some(List { requirements: requirements.collect(), side, question, nouns });
    }

    /// From now on, one answer is due for each of a model's own properties.
    pub fn expect_properties(&self, properties: &Properties) {
        let requirements =
            properties.iter().map(|property| (property.name().to_owned(), Vec::new())).collect();
        self.ledger().list = Some(List {
            requirements,
            side: Side::Right,
            question: Question::Included,
            nouns: ["property", "properties"],
        });
    }

    /// Calls `answer` on each automaton as it arrives. The `shared` warnings concern all of them.
    pub fn for_each(
        &self,
        first: Automaton,
        mut rest: Automata,
        shared: &[Warning],
        mut answer: impl FnMut(&Automaton) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let reading_grace = if rest.may_block { Grace::Brief } else { Grace::Long };
        let mut next = Some(first);
        let mut number = 1;
        self.begin(number);
        while let Some(automaton) = next {
            self.add_warnings(automaton.warnings().iter().chain(shared));
            self.finish(answer(&automaton))?;
            drop(automaton);
            if !self.is_numbered {
                break;
            }
            number += 1;
            self.begin(number);
            self.arm(reading_grace, None);
            if console::is_output_closed() && rest.has_more() {
                self.abandon();
                break;
            }
            next = rest.next().transpose()?;
        }
        Ok(())
    }

    /// Like [`Self::for_each`], for a first operand that is a circuit, a formula or a list.
    pub fn once<'w>(
        &self,
        warnings: impl IntoIterator<Item = &'w Warning>,
        answer: impl FnOnce() -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        self.begin(1);
        self.add_warnings(warnings);
        self.finish(answer())
    }

    /// An answer that lacks only its verdict. This disarms the watchdog, so that the caller can
    /// print a result that it has found.
    pub fn blank(&self, position: usize) -> Answer {
        self.session.watchdog.disarm();
        self.ledger().blank(position)
    }

    /// Sets the answer that is printed if a limit is reached while `extra`, such as a trace, is made.
    pub fn set_fallback(&self, position: usize, answer: Rendered, extra: &'static str) {
        self.ledger().current.waiting.insert(position, answer);
        self.arm(self.grace(), Some(extra));
    }

    /// Prints the answer as soon as those before it are printed.
    pub fn deliver(&self, position: usize, answer: Rendered) -> Result<(), Failure> {
        self.session.watchdog.disarm();
        self.ledger().current.waiting.insert(position, answer);
        self.ledger().print_ready()?;
        if !self.ledger().is_complete() {
            self.arm(self.grace(), None);
        }
        Ok(())
    }

    /// Makes the command's exit at least as bad as `exit`.
    pub fn worsen(&self, exit: Exit) {
        let mut ledger = self.ledger();
        ledger.worst = ledger.worst.max(exit);
    }

    /// Gives up on the rest of the list if standard output is closed, and returns whether it did.
    pub fn abandon_if_unread(&self) -> bool {
        let is_unread = console::is_output_closed() && !self.ledger().is_complete();
        if is_unread {
            self.abandon();
        }
        is_unread
    }

    /// A run that leaves something unchecked must not pass.
    fn abandon(&self) {
        self.worsen(Exit::Unknown);
        self.ledger().fail(&Failure::new("standard output was closed before all was checked"));
    }

    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        locked(&self.ledger)
    }

    /// Moves on to the automaton with this number, counted from 1.
    fn begin(&self, number: usize) {
        let number = self.is_numbered.then_some(number);
        let warnings = self.session.usage_warnings.borrow().clone();
        self.ledger().current = Current { number, warnings, ..Current::default() };
        if let Ok(mut stats) = self.session.latest_stats.lock() {
            *stats = None;
        }
    }

    fn add_warnings<'w>(&self, warnings: impl IntoIterator<Item = &'w Warning>) {
        self.ledger().current.warnings.extend(warnings.into_iter().map(Warning::to_string));
        self.arm(self.grace(), None);
    }

    fn grace(&self) -> Grace {
        if self.ledger().current.number.is_some() { Grace::Long } else { Grace::Brief }
    }

    /// Has the watchdog print the missing answers if it stops the run, and warn of a missing `extra`.
    fn arm(&self, grace: Grace, extra: Option<&'static str>) {
        let ledger = Arc::clone(&self.ledger);
        self.session.watchdog.arm(grace, move |reason| {
            if let Some(extra) = extra {
                console::warn_of(&format!("there is no {extra}: {reason}"));
            }
            for _ in 0..LOCK_ATTEMPTS {
                if let Ok(mut ledger) = ledger.try_lock() {
                    return ledger
                        .give_up(reason)
                        .map_or_else(Failure::report, |()| ledger.close());
                }
                std::thread::sleep(LOCK_PAUSE);
            }
            Exit::Unknown
        });
    }

    /// If a limit has stopped the work, prints `unknown` for the missing answers.
    fn finish(&self, result: Result<(), Failure>) -> Result<(), Failure> {
        self.session.watchdog.disarm();
        match result {
            Err(Failure::Stopped(reason)) => self.ledger().give_up(reason),
            other => other,
        }
    }
}

/// The record of the answers that are due and printed, which the watchdog shares.
struct Ledger {
    settings: Settings,
    start: Instant,
    latest_stats: Arc<Mutex<Option<Stats>>>,
    list: Option<List>,
    reports: Option<Reports>,
    cases: Vec<Case>,
    worst: Exit,
    current: Current,
}

struct List {
    /// The name and the warnings of each requirement.
    requirements: Vec<(String, Vec<String>)>,
    side: Side,
    question: Question,
    /// What the summary calls one member, and several.
    nouns: [&'static str; 2],
}

/// The answers for the current automaton.
#[derive(Default)]
struct Current {
    number: Option<usize>,
    warnings: Vec<String>,
    /// Answers that are found but not yet printed, by position.
    waiting: BTreeMap<usize, Rendered>,
    /// The exit of each printed answer.
    printed: Vec<Exit>,
    vacuous_count: usize,
}

impl Ledger {
    fn is_complete(&self) -> bool {
        self.current.printed.len() == self.list.as_ref().map_or(1, |list| list.requirements.len())
    }

    fn blank(&self, position: usize) -> Answer {
        let mut answer = Answer::default();
        answer.index = self.current.number;
        answer.label = self.current.number.map(|number| number.to_string());
        answer.add_warnings(&self.current.warnings);
        if let Some(list) = &self.list {
            let (name, warnings) = &list.requirements[position];
            answer.requirement = Some(name.clone());
            answer.add_warnings(warnings);
            answer.label = Some(match (list.side, answer.index) {
                (Side::Right, Some(number)) => format!("{number}: {name}"),
                _ => name.clone(),
            });
            // As the first operand, a list is numbered like a stream.
            if list.side == Side::Left {
                answer.index = Some(position + 1);
            }
        }
        if answer.label.is_none() {
            answer.details.stats.seconds = self.start.elapsed().as_secs_f64();
        }
        if let Some(reports) = &self.reports {
            answer.test_name = Some(answer.label.as_ref().unwrap_or(&reports.title).clone());
        }
        answer
    }

    /// Prints the waiting answers up to the first that is missing.
    fn print_ready(&mut self) -> Result<(), Failure> {
        while let Some(answer) = self.current.waiting.remove(&self.current.printed.len()) {
            self.print(answer)?;
            if let Some(List { side: Side::Right, question, nouns, .. }) = self.list
                && self.is_complete()
                && !self.settings.json
            {
                console::print(&self.summary(question, nouns))?;
            }
        }
        Ok(())
    }

    fn print(&mut self, answer: Rendered) -> Result<(), Failure> {
        self.current.printed.push(answer.exit);
        self.current.vacuous_count += usize::from(answer.is_vacuous);
        self.worst = self.worst.max(answer.exit);
        self.cases.extend(answer.case);
        console::print(&answer.text)
    }

    /// The line that follows the answers for a list as the second operand.
    fn summary(&self, question: Question, nouns: [&str; 2]) -> String {
        let Current { number, printed, vacuous_count, .. } = &self.current;
        let mut parts = Vec::new();
        for exit in [Exit::Yes, Exit::No, Exit::Unknown] {
            let count = printed.iter().filter(|&&other| other == exit).count();
            let part = format!("{count} {}", question.verdict(exit));
            if exit == Exit::Yes && *vacuous_count > 0 {
                parts.push(format!("{part} ({vacuous_count} vacuously)"));
            } else if count > 0 {
                parts.push(part);
            }
        }
        let number = number.map_or(String::new(), |number| format!("{number}: "));
        let noun = nouns[usize::from(printed.len() != 1)];
        format!("{number}{} {noun}: {}\n", printed.len(), parts.join(", "))
    }

    /// Prints all answers that are due, with `unknown` for the missing ones.
    fn give_up(&mut self, reason: Reason) -> Result<(), Failure> {
        self.print_ready()?;
        while !self.is_complete() {
            let position = self.current.printed.len();
            let mut answer = self.blank(position);
            let stats = self.latest_stats.lock().ok().and_then(|stats| *stats);
            answer.set_unknown(reason);
            answer.set_effort(self.settings.engine.name(), stats.as_ref());
            self.current.waiting.insert(position, answer.render(&self.settings, None)?);
            self.print_ready()?;
        }
        Ok(())
    }

    /// Prints the waiting answers, and records in the report why the others are missing.
    fn fail(&mut self, failure: &Failure) {
        for answer in std::mem::take(&mut self.current.waiting).into_values() {
            let _ = self.print(answer);
        }
        if let Some(reports) = &self.reports {
            let case = Case::new(&reports.title, Exit::Error, &failure.message());
            self.cases.push(Case { details: failure.details(), ..case });
        }
    }

    /// Writes the reports, if there are any, and returns the command's exit.
    fn close(&mut self) -> Exit {
        let Some(reports) = self.reports.take() else { return self.worst };
        reports.save(&self.cases).map_or_else(Failure::report, |()| self.worst)
    }
}
