//! Gives each automaton of a file its answer, or `unknown` if a limit comes first.

use std::path::Path;

use inclusion::{Automaton, Warning};

use crate::input::automata::Input;
use crate::limits::watchdog::Grace;
use crate::output::console::{self, Exit, Failure};
use crate::output::report::Reporter;
use crate::session::Session;

/// The answers of one command. It keeps the watchdog told of the answer that is owed next.
pub struct Answers<'a> {
    session: &'a Session,
    reporter: Reporter,
    worst: Exit,
}

/// A file whose first automaton has been read.
pub struct Opened<'a> {
    first: Automaton,
    is_numbered: bool,
    rest: Input<'a>,
}

impl Opened<'_> {
    /// Waits until that is known.
    pub fn has_several(&mut self) -> bool {
        self.rest.has_more()
    }
}

impl<'a> Answers<'a> {
    /// Runs `command`, and returns the worst exit of its answers.
    pub fn give(
        session: &'a Session,
        command: impl FnOnce(&mut Self) -> Result<(), Failure>,
    ) -> Result<Exit, Failure> {
        let mut this = Self { session, reporter: Reporter::new(session), worst: Exit::Yes };
        this.owe(Grace::Brief);
        let last = command(&mut this).map(|()| Exit::Yes);
        this.settle(last).map(|()| this.worst)
    }

    pub fn open(&mut self, path: &'a Path) -> Result<Opened<'a>, Failure> {
        let mut rest = self.session.stream(path)?;
        let first = rest.first()?;
        self.list_warnings(first.warnings());
        // A lone automaton's answer has no number.
        let is_numbered = self.session.settings.stream || rest.has_more();
        Ok(Opened { is_numbered, first, rest })
    }

    /// Calls `answer` on each automaton as it arrives. `shared` are warnings that concern them all.
    pub fn each(
        &mut self,
        Opened { first, is_numbered, mut rest }: Opened,
        shared: &[Warning],
        mut answer: impl FnMut(&Automaton, &mut Self) -> Result<Exit, Failure>,
    ) -> Result<(), Failure> {
        let reading = if is_numbered && !rest.may_block() { Grace::Long } else { Grace::Brief };
        let (mut next, mut index) = (Some(first), is_numbered.then_some(1));
        self.begin(index);
        while let Some(automaton) = next {
            self.list_warnings(automaton.warnings().iter().chain(shared));
            let exit = answer(&automaton, self);
            self.settle(exit)?;
            drop(automaton);
            let Some(index) = &mut index else { break };
            *index += 1;
            self.begin(Some(*index));
            self.owe(reading);
            if console::is_output_closed() && rest.has_more() {
                // What is left unchecked must not pass.
                self.worst = self.worst.max(Exit::Unknown);
                break;
            }
            next = rest.next().transpose()?;
        }
        Ok(())
    }

    /// Gives the one answer for what is not a file of automata.
    pub fn only<'w>(
        &mut self,
        warnings: impl IntoIterator<Item = &'w Warning>,
        answer: impl FnOnce(&mut Self) -> Result<Exit, Failure>,
    ) -> Result<(), Failure> {
        self.begin(self.session.settings.stream.then_some(1));
        self.list_warnings(warnings);
        let exit = answer(self);
        self.settle(exit)
    }

    /// Adds to the warnings of the answer that is owed, before the work on it begins.
    pub fn list_warnings<'w>(&mut self, warnings: impl IntoIterator<Item = &'w Warning>) {
        self.reporter.warnings.extend(warnings.into_iter().map(Warning::to_string));
        self.owe(self.grace());
    }

    /// The answer is in hand as `text`, and is printed as it is if a limit comes before `what` is ready.
    pub fn owe_verdict(&self, text: String, exit: Exit, what: &'static str) {
        let worst = self.worst.max(exit);
        let last_words = move |reason| {
            console::warn_of(&format!("there is no {what}: {reason}"));
            console::print(&text).map_or_else(Failure::report, |()| worst)
        };
        self.session.watchdog.owe(Box::new(last_words), self.grace());
    }

    fn grace(&self) -> Grace {
        if self.reporter.index.is_some() { Grace::Long } else { Grace::Brief }
    }

    /// The means to print the answer that is owed, which the watchdog then does not cut short.
    pub fn reporter(&self) -> &Reporter {
        self.session.watchdog.stand_down();
        &self.reporter
    }

    /// As [`Self::reporter`]. Those of `warnings` that are not yet listed are added.
    pub fn reporter_with<'w>(&mut self, warnings: impl Iterator<Item = &'w Warning>) -> &Reporter {
        for line in warnings.map(Warning::to_string) {
            if !self.reporter.warnings.contains(&line) {
                self.reporter.warnings.push(line);
            }
        }
        self.reporter()
    }

    fn begin(&mut self, index: Option<usize>) {
        self.reporter.index = index;
        self.reporter.warnings.clear();
        self.session.latest.lock().into_iter().for_each(|mut latest| *latest = None);
    }

    fn owe(&self, grace: Grace) {
        let (reporter, worst) = (self.reporter.clone(), self.worst);
        let last_words =
            move |reason| reporter.print_unknown(reason).unwrap_or_else(Failure::report).max(worst);
        self.session.watchdog.owe(Box::new(last_words), grace);
    }

    /// Counts an answer that was printed, or prints `unknown` for one that a limit prevented.
    fn settle(&mut self, answer: Result<Exit, Failure>) -> Result<(), Failure> {
        let reporter = self.reporter();
        let exit = match answer {
            Err(Failure::Stopped(reason)) => reporter.print_unknown(reason),
            answer => answer,
        };
        exit.map(|exit| self.worst = self.worst.max(exit))
    }
}
