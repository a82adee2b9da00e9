//! Inclusion, and the questions that reduce to it.

use super::Outcome;
use super::pipeline::{ask, within_budget};
use crate::automaton::Word;
use crate::base::budget::Meter;
use crate::base::error::Error;
use crate::decide::options::Options;
use crate::decide::prepare::Prepared;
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
    ask(Sides::Included(a.into(), b.into()), Prepared::default(), options)
}

/// Decides whether `a` and `b` have the same words. [`Outcome::is_included`] means that each side is
/// included in the other; [`Outcome::accepted_by`] says which side accepts a counterexample.
pub fn equivalent<'a>(
    a: impl Into<Language<'a>>,
    b: impl Into<Language<'a>>,
    options: &Options,
) -> Result<Outcome, Error> {
    ask(Sides::Equivalent(a.into(), b.into()), Prepared::default(), options)
}

/// Decides whether `b` accepts every word; for a formula, whether it is valid. [`Outcome::is_included`] means yes.
/// A counterexample is a word that `b` rejects.
pub fn universal<'a>(b: impl Into<Language<'a>>, options: &Options) -> Result<Outcome, Error> {
    ask(Sides::Universal(b.into()), Prepared::default(), options)
}

/// Decides whether `a` accepts no word; for a formula, whether it is unsatisfiable. [`Outcome::is_included`] means
/// yes. A counterexample is a word that `a` accepts.
pub fn empty<'a>(a: impl Into<Language<'a>>, options: &Options) -> Result<Outcome, Error> {
    ask(Sides::Empty(a.into()), Prepared::default(), options)
}

/// Decides whether `a` accepts `word`. [`Outcome::is_included`] means yes. Otherwise the word itself is the
/// counterexample.
pub fn accepts<'a>(
    a: impl Into<Language<'a>>,
    word: &Word,
    options: &Options,
) -> Result<Outcome, Error> {
    // This is outside the budget, because running out of it must give `Unknown` and not an error.
    let overlay = Overlay::new(word, a.into(), options.conventions, &mut Meter::unlimited())?;
    let side = overlay.aligned();
    within_budget(options, |meter| {
        let mut conclusion = Conclusion::new(Verdict::Included, "membership");
        if !side.accepts(&overlay.word.letters, meter)? {
            conclusion.verdict = Verdict::NotIncluded(word.clone());
            conclusion.violated = side.violation(&overlay.word.letters, meter)?;
        }
        Ok(Outcome::new(conclusion, meter))
    })
}
