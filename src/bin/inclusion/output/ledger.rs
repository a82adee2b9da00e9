//! The answers that are owed for one automaton: its own, or one for each requirement of a list.
//!
//! They are printed in order, whatever order they come in. The watchdog can settle them at any time.

use std::collections::BTreeMap;

use inclusion::Reason;
use quick_junit::TestCase;

use crate::output::console::{self, Exit, Failure};
use crate::output::files::OutputPath;
use crate::output::junit;
use crate::output::report::{Rendered, Reporter, Wording};

/// The requirements that get an answer each.
pub struct List {
    pub names: Vec<String>,
    pub role: Role,
}

#[derive(Clone, Copy)]
pub enum Role {
    /// It is the first file, and so like a stream.
    First,
    /// It is the second, and a summary follows, in these words.
    Second { summary: Option<Wording> },
}

pub struct JunitFile {
    pub path: OutputPath,
    pub suite: String,
    pub cases: Vec<TestCase>,
}

pub struct Ledger {
    /// What the answers share.
    pub reporter: Reporter,
    pub list: Option<List>,
    pub junit: Option<JunitFile>,
    pub worst: Exit,
    /// Those that are in hand but not yet printed, by their places.
    held: BTreeMap<usize, Rendered>,
    /// How each of the printed ones has ended, and how many are vacuous.
    exits: Vec<Exit>,
    vacuous: usize,
}

impl Ledger {
    pub fn new(reporter: Reporter) -> Self {
        let (held, exits) = Default::default();
        Self { reporter, list: None, junit: None, worst: Exit::Yes, held, exits, vacuous: 0 }
    }

    /// Goes on to the automaton at this place of its file.
    pub fn begin(&mut self, index: Option<usize>) {
        self.reporter.index = index;
        self.reporter.warnings.clear();
        self.exits.clear();
        self.vacuous = 0;
    }

    fn count(&self) -> usize {
        self.list.as_ref().map_or(1, |list| list.names.len())
    }

    pub fn is_settled(&self) -> bool {
        self.exits.len() == self.count()
    }

    /// For the answer at this place.
    pub fn reporter(&self, place: usize) -> Reporter {
        let mut own = self.reporter.clone();
        own.makes_cases = self.junit.is_some();
        own.requirement = self.list.as_ref().map(|list| list.names[place].clone());
        let mut number = own.index;
        if matches!(self.list, Some(List { role: Role::First, .. })) {
            (own.index, number) = (Some(place + 1), None);
        }
        let parts =
            number.map(|number| number.to_string()).into_iter().chain(own.requirement.clone());
        own.label = parts.reduce(|number, name| format!("{number}: {name}"));
        own
    }

    /// Takes an answer, perhaps in place of one with less to it.
    pub fn hold(&mut self, place: usize, answer: Rendered) {
        self.held.insert(place, answer);
    }

    /// Prints the answers that no earlier one is missing for.
    pub fn print_due(&mut self) -> Result<(), Failure> {
        while let Some(answer) = self.held.remove(&self.exits.len()) {
            self.print(answer)?;
            if let Some(summary) = self.summary() {
                console::print(&summary)?;
            }
        }
        Ok(())
    }

    fn print(
        &mut self,
        Rendered { text, exit, is_vacuous, case }: Rendered,
    ) -> Result<(), Failure> {
        self.exits.push(exit);
        self.vacuous += usize::from(is_vacuous);
        self.worst = self.worst.max(exit);
        if let Some((report, mut case)) = self.junit.as_mut().zip(case) {
            if case.name.is_empty() {
                case.name = console::printable(&report.suite).into();
            }
            report.cases.push(case);
        }
        console::print(&text)
    }

    fn summary(&self) -> Option<String> {
        let Role::Second { summary: Some(wording) } =
            self.list.as_ref().filter(|_| self.is_settled())?.role
        else {
            return None;
        };
        let part = |exit: Exit| {
            let count = self.exits.iter().filter(|&&other| other == exit).count();
            let remark = match self.vacuous {
                vacuous @ 1.. if exit == Exit::Yes => format!(" ({vacuous} vacuously)"),
                _ => String::new(),
            };
            (count > 0).then(|| format!("{count} {}{remark}", wording.of(exit)))
        };
        let parts: Vec<String> =
            [Exit::Yes, Exit::No, Exit::Unknown].into_iter().filter_map(part).collect();
        let number = self.reporter.index.map_or(String::new(), |index| format!("{index}: "));
        let noun = if self.count() == 1 { "requirement" } else { "requirements" };
        Some(format!("{number}{} {noun}: {}\n", self.count(), parts.join(", ")))
    }

    /// Prints all that are owed, with `unknown` for those that are not in hand.
    pub fn give_up(&mut self, reason: Reason) -> Result<(), Failure> {
        loop {
            self.print_due()?;
            if self.is_settled() {
                return Ok(());
            }
            let place = self.exits.len();
            self.hold(place, self.reporter(place).render_unknown(reason)?);
        }
    }

    /// Prints those that are in hand, and has the report say why the others are missing.
    pub fn fail(&mut self, failure: &Failure) {
        for answer in std::mem::take(&mut self.held).into_values() {
            let _ = self.print(answer);
        }
        if let Some(JunitFile { suite, cases, .. }) = &mut self.junit {
            cases.push(junit::error(suite, &failure.message()));
        }
    }

    /// Writes the report, if there is one, and says how to exit.
    pub fn close(&mut self) -> Exit {
        let save = |JunitFile { path, suite, cases }| junit::save(&path, &suite, cases);
        self.junit.take().map_or(Ok(()), save).map_or_else(Failure::report, |()| self.worst)
    }
}
