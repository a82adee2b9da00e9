//! The five questions.

use std::ffi::OsString;
use std::path::PathBuf;

use inclusion::{Claim, Language};
use inclusion::{Completion, Options, Outcome, Trace, Word, WordText};

use crate::output::console::Failure;
use crate::output::report::Wording;

/// What is asked of each automaton in the first file. `Other` and `Text` are arguments, and then what they
/// stand for.
#[derive(Clone, Copy)]
pub enum Query<Other = PathBuf, Text = OsString> {
    Included(Other),
    Equivalent(Other),
    Universal,
    Empty,
    Accepts(Text),
}

impl<Other, Text> Query<Other, Text> {
    pub fn other(&self) -> Option<&Other> {
        if let Self::Included(b) | Self::Equivalent(b) = self { Some(b) } else { None }
    }

    /// The same question about something else, where it has another side.
    pub fn about<'a, T>(&'a self, other: impl FnOnce(&'a Other) -> T) -> Query<T, &'a Text> {
        match self {
            Self::Included(b) => Query::Included(other(b)),
            Self::Equivalent(b) => Query::Equivalent(other(b)),
            Self::Universal => Query::Universal,
            Self::Empty => Query::Empty,
            Self::Accepts(text) => Query::Accepts(text),
        }
    }

    pub fn wording(&self) -> Wording {
        match self {
            Self::Included(_) => Wording::Included,
            Self::Equivalent(_) => Wording::Equivalent,
            Self::Universal => Wording::Universal,
            Self::Empty => Wording::Empty,
            Self::Accepts(_) => Wording::Accepts,
        }
    }
}

impl<'a> Query<Language<'a>, &WordText> {
    /// For a word, its completion comes too.
    pub fn answer(
        &self,
        a: Language,
        options: &Options,
    ) -> Result<(Outcome, Option<Completion>), inclusion::Error> {
        let outcome = match self {
            Self::Included(b) => inclusion::check(a, *b, options),
            Self::Equivalent(b) => inclusion::equivalent(a, *b, options),
            Self::Universal => inclusion::universal(a, options),
            Self::Empty => inclusion::empty(a, options),
            Self::Accepts(text) => {
                let completion = text.complete(a, options)?;
                return Ok((inclusion::accepts(a, completion.word(), options)?, Some(completion)));
            }
        };
        Ok((outcome?, None))
    }

    pub fn claim(&'a self, a: &'a Language<'a>) -> Result<Claim<'a>, Failure> {
        match self {
            Self::Included(b) => Ok(Claim::Included(a, b)),
            Self::Equivalent(b) => Ok(Claim::Equivalent(a, b)),
            Self::Universal => Ok(Claim::Universal(a)),
            Self::Empty => Ok(Claim::Empty(a)),
            Self::Accepts(_) => Err(Failure::new("a word gets no certificate")),
        }
    }

    pub fn trace(
        &self,
        a: Language,
        word: &Word,
        options: &Options,
    ) -> Result<Trace, inclusion::Error> {
        match self {
            Self::Included(b) | Self::Equivalent(b) => inclusion::trace(a, *b, word, options),
            _ => inclusion::trace(a, None, word, options),
        }
    }
}
