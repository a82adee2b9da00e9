//! Reads operands: automata, formulas, circuits, words and certificates.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use inclusion::{
    Automaton, Certificate, Circuit, Content, HyperLtl, Options, OwnedLanguage, Reader,
    Requirements, Stream, WordText,
};
use tracing::{Span, info, info_span};

use crate::operand::Operand;
use crate::output::console::{Failure, STANDARD_STREAM};
use crate::session::Session;

/// Compared with reading a file of this many bytes, starting the watchdog costs nothing.
const LARGE_FILE: u64 = 1 << 20;
/// From this size on, a file causes more page faults than preparing the heap costs.
const MEDIUM_FILE: u64 = 1 << 12;

/// An opened operand. Automata are read later, one at a time.
pub enum Input {
    Automata(Box<Reader<File>>),
    Formulas(Requirements),
    Circuit(Arc<Circuit>),
}

impl Session {
    pub fn open(&self, operand: &Operand) -> Result<Input, Failure> {
        let list = match operand {
            Operand::Formulas(texts) => self.parse_formulas(texts)?,
            Operand::File(path) => {
                // The watchdog enforces the timeout and Ctrl-C on a stream, so that the automata
                // after a stopped check can still be read and be answered with `unknown`.
                let mut reader = self.reader(path)?.budget(self.untimed_budget());
                match reader.content()? {
                    Content::Formulas => {
                        reader = reader.convert_to_target(self.settings.convert_to_target);
                        for (name, value) in &self.settings.parameter {
                            reader = reader.parameter(name, *value);
                        }
                        reader.budget(self.budget()).requirements()?
                    }
                    Content::Circuit => {
                        let _span = reading(operand).entered();
                        let circuit = reader.budget(self.budget()).circuit()?;
                        self.warn(circuit.warnings());
                        return Ok(Input::Circuit(circuit.into()));
                    }
                    _ => return Ok(Input::Automata(reader.into())),
                }
            }
        };
        self.has_read_tlsf.update(|before| before || list[0].formula().is_tlsf());
        self.warn(list.iter().flat_map(|requirement| requirement.formula().warnings()));
        Ok(Input::Formulas(list))
    }

    fn parse_formulas(&self, texts: &[String]) -> Result<Requirements, Failure> {
        let parse = |text: &str, name: &str| {
            refuse_file_name(text)?;
            Ok(Reader::new(text.as_bytes()).name(name).budget(self.budget()).requirements()?)
        };
        if let [text] = texts {
            return parse(text, "<formula>");
        }
        let mut all = Vec::new();
        for (text, number) in texts.iter().zip(1..) {
            all.extend_from_slice(&parse(text, &format!("<formula {number}>"))?);
        }
        Ok(all.into_iter().collect())
    }

    /// The formulas of a list or, under `--conjoin`, their conjunction.
    pub fn formulas(&self, list: &Requirements) -> Result<Vec<OwnedLanguage>, Failure> {
        if self.settings.conjoin {
            return Ok(vec![list.conjunction()?.into()]);
        }
        Ok(list.iter().map(|requirement| requirement.formula().clone().into()).collect())
    }

    /// Reads an operand that must hold a single automaton, formula or circuit.
    pub fn read(&self, operand: &Operand) -> Result<OwnedLanguage, Failure> {
        self.single(self.open(operand)?, operand)
    }

    /// Like [`Self::read`], for an operand that is already open.
    pub fn single(&self, input: Input, operand: &Operand) -> Result<OwnedLanguage, Failure> {
        match input {
            Input::Automata(reader) => {
                let automaton = reading(operand).in_scope(|| reader.budget(self.budget()).one())?;
                self.announce(operand, &automaton);
                Ok(automaton.into())
            }
            Input::Circuit(circuit) => Ok(OwnedLanguage::Circuit(circuit)),
            Input::Formulas(list) => match <[_; 1]>::try_from(self.formulas(&list)?) {
                Ok([formula]) => Ok(formula),
                Err(several) => Err(Failure::new(format!(
                    "{}: this is a list of {} formulas, where one is expected; `--conjoin` takes them together",
                    operand.name(),
                    several.len()
                ))),
            },
        }
    }

    /// Like [`Self::single`], and converts a formula or a circuit to an automaton.
    pub fn single_automaton(&self, input: Input, operand: &Operand) -> Result<Automaton, Failure> {
        let automaton = into_automaton(self.single(input, operand)?, &self.reading_options())?;
        self.warn(automaton.warnings());
        Ok(automaton)
    }

    /// The automata of an open operand. Formulas and circuits are converted.
    pub fn automata<'a>(
        &'a self,
        input: Input,
        operand: &'a Operand,
    ) -> Result<Automata<'a>, Failure> {
        let source = match input {
            Input::Automata(reader) => Source::Stream(reader.stream().into()),
            Input::Formulas(list) => Source::Converted(self.formulas(&list)?.into_iter()),
            Input::Circuit(one) => Source::Converted(vec![OwnedLanguage::Circuit(one)].into_iter()),
        };
        let is_regular = |path: &Path| {
            if path == STANDARD_STREAM { "/dev/stdin".as_ref() } else { path }.is_file()
        };
        Ok(Automata {
            session: self,
            operand,
            may_block: matches!(source, Source::Stream(_))
                && !operand.path().is_some_and(is_regular),
            source,
            has_begun: false,
            has_ended: false,
            span: reading(operand),
        })
    }

    /// The operand is the word itself, or a file that holds it. Every word has a brace.
    pub fn read_word(&self, operand: &Operand) -> Result<WordText, Failure> {
        let path = operand.expect_path("a word")?;
        let text = path.to_string_lossy();
        let looks_like_path = text.contains('/') && !text.contains([';', '&', '"']);
        if path == STANDARD_STREAM || !text.contains('{') && (looks_like_path || path.exists()) {
            return Ok(self.reader(path)?.word()?);
        }
        Ok(WordText::new(text))
    }

    /// The operand is a file, or the property itself after `-f`.
    pub fn read_property(&self, operand: &Operand) -> Result<HyperLtl, Failure> {
        Ok(match operand {
            Operand::File(path) => self.reader(path)?.hyper_ltl()?,
            Operand::Formulas(texts) => {
                refuse_file_name(&texts[0])?;
                Reader::new(texts[0].as_bytes())
                    .name("<property>")
                    .budget(self.budget())
                    .hyper_ltl()?
            }
        })
    }

    pub fn read_certificate(&self, operand: &Operand) -> Result<Certificate, Failure> {
        let reader = self.reader(operand.expect_path("a certificate")?)?;
        Ok(reading(operand).in_scope(|| reader.certificate())?)
    }

    fn reader(&self, path: &Path) -> Result<Reader<File>, Failure> {
        let is_stdin = path == STANDARD_STREAM;
        if is_stdin && self.has_read_stdin.replace(true) {
            return Err(Failure::new("standard input can stand for only one file"));
        }
        // A pipe may hold next to nothing, so it is worth a thread only under an explicit limit.
        let file = path.metadata().ok().filter(|metadata| metadata.is_file() && !is_stdin);
        if file.as_ref().is_some_and(|file| file.len() >= MEDIUM_FILE) {
            self.limits.prepare_heap();
        }
        if file.map_or(self.limits.are_explicit(), |file| file.len() >= LARGE_FILE) {
            self.watchdog.start();
        }
        let reader = if is_stdin {
            Reader::new(stdin().map_err(|cause| Failure::of_file(path, "read", cause))?)
                .name("<stdin>")
        } else {
            Reader::open(path)?
        };
        Ok(reader.budget(self.budget()))
    }

    fn announce(&self, operand: &Operand, automaton: &Automaton) {
        self.warn(automaton.warnings());
        let (states, edges) = (automaton.state_count(), automaton.edge_count());
        info!("read {}: {states} states, {edges} edges", operand.name());
    }
}

/// Yields the automata of an operand as they arrive, prints their warnings, and ends after an error.
pub struct Automata<'a> {
    session: &'a Session,
    operand: &'a Operand,
    source: Source,
    /// Whether a read may wait forever, as it may on a pipe.
    pub may_block: bool,
    has_begun: bool,
    has_ended: bool,
    /// Closed when the source has ended.
    span: Span,
}

enum Source {
    Stream(Box<Stream<File>>),
    /// Formulas or a circuit, each converted when its turn comes.
    Converted(std::vec::IntoIter<OwnedLanguage>),
}

impl Automata<'_> {
    /// The first automaton. A source without one is an error.
    pub fn first(&mut self) -> Result<Automaton, Failure> {
        self.next().expect("a stream begins with an automaton or an error")
    }

    /// Blocks until another automaton begins, even a malformed one, or the input ends.
    pub fn has_more(&mut self) -> bool {
        let has_more = self.span.in_scope(|| match &mut self.source {
            Source::Stream(stream) => stream.has_more(),
            Source::Converted(rest) => rest.len() > 0,
        });
        if !has_more {
            self.has_ended = true;
            self.span = Span::none();
        }
        has_more
    }

    /// Whether an automaton has been dropped because of an `--ABORT--`.
    pub fn has_aborted(&self) -> bool {
        matches!(&self.source, Source::Stream(stream) if stream.aborted() > 0)
    }
}

impl Iterator for Automata<'_> {
    type Item = Result<Automaton, Failure>;

    fn next(&mut self) -> Option<Self::Item> {
        // After the first automaton Ctrl-C only sets a flag, which a blocked read would not see.
        // A file with a single automaton needs no thread.
        if self.has_begun && !self.has_ended && (self.may_block || self.has_more()) {
            self.session.watchdog.start();
        }
        self.has_begun = true;
        let automaton = self.span.in_scope(|| match &mut self.source {
            Source::Stream(stream) => Some(stream.next()?.map_err(Failure::from)),
            Source::Converted(rest) => {
                Some(into_automaton(rest.next()?, &self.session.reading_options()))
            }
        })?;
        Some(automaton.inspect(|automaton| self.session.announce(self.operand, automaton)))
    }
}

fn into_automaton(language: OwnedLanguage, options: &Options) -> Result<Automaton, Failure> {
    match language {
        OwnedLanguage::Automaton(automaton) => Ok(Arc::unwrap_or_clone(automaton)),
        _ => Ok(inclusion::translate(&language, options)?),
    }
}

/// Standard input as a file, so that all readers have one type.
pub fn stdin() -> std::io::Result<File> {
    same_file::Handle::stdin()?.as_file().try_clone()
}

/// Refuses a file name after `-f`, which would be read as one proposition.
fn refuse_file_name(formula: &str) -> Result<(), Failure> {
    let is_constant = ["true", "false", "0", "1"].contains(&formula);
    let has_extension = [".ltl", ".csv", ".tsv", ".tlsf", ".hoa", ".hq", ".hp"]
        .iter()
        .any(|extension| formula.ends_with(extension));
    if !is_constant && (has_extension || Path::new(formula).is_file()) {
        return Err(Failure::new(format!(
            "`-f {formula}` names a file, but `-f` takes a formula; leave out the `-f`, or put the formula in parentheses"
        )));
    }
    Ok(())
}

fn reading(operand: &Operand) -> Span {
    info_span!("reading", file = %operand.name())
}
