//! The commands that answer yes, no or unknown.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use flate2::Compression;
use flate2::read::GzEncoder;
use inclusion::ltl::{self, Language};
use inclusion::{Budget, Certificate, Claim, Options, Outcome, Trace, Warning, Word, WordText};

use crate::answers::{Answers, Opened};
use crate::arguments::{Drawing, Proving};
use crate::console::{self, Exit, Failure};
use crate::operand::{self, Subject};
use crate::report::Wording;
use crate::session::Session;
use crate::verbose;

/// What is asked of each automaton in the first file. `Other` and `Text` are arguments, and then what they
/// stand for.
pub enum Query<Other = PathBuf, Text = OsString> {
    Included(Other),
    Equivalent(Other),
    Universal,
    Empty,
    Accepts(Text),
}

/// The files that an answer may leave besides its verdict.
#[derive(Default)]
pub struct Keepsakes {
    dot: Option<PathBuf>,
    certificate: Option<PathBuf>,
}

impl Keepsakes {
    pub fn new(Drawing { dot }: Drawing, Proving { certificate }: Proving) -> Self {
        Self { dot, certificate }
    }
}

impl Query {
    fn read(self, session: &Session) -> Result<Query<Subject, WordText>, Failure> {
        Ok(match self {
            Self::Included(path) => Query::Included(session.read_operand(&path)?),
            Self::Equivalent(path) => Query::Equivalent(session.read_operand(&path)?),
            Self::Universal => Query::Universal,
            Self::Empty => Query::Empty,
            Self::Accepts(word) => Query::Accepts(session.read_word(&word)?),
        })
    }
}

impl Query<Subject, WordText> {
    fn wording(&self) -> Wording {
        match self {
            Self::Included(_) => Wording::Included,
            Self::Equivalent(_) => Wording::Equivalent,
            Self::Universal => Wording::Universal,
            Self::Empty => Wording::Empty,
            Self::Accepts(_) => Wording::Accepts,
        }
    }

    fn other(&self) -> Option<&Subject> {
        if let Self::Included(b) | Self::Equivalent(b) = self { Some(b) } else { None }
    }

    /// For an open word, its completion comes too.
    pub fn answer(
        &self,
        a: Language,
        options: &Options,
    ) -> Result<(Outcome, Option<Word>), inclusion::Error> {
        let outcome = match self {
            Self::Included(b) => ltl::check(a, b.language(), options),
            Self::Equivalent(b) => ltl::equivalent(a, b.language(), options),
            Self::Universal => ltl::universal(a, options),
            Self::Empty => ltl::empty(a, options),
            Self::Accepts(text) => {
                let completion = text.complete(a, options)?;
                let outcome = ltl::accepts(a, completion.word(), options)?;
                let is_chosen = completion.was_open() && outcome.is_included();
                return Ok((outcome, is_chosen.then(|| completion.word().clone())));
            }
        };
        Ok((outcome?, None))
    }

    fn claim<'a>(&'a self, a: Language<'a>) -> Result<Claim<'a>, Failure> {
        let Language::Automaton(a) = a else { return Err(operand::no_certificate()) };
        match self {
            Self::Included(Subject::Automaton(b)) => Ok(Claim::Included(a, b)),
            Self::Equivalent(Subject::Automaton(b)) => Ok(Claim::Equivalent(a, b)),
            Self::Universal => Ok(Claim::Universal(a)),
            Self::Empty => Ok(Claim::Empty(a)),
            _ => Err(operand::no_certificate()),
        }
    }

    fn trace(
        &self,
        a: Language,
        word: &Word,
        options: &Options,
    ) -> Result<Trace, inclusion::Error> {
        match self {
            Self::Included(b) | Self::Equivalent(b) => {
                inclusion::trace(a, b.language(), word, options)
            }
            _ => inclusion::trace_alone(a, word, options),
        }
    }
}

/// What is doubtful about two sides as a pair. A check finds that before it looks at its budget.
pub fn pair_warnings<'a>(
    a: impl Into<Language<'a>>,
    b: impl Into<Language<'a>>,
    options: &Options,
) -> Vec<Warning> {
    let without_time = options.clone().budget(Budget::new().timeout(Duration::ZERO));
    let outcome = verbose::unreported(|| ltl::check(a, b, &without_time));
    outcome.map_or(Vec::new(), |outcome| outcome.warnings().to_vec())
}

enum FirstOperand<'a> {
    Formula(Box<Subject>),
    Automata(Box<Opened<'a>>),
}

pub fn ask(
    session: &Session,
    path: &Path,
    question: Query,
    mut keepsakes: Keepsakes,
) -> Result<Exit, Failure> {
    if keepsakes.certificate.as_deref().is_some_and(|path| path == console::STANDARD_STREAM) {
        return Err(Failure::new(
            "the verdict goes to standard output, so `--certificate` needs a file",
        ));
    }
    Answers::give(session, |answers| {
        let mut first = match operand::is_formula(path) {
            true => FirstOperand::Formula(session.read_operand(path)?.into()),
            false => FirstOperand::Automata(answers.open(path)?.into()),
        };
        if keepsakes.certificate.is_some()
            && let FirstOperand::Automata(automata) = &mut first
            && automata.has_several()
        {
            let message = "a certificate is about one automaton, and this file holds several";
            return Err(Failure::new(format!("{}: {message}", path.display())));
        }
        let (question, options) = (question.read(session)?, session.options());
        let shared = question.other().map_or(&[][..], Subject::warnings);
        let mut answer = |a: Language, answers: &mut Answers| {
            answer(session, (&question, a), &options, &mut keepsakes, answers)
        };
        match first {
            FirstOperand::Formula(a) => {
                answers.only(shared, |answers| answer(a.language(), answers))
            }
            FirstOperand::Automata(automata) => {
                answers.each(*automata, shared, |a, answers| answer(a.into(), answers))
            }
        }
    })
}

fn answer(
    session: &Session,
    (question, a): (&Query<Subject, WordText>, Language),
    options: &Options,
    Keepsakes { dot, certificate }: &mut Keepsakes,
    answers: &mut Answers,
) -> Result<Exit, Failure> {
    // If the watchdog ends the check, there is no outcome to take these from.
    if let Some(b) = question.other().filter(|_| session.settings.json) {
        answers.list_warnings(&pair_warnings(a, b.language(), options));
    }
    let (outcome, completion) = match certificate {
        Some(_) => (inclusion::certify(question.claim(a)?, options)?, None),
        None => question.answer(a, options)?,
    };
    let reporter = answers.reporter();
    session.warn(outcome.warnings());
    let (engine, states) = (outcome.engine(), outcome.stats().product_states);
    tracing::info!("answered by {engine} after {states} product states");
    // The verdict is in hand, so the limits that may have run out meanwhile do not apply.
    let options = &options.clone().budget(Budget::new());
    let word = outcome.counterexample();
    let trace = word.filter(|_| session.settings.trace).and_then(|word| {
        let failed = |error: &inclusion::Error| {
            console::note(&format!("warning: there is no trace: {error}"))
        };
        question.trace(a, word, options).inspect_err(failed).ok()
    });
    if let Some(word) = word
        && let Some(path) = dot.take()
    {
        let b = question.other().map_or(a, Subject::language);
        let on_automaton = || ltl::draw_counterexample(a, b, word, options);
        console::save(&path, &trace.as_ref().map_or_else(on_automaton, |trace| Ok(trace.draw()))?)?;
    }
    if let Some((path, proof)) = certificate.as_deref().zip(outcome.certificate()) {
        save_certificate(path, proof)?;
    }
    reporter.print(question.wording(), &outcome, completion.as_ref(), trace.as_ref())
}

fn save_certificate(path: &Path, certificate: &Certificate) -> Result<(), Failure> {
    let text = certificate.to_string();
    if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("gz")) {
        console::save_from(path, GzEncoder::new(text.as_bytes(), Compression::fast()))
    } else {
        console::save(path, &text)
    }
}
