//! The commands that answer yes, no or unknown.

use std::path::{Path, PathBuf};
use std::time::Duration;

use flate2::Compression;
use flate2::read::GzEncoder;
use inclusion::{Automaton, Budget, Certificate, Claim, Options, Outcome, Warning, Word};

use crate::answers::Answers;
use crate::arguments::{Drawing, Proving};
use crate::console::{self, Exit, Failure};
use crate::report::Wording;
use crate::session::Session;
use crate::verbose;

/// What is asked of each automaton in the first file. `Other` is a path, and then what it holds.
pub enum Query<Other = PathBuf> {
    Included(Other),
    Equivalent(Other),
    Universal,
    Empty,
    Accepts(String),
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
    fn read(self, session: &Session) -> Result<Query<Automaton>, Failure> {
        Ok(match self {
            Self::Included(path) => Query::Included(session.read_one(&path)?),
            Self::Equivalent(path) => Query::Equivalent(session.read_one(&path)?),
            Self::Universal => Query::Universal,
            Self::Empty => Query::Empty,
            Self::Accepts(word) => Query::Accepts(word),
        })
    }
}

impl Query<Automaton> {
    fn wording(&self) -> Wording {
        match self {
            Self::Included(_) => Wording::Included,
            Self::Equivalent(_) => Wording::Equivalent,
            Self::Universal => Wording::Universal,
            Self::Empty => Wording::Empty,
            Self::Accepts(_) => Wording::Accepts,
        }
    }

    fn other(&self) -> Option<&Automaton> {
        if let Self::Included(b) | Self::Equivalent(b) = self { Some(b) } else { None }
    }

    pub fn answer(&self, a: &Automaton, options: &Options) -> Result<Outcome, inclusion::Error> {
        match self {
            Self::Included(b) => inclusion::check(a, b, options),
            Self::Equivalent(b) => inclusion::equivalent(a, b, options),
            Self::Universal => inclusion::universal(a, options),
            Self::Empty => inclusion::empty(a, options),
            Self::Accepts(word) => inclusion::accepts(a, &Word::parse(word, a)?, options),
        }
    }

    fn claim<'a>(&'a self, a: &'a Automaton) -> Option<Claim<'a>> {
        match self {
            Self::Included(b) => Some(Claim::Included(a, b)),
            Self::Equivalent(b) => Some(Claim::Equivalent(a, b)),
            Self::Universal => Some(Claim::Universal(a)),
            Self::Empty => Some(Claim::Empty(a)),
            Self::Accepts(_) => None,
        }
    }

    fn draw(
        &self,
        a: &Automaton,
        word: &Word,
        options: &Options,
    ) -> Result<String, inclusion::Error> {
        let b = self.other().unwrap_or(a);
        // The verdict is in hand, so the limits that may have run out meanwhile do not apply.
        inclusion::draw_counterexample(a, b, word, &options.clone().budget(Budget::new()))
    }
}

/// What is doubtful about two automata as a pair. A check finds that before it looks at its budget.
pub fn pair_warnings(a: &Automaton, b: &Automaton, options: &Options) -> Vec<Warning> {
    let without_time = options.clone().budget(Budget::new().timeout(Duration::ZERO));
    let outcome = verbose::unreported(|| inclusion::check(a, b, &without_time));
    outcome.map_or(Vec::new(), |outcome| outcome.warnings().to_vec())
}

pub fn ask(
    session: &Session,
    path: &Path,
    question: Query,
    Keepsakes { mut dot, certificate }: Keepsakes,
) -> Result<Exit, Failure> {
    if certificate.as_deref().is_some_and(|path| path == console::STANDARD_STREAM) {
        return Err(Failure::new(
            "the verdict goes to standard output, so `--certificate` needs a file",
        ));
    }
    Answers::give(session, |answers| {
        let mut automata = answers.open(path)?;
        if certificate.is_some() && automata.has_several() {
            let message = "a certificate is about one automaton, and this file holds several";
            return Err(Failure::new(format!("{}: {message}", path.display())));
        }
        let (question, options) = (question.read(session)?, session.options());
        let shared = question.other().map_or(&[][..], Automaton::warnings);
        answers.each(automata, shared, |a, answers| {
            // If the watchdog ends the check, there is no outcome to take these from.
            if let Some(b) = question.other().filter(|_| session.settings.json) {
                answers.list_warnings(&pair_warnings(a, b, &options));
            }
            let outcome = match question.claim(a).filter(|_| certificate.is_some()) {
                Some(claim) => inclusion::certify(claim, &options)?,
                None => question.answer(a, &options)?,
            };
            let reporter = answers.reporter();
            session.warn(outcome.warnings());
            let (engine, states) = (outcome.engine(), outcome.stats().product_states);
            tracing::info!("answered by {engine} after {states} product states");
            if let Some(word) = outcome.counterexample()
                && let Some(path) = dot.take()
            {
                console::save(&path, &question.draw(a, word, &options)?)?;
            }
            if let Some((path, proof)) = certificate.as_deref().zip(outcome.certificate()) {
                save_certificate(path, proof)?;
            }
            reporter.print(question.wording(), &outcome)
        })
    })
}

fn save_certificate(path: &Path, certificate: &Certificate) -> Result<(), Failure> {
    let text = certificate.to_string();
    if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("gz")) {
        console::save_from(path, GzEncoder::new(text.as_bytes(), Compression::fast()))
    } else {
        console::save(path, &text)
    }
}
