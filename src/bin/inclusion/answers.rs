//! Gives each automaton of a file, or each requirement, its answer, or `unknown` if a limit comes first.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use inclusion::{Automaton, Reason, Requirements, Warning};

use crate::input::automata::Input;
use crate::limits::watchdog::Grace;
use crate::output::console::{self, Exit, Failure};
use crate::output::ledger::{JunitFile, Ledger, List, Role};
use crate::output::report::{Rendered, Reporter};
use crate::session::Session;

/// The watchdog tries so often for the ledger, which a thread that has aborted never releases.
const TRIES: usize = 100;
const BETWEEN_TRIES: Duration = Duration::from_millis(1);

/// The answers of one command. It keeps the watchdog told of those that are owed.
pub struct Answers<'a> {
    session: &'a Session,
    ledger: Arc<Mutex<Ledger>>,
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
        junit: Option<JunitFile>,
        command: impl FnOnce(&mut Self) -> Result<(), Failure>,
    ) -> Result<Exit, Failure> {
        let mut this =
            Self { session, ledger: Arc::new(Mutex::new(Ledger::new(Reporter::new(session)))) };
        this.ledger().junit = junit;
        this.owe(Grace::Brief, None);
        let last = command(&mut this);
        let settled = this.settle(last).inspect_err(|failure| this.ledger().fail(failure));
        let exit = this.ledger().close();
        settled.map(|()| exit)
    }

    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn open(&mut self, mut rest: Input<'a>) -> Result<Opened<'a>, Failure> {
        let first = rest.first()?;
        self.list_warnings(first.warnings());
        // A lone automaton's answer has no number.
        let is_numbered = self.session.settings.stream || rest.has_more();
        Ok(Opened { is_numbered, first, rest })
    }

    /// From now on, an answer is owed for each of these.
    pub fn expect(&mut self, list: &Requirements, role: Role) {
        let names = list.iter().map(|requirement| requirement.name().to_owned()).collect();
        self.ledger().list = Some(List { names, role });
    }

    /// Calls `answer` on each automaton as it arrives. `shared` are warnings that concern them all.
    pub fn each(
        &mut self,
        Opened { first, is_numbered, mut rest }: Opened,
        shared: &[Warning],
        mut answer: impl FnMut(&Automaton, &mut Self) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let reading = if is_numbered && !rest.may_block() { Grace::Long } else { Grace::Brief };
        let (mut next, mut index) = (Some(first), is_numbered.then_some(1));
        self.begin(index);
        while let Some(automaton) = next {
            self.list_warnings(automaton.warnings().iter().chain(shared));
            let ending = answer(&automaton, self);
            self.settle(ending)?;
            drop(automaton);
            let Some(index) = &mut index else { break };
            *index += 1;
            self.begin(Some(*index));
            self.owe(reading, None);
            if console::is_output_closed() && rest.has_more() {
                self.leave_unchecked();
                break;
            }
            next = rest.next().transpose()?;
        }
        Ok(())
    }

    /// Gives the answers for what is not a file of automata.
    pub fn only<'w>(
        &mut self,
        warnings: impl IntoIterator<Item = &'w Warning>,
        answer: impl FnOnce(&mut Self) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        self.begin(self.session.settings.stream.then_some(1));
        self.list_warnings(warnings);
        let ending = answer(self);
        self.settle(ending)
    }

    /// Adds to the warnings of the answers that are owed, before the work on them begins.
    pub fn list_warnings<'w>(&mut self, warnings: impl IntoIterator<Item = &'w Warning>) {
        self.ledger().reporter.add_warnings(warnings);
        self.owe(self.grace(), None);
    }

    /// The means to word the answer at this place of the list, or else at 0. From here on, the watchdog does
    /// not cut it short.
    pub fn reporter(&self, place: usize) -> Reporter {
        self.session.watchdog.disarm();
        self.ledger().reporter(place)
    }

    /// The answer is in hand, and is printed as it is if a limit comes before `what` is ready.
    pub fn owe_verdict(&self, place: usize, answer: Rendered, what: &'static str) {
        self.ledger().hold(place, answer);
        self.owe(self.grace(), Some(what));
    }

    /// Prints the answer as soon as those before it are printed.
    pub fn deliver(&self, place: usize, answer: Rendered) -> Result<(), Failure> {
        self.session.watchdog.disarm();
        self.ledger().hold(place, answer);
        self.ledger().print_due()?;
        if !self.ledger().is_settled() {
            self.owe(self.grace(), None);
        }
        Ok(())
    }

    /// Counts an ending that is no verdict.
    pub fn count(&self, exit: Exit) {
        let mut ledger = self.ledger();
        ledger.worst = ledger.worst.max(exit);
    }

    /// Whether some of the list's answers are missing that nobody would read.
    pub fn are_unwanted(&self) -> bool {
        let are_unwanted = console::is_output_closed() && !self.ledger().is_settled();
        if are_unwanted {
            self.leave_unchecked();
        }
        are_unwanted
    }

    /// What is left unchecked must not pass.
    fn leave_unchecked(&self) {
        self.count(Exit::Unknown);
        self.ledger().fail(&Failure::new("standard output was closed before all was checked"));
    }

    fn grace(&self) -> Grace {
        if self.ledger().reporter.index.is_some() { Grace::Long } else { Grace::Brief }
    }

    fn begin(&mut self, index: Option<usize>) {
        self.ledger().begin(index);
        self.ledger().reporter.add_warnings(self.session.remarks());
        self.session.latest.lock().into_iter().for_each(|mut latest| *latest = None);
    }

    /// `lacking` is what an answer that is in hand would come without.
    fn owe(&self, grace: Grace, lacking: Option<&'static str>) {
        let ledger = Arc::clone(&self.ledger);
        let last_words = move |reason: Reason| {
            lacking
                .iter()
                .for_each(|what| console::warn_of(&format!("there is no {what}: {reason}")));
            let attempt =
                |_| ledger.try_lock().inspect_err(|_| std::thread::sleep(BETWEEN_TRIES)).ok();
            let Some(mut ledger) = (0..TRIES).find_map(attempt) else { return Exit::Unknown };
            ledger.give_up(reason).map_or_else(Failure::report, |()| ledger.close())
        };
        self.session.watchdog.arm(grace, last_words);
    }

    /// Prints `unknown` for the answers that a limit has prevented.
    fn settle(&self, ending: Result<(), Failure>) -> Result<(), Failure> {
        self.session.watchdog.disarm();
        match ending {
            Err(Failure::Stopped(reason)) => self.ledger().give_up(reason),
            ending => ending,
        }
    }
}
