//! The commands that answer yes, no or unknown.

use std::path::{Path, PathBuf};

use inclusion::{Automaton, Options, Outcome, Word};

use crate::console::{self, Exit, Failure};
use crate::report::{Kind, Reporter};
use crate::session::Session;

/// What is asked of each automaton in the first file. `Other` is a path, and then what it holds.
pub enum Question<Other = PathBuf> {
    Included(Other),
    Equivalent(Other),
    Universal,
    Empty,
    Accepts(String),
}

impl Question {
    fn read(self, session: &Session) -> Result<Question<Automaton>, Failure> {
        Ok(match self {
            Self::Included(path) => Question::Included(session.read_one(&path)?),
            Self::Equivalent(path) => Question::Equivalent(session.read_one(&path)?),
            Self::Universal => Question::Universal,
            Self::Empty => Question::Empty,
            Self::Accepts(word) => Question::Accepts(word),
        })
    }
}

impl Question<Automaton> {
    fn kind(&self) -> Kind {
        match self {
            Self::Included(_) => Kind::Included,
            Self::Equivalent(_) => Kind::Equivalent,
            Self::Universal => Kind::Universal,
            Self::Empty => Kind::Empty,
            Self::Accepts(_) => Kind::Accepts,
        }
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

    fn draw(
        &self,
        a: &Automaton,
        word: &Word,
        options: &Options,
    ) -> Result<String, inclusion::Error> {
        let b = if let Self::Included(b) | Self::Equivalent(b) = self { b } else { a };
        // The verdict is in hand, so the limits that may have run out meanwhile do not apply.
        inclusion::draw_counterexample(
            a,
            b,
            word,
            &options.clone().budget(inclusion::Budget::new()),
        )
    }
}

pub fn ask(
    session: &Session,
    path: &Path,
    question: Question,
    mut dot: Option<PathBuf>,
) -> Result<Exit, Failure> {
    session.answering(|| {
        let automata = session.read_all(path)?;
        let question = question.read(session)?;
        let (options, reporter) =
            (session.options(), Reporter::new(session, question.kind(), automata.len() > 1));
        let mut worst = Exit::Yes;
        for (index, a) in automata.iter().enumerate() {
            *session.watchdog.last_words() =
                Some(reporter.last_words(index..automata.len(), worst));
            let outcome = question.answer(a, &options)?;
            session.watchdog.last_words().take();
            session.warn(outcome.warnings());
            session.tell(|| {
                format!(
                    "answered by {} after {} product states",
                    outcome.engine(),
                    outcome.stats().product_states
                )
            });
            if let Some(word) = outcome.counterexample()
                && let Some(path) = dot.take()
            {
                console::save(&path, &question.draw(a, word, &options)?)?;
            }
            worst = worst.max(reporter.print(index, &outcome)?);
        }
        Ok(worst)
    })
}
