//! Inclusion, and the questions that reduce to it.

use super::Outcome;
use super::road::{Request, under_budget};
use crate::automaton::Word;
use crate::base::budget::Meter;
use crate::base::error::Error;
use crate::decide::options::{MethodName, Options};
use crate::decide::{Conclusion, Verdict};
use crate::language::{Language, Overlay, Sides};

/// As [`check`](crate::check()). A formula on the right is negated, and only as much of its automaton is
/// built as the left side reaches. [`Outcome::violated_conjunct`] says which of its conjuncts fails.
pub fn check<'a>(
    a: impl Into<Language<'a>>,
    b: impl Into<Language<'a>>,
    options: &Options,
) -> Result<Outcome, Error> {
    Request::new(Sides::Included(a.into(), b.into())).answer(options)
}

/// As [`equivalent`](crate::equivalent).
pub fn equivalent<'a>(
    a: impl Into<Language<'a>>,
    b: impl Into<Language<'a>>,
    options: &Options,
) -> Result<Outcome, Error> {
    Request::new(Sides::Equivalent(a.into(), b.into())).answer(options)
}

/// As [`universal`](crate::universal): whether a formula is valid.
pub fn universal<'a>(b: impl Into<Language<'a>>, options: &Options) -> Result<Outcome, Error> {
    Request::new(Sides::Universal(b.into())).answer(options)
}

/// As [`empty`](crate::empty): whether a formula is unsatisfiable.
pub fn empty<'a>(a: impl Into<Language<'a>>, options: &Options) -> Result<Outcome, Error> {
    Request::new(Sides::Empty(a.into())).answer(options)
}

/// As [`accepts`](crate::accepts). A formula is evaluated, not translated.
pub fn accepts<'a>(
    a: impl Into<Language<'a>>,
    word: &Word,
    options: &Options,
) -> Result<Outcome, Error> {
    // Outside the budget, whose end must give "unknown" and not an error.
    let overlay = Overlay::new(word, a.into(), options.conventions, &mut Meter::unlimited())?;
    let (side, letters, by) = (overlay.aligned(), &overlay.word.letters, MethodName("membership"));
    under_budget(options, |meter| {
        if side.accepts(letters, meter)? {
            return Ok(Conclusion::new(Verdict::Included, by));
        }
        let violated = side.violation(letters, meter)?;
        Ok(Conclusion { violated, ..Conclusion::new(Verdict::NotIncluded(word.clone()), by) })
    })
}

/// As [`Word::parse`]: each letter must give a value to every proposition of a formula.
pub fn parse_word<'a>(text: &str, language: impl Into<Language<'a>>) -> Result<Word, Error> {
    Word::parse_for(text, language.into())
}
