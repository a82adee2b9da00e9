//! Automata and explanations for formulas.

use crate::automaton::{Automaton, Word};
use crate::budget::Meter;
use crate::check::{Language, Matching, Opponent};
use crate::error::Error;
use crate::explanation::{self, Explanation};
use crate::operation as automata;
use crate::options::Options;
use crate::temporal::{Assertion, Ltl, intersection};

/// A generalized Büchi automaton for the words of which the formula is true. It is trim, and
/// [`reduce`](crate::reduce) may make it smaller.
pub fn translate(formula: &Ltl, options: &Options) -> Result<Automaton, Error> {
    let (alphabet, meter) = (&formula.outline.alphabet, &mut Meter::new(&options.budget));
    let (everything, atoms) = (Automaton::everything(alphabet), alphabet.identity());
    let assertion = Assertion { formula, atoms: &atoms, holds: true };
    let automaton =
        intersection((&everything, &atoms), assertion, alphabet, options.tuning.rewriting, meter);
    let (name, file) = (Some(formula.to_string()), formula.outline.file.clone());
    Ok(Automaton { name, file, ..automaton? })
}

/// As [`complement`](crate::complement()). A formula is negated and translated.
pub fn complement<'a>(b: impl Into<Language<'a>>, options: &Options) -> Result<Automaton, Error> {
    match b.into() {
        Language::Automaton(automaton) => automata::complement(automaton, options),
        Language::Formula(formula) => {
            automata::reduce(&translate(&formula.negation(), options)?, options)
        }
    }
}

/// As [`difference`](crate::difference). A formula on the right is negated, not complemented.
pub fn difference<'a>(
    a: impl Into<Language<'a>>,
    b: impl Into<Language<'a>>,
    options: &Options,
) -> Result<Automaton, Error> {
    let (a, b) = match (a.into(), b.into()) {
        (Language::Formula(formula), b) => {
            return difference(&translate(formula, options)?, b, options);
        }
        (Language::Automaton(a), Language::Automaton(b)) => {
            return automata::difference(a, b, options);
        }
        both => both,
    };
    let matching = Matching::new([a, b], options)?;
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
    result.warnings.extend(matching.warnings(options));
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

/// As [`draw_counterexample`](crate::draw_counterexample). A formula that has the word is translated.
pub fn draw_counterexample<'a>(
    a: impl Into<Language<'a>>,
    b: impl Into<Language<'a>>,
    word: &Word,
    options: &Options,
) -> Result<String, Error> {
    explanation::draw_with([a.into(), b.into()], word, options, |formula| {
        translate(formula, options)
    })
}
