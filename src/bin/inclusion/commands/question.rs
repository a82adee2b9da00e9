//! The commands that answer yes, no or unknown.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use inclusion::ltl::{self, Language};
use inclusion::{
    Budget, Claim, Completion, ErrorKind, Options, Outcome, Trace, Warning, Word, WordText,
};

use crate::answers::{Answers, Opened};
use crate::arguments::{Drawing, Proving};
use crate::input::operand::{self, Subject};
use crate::output::console::{self, Exit, Failure};
use crate::output::files::OutputPath;
use crate::output::identity::FilesInUse;
use crate::output::report::Wording;
use crate::output::verbose;
use crate::session::Session;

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
struct OutputFiles {
    dot: Option<OutputPath>,
    certificate: Option<OutputPath>,
}

impl OutputFiles {
    fn check(
        (Drawing { dot }, Proving { certificate }): (Drawing, Proving),
        inputs: [Option<&Path>; 2],
    ) -> Result<Self, Failure> {
        if certificate.as_deref().is_some_and(|path| path == console::STANDARD_STREAM) {
            return Err(Failure::new(
                "the verdict goes to standard output, so `--certificate` needs a file",
            ));
        }
        // The two may be one file, since no verdict has both.
        let check = |option, path: PathBuf| {
            FilesInUse::reading(inputs.into_iter().flatten()).spare(option, &path)?;
            OutputPath::check(Some(&path))
        };
        Ok(Self {
            dot: dot.map(|path| check("--dot", path)).transpose()?,
            certificate: certificate.map(|path| check("--certificate", path)).transpose()?,
        })
    }
}

impl<Other, Text> Query<Other, Text> {
    fn other(&self) -> Option<&Other> {
        if let Self::Included(b) | Self::Equivalent(b) = self { Some(b) } else { None }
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

    /// For a word, its completion comes too.
    pub fn answer(
        &self,
        a: Language,
        options: &Options,
    ) -> Result<(Outcome, Option<Completion>), inclusion::Error> {
        let outcome = match self {
            Self::Included(b) => ltl::check(a, b.language(), options),
            Self::Equivalent(b) => ltl::equivalent(a, b.language(), options),
            Self::Universal => ltl::universal(a, options),
            Self::Empty => ltl::empty(a, options),
            Self::Accepts(text) => {
                let completion = text.complete(a, options)?;
                return Ok((ltl::accepts(a, completion.word(), options)?, Some(completion)));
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
    files: (Drawing, Proving),
) -> Result<Exit, Failure> {
    let mut output_files =
        OutputFiles::check(files, [Some(path), question.other().map(PathBuf::as_path)])?;
    Answers::give(session, |answers| {
        let mut first = match operand::is_formula(path) {
            true => FirstOperand::Formula(session.read_operand(path)?.into()),
            false => FirstOperand::Automata(answers.open(path)?.into()),
        };
        if output_files.certificate.is_some()
            && let FirstOperand::Automata(automata) = &mut first
            && automata.has_several()
        {
            let message = "a certificate is about one automaton, and this file holds several";
            return Err(Failure::new(format!("{}: {message}", path.display())));
        }
        let (question, options) = (question.read(session)?, session.options());
        let shared = question.other().map_or(&[][..], Subject::warnings);
        let mut answer = |a: Language, answers: &mut Answers| {
            answer(session, (&question, a), &options, &mut output_files, answers)
        };
        match first {
            FirstOperand::Formula(a) => answers
                .only(a.warnings().iter().chain(shared), |answers| answer(a.language(), answers)),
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
    OutputFiles { dot, certificate }: &mut OutputFiles,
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
    let doubts = completion.iter().flat_map(Completion::warnings).chain(outcome.warnings());
    let reporter = answers.reporter_with(doubts.clone()).clone();
    session.warn(doubts);
    let (engine, states) = (outcome.engine(), outcome.stats().product_states);
    tracing::info!("answered by {engine} after {states} product states");
    let chosen = completion.as_ref().filter(|word| word.was_open() && outcome.is_included());
    let render = |trace: Option<&Trace>| {
        reporter.render(question.wording(), &outcome, chosen.map(Completion::word), trace)
    };
    let (mut text, exit) = render(None)?;
    // The verdict is in hand, and no limit or failure from here on may cost it.
    let mut saved = Ok(());
    if let Some(word) = outcome.counterexample().filter(|_| session.settings.trace || dot.is_some())
    {
        answers.owe_verdict(text.clone(), exit, if dot.is_some() { "picture" } else { "trace" });
        let options = &session.after_verdict(options);
        let trace = session.settings.trace.then(|| question.trace(a, word, options));
        let trace =
            trace.and_then(|trace| trace.inspect_err(|error| warn_of_lack("trace", error)).ok());
        if trace.is_some() {
            text = render(trace.as_ref())?.0;
        }
        let b = question.other().map_or(a, Subject::language);
        let on_automaton = || ltl::draw_counterexample(a, b, word, options);
        let picture = dot
            .take()
            .map(|path| (path, trace.as_ref().map_or_else(on_automaton, |trace| Ok(trace.draw()))));
        session.watchdog.stand_down();
        match picture {
            Some((path, Ok(picture))) => saved = path.save(&picture),
            Some((_, Err(error))) if matches!(error.kind(), ErrorKind::Stopped(_)) => {
                warn_of_lack("picture", &error)
            }
            Some((_, Err(error))) => saved = Err(error.into()),
            None => {}
        }
    }
    if let Some((path, proof)) = certificate.as_ref().zip(outcome.certificate()) {
        saved = path.save(&proof.to_string());
    }
    console::print(&text)?;
    Ok(saved.map_or_else(Failure::report, |()| exit))
}

fn warn_of_lack(what: &str, cause: &inclusion::Error) {
    console::warn_of(&format!("there is no {what}: {cause}"));
}
