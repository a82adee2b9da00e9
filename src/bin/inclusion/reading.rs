//! How a session reads its operands, each by what it holds.

use std::ffi::OsStr;
use std::path::Path;

use inclusion::{Automaton, Certificate, Circuit, Content, Requirements, WordText};

use crate::input::automata::{Input, Source};
use crate::input::operand::{self, Subject};
use crate::output::console::{Failure, STANDARD_STREAM};
use crate::session::Session;

/// Beside reading this many bytes, starting the watchdog costs nothing.
const LARGE_FILE: u64 = 1 << 20;

/// An operand, of which automata are yet to be read.
pub enum Operand {
    Automata(Box<Source>),
    Formulas(Requirements),
    Circuit(Box<Circuit>),
}

impl Session {
    pub fn open(&self, path: &Path) -> Result<Operand, Failure> {
        let list = if operand::inline_formula(path).is_some() {
            operand::inline_formulas(path).try_for_each(operand::refuse_file_name)?;
            operand::read_inline(path, &self.budget())?
        } else {
            let mut source = self.source(path)?.within(self.untimed_budget());
            match source.content()? {
                Content::Formulas => source.within(self.budget()).formulas(&self.settings)?,
                Content::Circuit => {
                    let circuit = source.within(self.budget()).circuit(path)?;
                    self.warn(circuit.warnings());
                    return Ok(Operand::Circuit(circuit.into()));
                }
                _ => return Ok(Operand::Automata(source.into())),
            }
        };
        self.has_read_tlsf.update(|before| before || list[0].formula().is_tlsf());
        self.warn(list.iter().flat_map(|requirement| requirement.formula().warnings()));
        Ok(Operand::Formulas(list))
    }

    /// The formulas of a list or, under `--conjoin`, their conjunction.
    pub fn formulas(&self, list: &Requirements) -> Result<Vec<Subject>, Failure> {
        let formulas = match self.settings.conjoin {
            true => vec![list.conjunction()?],
            false => list.iter().map(|requirement| requirement.formula().clone()).collect(),
        };
        Ok(formulas.into_iter().map(|formula| Subject::Formula(formula.into())).collect())
    }

    /// The one language that the operand at `path` must be.
    pub fn only(&self, operand: Operand, path: &Path) -> Result<Subject, Failure> {
        match operand {
            Operand::Automata(source) => {
                source.within(self.budget()).automaton(path, &self.warner).map(Subject::from)
            }
            Operand::Circuit(circuit) => Ok(Subject::Circuit(circuit)),
            Operand::Formulas(list) => match <[Subject; 1]>::try_from(self.formulas(&list)?) {
                Ok([only]) => Ok(only),
                Err(several) => Err(Failure::new(format!(
                    "{}: this is a list of {} formulas, where one is expected; `--conjoin` takes them together",
                    operand::shown(path).display(),
                    several.len()
                ))),
            },
        }
    }

    pub fn read_operand(&self, path: &Path) -> Result<Subject, Failure> {
        self.only(self.open(path)?, path)
    }

    /// A formula is translated, and a circuit unfolded.
    pub fn read_one(&self, path: &Path) -> Result<Automaton, Failure> {
        self.automaton(self.read_operand(path)?)
            .inspect(|automaton| self.warn(automaton.warnings()))
    }

    fn automaton(&self, subject: Subject) -> Result<Automaton, Failure> {
        subject.into_automaton(&self.reading_options())
    }

    pub fn stream<'a>(&'a self, path: &'a Path) -> Result<Input<'a>, Failure> {
        self.automata(self.open(path)?, path)
    }

    /// The automata of the operand at `path`, as they arrive. Time and Ctrl-C are left to the watchdog, so that
    /// what follows a check that they ended can still be read and be given its `unknown`.
    pub fn automata<'a>(&'a self, operand: Operand, path: &'a Path) -> Result<Input<'a>, Failure> {
        let Self { warner, watchdog, .. } = self;
        let subjects = match operand {
            Operand::Automata(source) => return Ok(Input::new(*source, path, warner, watchdog)),
            Operand::Formulas(list) => self.formulas(&list)?,
            Operand::Circuit(circuit) => vec![Subject::Circuit(circuit)],
        };
        let each = subjects.into_iter().map(|subject| self.automaton(subject));
        Ok(Input::of_translations(each, operand::shown(path), warner, watchdog))
    }

    /// Every word has a brace, so an argument without one names a file, if there is such.
    pub fn read_word(&self, argument: &OsStr) -> Result<WordText, Failure> {
        let (path, text) = (Path::new(argument), argument.to_string_lossy());
        operand::refuse_formula(path, "a word")?;
        let looks_like_path = text.contains('/') && !text.contains([';', '&', '"']);
        if path != STANDARD_STREAM && (text.contains('{') || !(path.exists() || looks_like_path)) {
            return Ok(WordText::new(text));
        }
        self.source(path)?.word()
    }

    pub fn read_certificate(&self, path: &Path) -> Result<Certificate, Failure> {
        operand::refuse_formula(path, "a certificate")?;
        self.source(path)?.certificate(path)
    }

    fn source(&self, path: &Path) -> Result<Source, Failure> {
        let is_stdin = path == STANDARD_STREAM;
        if is_stdin && self.has_read_stdin.replace(true) {
            return Err(Failure::new("standard input can stand for only one file"));
        }
        let file = path.metadata().ok().filter(|metadata| metadata.is_file() && !is_stdin);
        // Only a limit that was asked for is worth a thread for a pipe, which may hold next to nothing.
        if file.map_or(self.limits.are_explicit(), |file| file.len() >= LARGE_FILE) {
            self.watchdog.start();
        }
        Source::open(path, self.budget())
    }
}
