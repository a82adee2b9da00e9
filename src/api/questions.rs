//! Inclusion, and the questions that reduce to it.

use super::Outcome;
use super::road::{Request, under_budget};
use crate::automaton::Word;
use crate::base::budget::Meter;
use crate::base::error::Error;
use crate::decide::options::Options;
use crate::decide::{Conclusion, Verdict};
use crate::language::{Language, Overlay, Sides};

/// Decides whether every word of `a` is a word of `b`. Each side is an automaton, a formula or a circuit.
///
/// A budget that runs out gives [`Verdict::Unknown`]. An error means that the sides cannot be compared, or that
/// an input exceeds a fixed limit. If `b` is a formula, [`Outcome::violated_conjunct`] says which conjunct fails.
///
/// ```
/// use inclusion::{Builder, Ltl, Options, check};
///
/// let always = Builder::new(["a"]).initial(0).edge(0, &[("a", true)], 0, &[0]).build()?;
/// let anything = Builder::new(["a"]).initial(0).edge(0, &[], 0, &[0]).build()?;
/// let often: Ltl = "GF a".parse()?;
/// assert!(check(&always, &often, &Options::new())?.is_included());
/// let outcome = check(&anything, &always, &Options::new())?;
/// assert_eq!(outcome.counterexample().unwrap().to_string(), "cycle{!a}");
/// # Ok::<(), inclusion::Error>(())
/// ```
pub fn check<'a>(
    a: impl Into<Language<'a>>,
    b: impl Into<Language<'a>>,
    options: &Options,
) -> Result<Outcome, Error> {
    Request::new(Sides::Included(a.into(), b.into())).answer(options)
}

/// Decides whether `a` and `b` have the same words. [`Outcome::is_included`] means that each side is
/// included in the other; [`Outcome::accepted_by`] says which side accepts a counterexample.
pub fn equivalent<'a>(
    a: impl Into<Language<'a>>,
    b: impl Into<Language<'a>>,
    options: &Options,
) -> Result<Outcome, Error> {
    Request::new(Sides::Equivalent(a.into(), b.into())).answer(options)
}

/// Decides whether `b` accepts every word; for a formula, whether it is valid. [`Outcome::is_included`] means yes.
/// A counterexample is a word that `b` rejects.
pub fn universal<'a>(b: impl Into<Language<'a>>, options: &Options) -> Result<Outcome, Error> {
    Request::new(Sides::Universal(b.into())).answer(options)
}

/// Decides whether `a` accepts no word; for a formula, whether it is unsatisfiable. [`Outcome::is_included`] means
/// yes. A counterexample is a word that `a` accepts.
pub fn empty<'a>(a: impl Into<Language<'a>>, options: &Options) -> Result<Outcome, Error> {
    Request::new(Sides::Empty(a.into())).answer(options)
}

/// Decides whether `a` accepts `word`. [`Outcome::is_included`] means yes. Otherwise the word itself is the
/// counterexample.
pub fn accepts<'a>(
    a: impl Into<Language<'a>>,
    word: &Word,
    options: &Options,
) -> Result<Outcome, Error> {
    // Outside the budget, whose end must give "unknown" and not an error.
    let overlay = Overlay::new(word, a.into(), options.conventions, &mut Meter::unlimited())?;
    let (side, letters, by) = (overlay.aligned(), &overlay.word.letters, "membership");
    under_budget(options, |meter| {
        if side.accepts(letters, meter)? {
            return Ok(Conclusion::new(Verdict::Included, by));
        }
        let violated = side.violation(letters, meter)?;
        Ok(Conclusion { violated, ..Conclusion::new(Verdict::NotIncluded(word.clone()), by) })
    })
}
