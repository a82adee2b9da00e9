//! The further questions that the safeguards put to the portfolio.

use crate::automaton::Automaton;
use crate::automaton::label::Alphabet;
use crate::base::budget::{Meter, Metered};
use crate::counterexample::shortening::shorten_counterexample;
use crate::decide::options::Options;
use crate::decide::{Conclusion, Question, conclude};
use crate::language::{Aligned, Language, Pair, Relation};

pub(super) fn has_word(language: Language, options: &Options, meter: &mut Meter) -> Metered<bool> {
    let alphabet = language.alphabet();
    let nothing = Automaton::nothing(alphabet);
    let pair = Pair { alphabet, left: alone(language), right: alone((&nothing).into()) };
    let options = &for_further_questions(options);
    Ok(!conclude(&Question::new(pair, Relation::Empty, options), meter)?.is_included())
}

fn for_further_questions(options: &Options) -> Options {
    options.clone().with_all_methods().cross_check(false)
}

pub(super) fn alone(language: Language<'_>) -> Aligned<'_> {
    Aligned { language, atoms: language.alphabet().identity() }
}

/// Decides whether `left` is included in `right`, and shortens the counterexample.
pub(super) fn counterexample(
    alphabet: &Alphabet,
    [left, right]: [Aligned; 2],
    options: &Options,
    meter: &mut Meter,
) -> Metered<Conclusion> {
    let options = &for_further_questions(options);
    let question = Question::new(Pair { alphabet, left, right }, Relation::Included, options);
    let conclusion = conclude(&question, meter)?;
    shorten_counterexample(conclusion, &question, meter)
}
