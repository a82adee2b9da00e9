//! Runs a lineup of methods on the one direction of an inclusion, or on the two of an equivalence.

use super::methods::{FOR_AUTOMATA, FOR_FORMULAS, translation};
use super::question::{Begin, Entry};
use super::{Answer, Question, Schedule, named};
use crate::base::budget::{Meter, Metered};
use crate::decide::options::Engine;

/// The answer of the chosen engine. The questions are about one pair, and have the same options.
pub(super) fn decide<'q>(questions: &'q [Question<'q>], meter: &mut Meter) -> Metered<Answer> {
    match questions[0].options.engine {
        Engine::Auto => run(questions, FOR_AUTOMATA, meter),
        engine => run(questions, &[named::entry(engine)], meter),
    }
}

/// The methods of all the questions take turns, so that a hard inclusion one way does not hide an easy
/// counterexample the other way.
pub(super) fn run<'q>(
    questions: &'q [Question<'q>],
    for_automata: &[Entry],
    meter: &mut Meter,
) -> Metered<Answer> {
    let mut lineup: Vec<(Entry, &Question)> = Vec::new();
    for question in questions {
        let mut add = |(listing, begin): Entry| {
            lineup.push(((listing.for_side(question.side), begin), question));
        };
        if question.automata().is_some() {
            for_automata.iter().copied().for_each(add);
            continue;
        }
        FOR_FORMULAS.iter().copied().for_each(&mut add);
        for &(listing, begin) in for_automata {
            add((listing.needing(translation::LISTING.name), begin));
        }
    }
    let begin = |place: usize, meter: &mut Meter| match lineup[place] {
        ((_, Begin::Languages(begin)), question) => begin(question, meter),
        ((_, Begin::Automata(begin)), question) => {
            question.automata().map_or(Ok(None), |automata| begin(automata, meter))
        }
    };
    let (options, size) = (questions[0].options, questions[0].pair.size());
    let listings = lineup.iter().map(|&((listing, _), _)| listing);
    let schedule = Schedule::new(listings, begin, options);
    match schedule.open(meter.tuning().opening_turn(size), meter)? {
        Some(answer) => Ok(answer),
        None => schedule.finish(options.threads, meter),
    }
}
