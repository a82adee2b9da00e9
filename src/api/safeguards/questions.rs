//! The further questions that the safeguards put to the portfolio.

use crate::automaton::Automaton;
use crate::automaton::label::Alphabet;
use crate::base::budget::{Meter, Metered};
use crate::counterexample::shortening::shorten_counterexample;
use crate::decide::options::Options;
use crate::decide::prepare::Prepared;
use crate::decide::{Conclusion, Question, conclude};
use crate::language::{Aligned, Language, Pair, Relation};

pub(super) fn has_word(language: Language, options: &Options, meter: &mut Meter) -> Metered<bool> {
    let (alphabet, nothing) = (language.alphabet(), Automaton::nothing(language.alphabet()));
    let (left, right) = (alone(language), alone((&nothing).into()));
    let options = &for_further_questions(options);
    let pair = Pair { alphabet, left, right };
    let question = Question::new(pair, Relation::Empty, options);
    Ok(!conclude(&question, meter)?.is_included())
}

/// A named engine need not be exact for the automata of a further question.
fn for_further_questions(options: &Options) -> Options {
    options.clone().with_all_methods().cross_check(false)
}

pub(super) fn alone(language: Language<'_>) -> Aligned<'_> {
    Aligned { language, atoms: language.alphabet().identity() }
}

/// A short word that only `left` has, if there is one.
pub(super) fn counterexample(
    alphabet: &Alphabet,
    [left, right]: [Aligned; 2],
    options: &Options,
    meter: &mut Meter,
) -> Metered<Conclusion> {
    let (pair, prepared) = (Pair { alphabet, left, right }, Prepared::default());
    let options = &for_further_questions(options);
    let question = Question { pair, relation: Relation::Included, prepared, options };
    let conclusion = conclude(&question, meter)?;
    shorten_counterexample(conclusion, &question, meter)
}
