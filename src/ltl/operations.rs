//! Automata and explanations for formulas.

use std::borrow::Cow;

use crate::automaton::{Automaton, Word};
use crate::budget::Meter;
use crate::check::{Language, Matching, Opponent};
use crate::error::Error;
use crate::explanation::{self, Explanation};
use crate::operation as automata;
use crate::options::Options;
use crate::prepare::slips;
use crate::temporal::{Ltl, intersection};

/// A generalized Büchi automaton for the words of which the formula is true. It is trim, and
/// [`reduce`](crate::reduce) may make it smaller.
pub fn translate(formula: &Ltl, options: &Options) -> Result<Automaton, Error> {
    let meter = &mut Meter::new(&options.budget);
    let warnings = slips(formula, None).into_iter().map(Error::into_warning).collect();
    Ok(Automaton { warnings, ..formula.translation(options.tuning.rewriting, meter)? })
}

/// As [`complement`](crate::complement()). A formula is negated and translated.
pub fn complement<'a>(b: impl Into<Language<'a>>, options: &Options) -> Result<Automaton, Error> {
    match b.into() {
        Language::Automaton(automaton) => automata::complement(automaton, options),
        Language::Formula(formula) => {
            let options = &options.started();
            let translation = translate(&formula.negation(), options)?;
            let mut result = automata::reduce(&translation, options)?;
            result.warnings.extend(translation.warnings);
            Ok(result)
        }
    }
}

/// As [`difference`](crate::difference). A formula on the right is negated, not complemented.
pub fn difference<'a>(
    a: impl Into<Language<'a>>,
    b: impl Into<Language<'a>>,
    options: &Options,
) -> Result<Automaton, Error> {
    let ([a, b], options) = ([a.into(), b.into()], &options.started());
    let warnings = Matching::new([a, b], options)?.warnings(options);
    let a = match a {
        Language::Automaton(automaton) => Cow::Borrowed(automaton),
        Language::Formula(formula) => Cow::Owned(translate(formula, options)?),
    };
    if let Language::Automaton(b) = b {
        return Ok(Automaton { warnings, ..automata::difference(&a, b, options)? });
    }
    let matching = Matching::new([(&*a).into(), b], options)?;
    let (opponents, meter) = (matching.opponents(), &mut Meter::new(&options.budget));
    let (Opponent::Automaton(left), Some(negation)) =
        (&opponents.left, opponents.right.assertion(false))
    else {
        return Err(Error::internal("the sides of a difference changed their kinds"));
    };
    let product = intersection(
        (left.automaton, &left.atoms),
        negation,
        &opponents.alphabet,
        options.tuning.rewriting,
        meter,
    )?;
    let mut result = automata::reduce(&product, options)?;
    result.warnings.extend(warnings);
    Ok(result)
}

/// As [`Word::parse`]: each letter must give a value to every proposition of a formula.
pub fn parse_word<'a>(text: &str, language: impl Into<Language<'a>>) -> Result<Word, Error> {
    Word::parse(text, language.into().outline())
}

/// As [`explain`](crate::explain). For a formula that is false, it says which conjunct is, and where.
pub fn explain<'a>(
    b: impl Into<Language<'a>>,
    word: &Word,
    options: &Options,
) -> Result<Explanation, Error> {
    explanation::explain_language(b.into(), word, options)
}

/// As [`draw_counterexample`](crate::draw_counterexample). A formula that has the word is translated, if that is quick.
pub fn draw_counterexample<'a>(
    a: impl Into<Language<'a>>,
    b: impl Into<Language<'a>>,
    word: &Word,
    options: &Options,
) -> Result<String, Error> {
    explanation::draw_between([a.into(), b.into()], word, options)
}
