//! The commands that answer yes, no or unknown.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::time::Duration;

use flate2::Compression;
use flate2::read::GzEncoder;
use inclusion::ltl::{self, Language};
use inclusion::{Budget, Certificate, Claim, Options, Outcome, Side, Warning, Word};

use crate::answers::{Answers, Opened};
use crate::arguments::{Drawing, Proving};
use crate::console::{self, Exit, Failure};
use crate::operand::{self, Subject};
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
    fn read(self, session: &Session) -> Result<Query<Subject>, Failure> {
        Ok(match self {
            Self::Included(path) => Query::Included(session.read_operand(&path)?),
            Self::Equivalent(path) => Query::Equivalent(session.read_operand(&path)?),
            Self::Universal => Query::Universal,
            Self::Empty => Query::Empty,
            Self::Accepts(word) => Query::Accepts(word),
        })
    }
}

impl Query<Subject> {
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

    pub fn answer(&self, a: Language, options: &Options) -> Result<Outcome, inclusion::Error> {
        match self {
            Self::Included(b) => ltl::check(a, b.language(), options),
            Self::Equivalent(b) => ltl::equivalent(a, b.language(), options),
            Self::Universal => ltl::universal(a, options),
            Self::Empty => ltl::empty(a, options),
            Self::Accepts(word) => ltl::accepts(a, &ltl::parse_word(word, a)?, options),
        }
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

    fn draw(
        &self,
        a: Language,
        outcome: &Outcome,
        word: &Word,
        options: &Options,
    ) -> Result<String, inclusion::Error> {
        // The verdict is in hand, so the limits that may have run out meanwhile do not apply.
        let options = &options.clone().budget(Budget::new());
        let b = match self.other() {
            // A formula that rejects the word is not drawn, so it is not worth translating.
            Some(Subject::Formula(_)) if outcome.accepted_by() == Some(Side::Left) => a,
            other => other.map_or(a, Subject::language),
        };
        let [a, b] = [a, b].map(|side| match side {
            Language::Formula(formula) => ltl::translate(formula, options).map(Cow::Owned),
            Language::Automaton(automaton) => Ok(Cow::Borrowed(automaton)),
            _ => unreachable!("an operand is an automaton or a formula"),
        });
        inclusion::draw_counterexample(&*a?, &*b?, word, options)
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
        let formula = operand::is_formula(path).then(|| session.read_operand(path)).transpose()?;
        let mut automata = formula.is_none().then(|| answers.open(path)).transpose()?;
        if keepsakes.certificate.is_some() && automata.as_mut().is_some_and(Opened::has_several) {
            let message = "a certificate is about one automaton, and this file holds several";
            return Err(Failure::new(format!("{}: {message}", path.display())));
        }
        let (question, options) = (question.read(session)?, session.options());
        let shared = question.other().map_or(&[][..], Subject::warnings);
        let mut answer = |a: Language, answers: &mut Answers| {
            answer(session, (&question, a), &options, &mut keepsakes, answers)
        };
        match (formula, automata) {
            (Some(a), _) => answers.only(shared, |answers| answer(a.language(), answers)),
            (None, Some(automata)) => {
                answers.each(automata, shared, |a, answers| answer(a.into(), answers))
            }
            (None, None) => Ok(()),
        }
    })
}

fn answer(
    session: &Session,
    (question, a): (&Query<Subject>, Language),
    options: &Options,
    Keepsakes { dot, certificate }: &mut Keepsakes,
    answers: &mut Answers,
) -> Result<Exit, Failure> {
    // If the watchdog ends the check, there is no outcome to take these from.
    if let Some(b) = question.other().filter(|_| session.settings.json) {
        answers.list_warnings(&pair_warnings(a, b.language(), options));
    }
    let outcome = match certificate {
        Some(_) => inclusion::certify(question.claim(a)?, options)?,
        None => question.answer(a, options)?,
    };
    let reporter = answers.reporter();
    session.warn(outcome.warnings());
    let (engine, states) = (outcome.engine(), outcome.stats().product_states);
    tracing::info!("answered by {engine} after {states} product states");
    if let Some(word) = outcome.counterexample()
        && let Some(path) = dot.take()
    {
        console::save(&path, &question.draw(a, &outcome, word, options)?)?;
    }
    if let Some((path, proof)) = certificate.as_deref().zip(outcome.certificate()) {
        save_certificate(path, proof)?;
    }
    reporter.print(question.wording(), &outcome)
}

fn save_certificate(path: &Path, certificate: &Certificate) -> Result<(), Failure> {
    let text = certificate.to_string();
    if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("gz")) {
        console::save_from(path, GzEncoder::new(text.as_bytes(), Compression::fast()))
    } else {
        console::save(path, &text)
    }
}
