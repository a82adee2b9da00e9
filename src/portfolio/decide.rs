//! Runs a lineup of methods on a question.

use super::methods::LINEUP;
use super::question::Entry;
use super::{Answer, Question, Schedule, named};
use crate::budget::{Meter, Metered};
use crate::options::Engine;

/// How hard to try.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    Opening,
    Full,
}

/// The answer of the chosen engine, which is `None` only for [`Effort::Opening`].
pub(crate) fn decide(
    question: &Question,
    effort: Effort,
    meter: &mut Meter,
) -> Metered<Option<Answer>> {
    match question.options.engine {
        Engine::Auto => run(LINEUP, question, effort, meter),
        engine => run(&[named::entry(engine)], question, effort, meter),
    }
}

pub(super) fn run(
    lineup: &[Entry],
    question: &Question,
    effort: Effort,
    meter: &mut Meter,
) -> Metered<Option<Answer>> {
    let tuning = &question.options.tuning;
    let listings = lineup.iter().map(|&(listing, _)| listing);
    let begin = |place: usize, meter: &mut Meter| (lineup[place].1)(question, meter);
    let schedule = Schedule::new(listings, begin, tuning);
    match schedule.open(tuning.opening_work(question.pair.size()), meter)? {
        None if effort == Effort::Full => {
            schedule.finish(question.options.threads, meter).map(Some)
        }
        answer => Ok(answer),
    }
}
