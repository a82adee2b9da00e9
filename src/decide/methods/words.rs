//! The method that tests short words one by one. It needs classes of letters, and cannot prove.

use std::sync::Arc;

use super::wrappers::retried;
use crate::base::budget::{Halt, Meter, Metered};
use crate::complement::{AnalysedNba, Subsets};
use crate::decide::inclusion::{Inclusion, Method};
use crate::decide::prepare::Encoding;
use crate::decide::witness::Turn;
use crate::search::short_counterexample;

/// The most letters in a short word's prefix and cycle together.
const MAX_LENGTH: usize = 5;
/// The search for a short word gets the work of this many opening turns.
const TURNS: u64 = 2;

/// Tests every very short word, as far as a little work allows.
pub(in crate::decide) fn short_words<'q>(
    inclusion: &'q Inclusion<'q>,
    meter: &mut Meter,
) -> Metered<Method<'q>> {
    let automata = inclusion.automata()?;
    let problem = automata.problem(meter)?;
    let Encoding::Classes(classes) = (*problem.encoding).clone() else {
        return Err(Halt::Skip("there are too many classes of letters"));
    };
    let left = AnalysedNba::over_classes((*problem.left).clone(), classes.len(), meter)?;
    let tuning = meter.tuning();
    let mut sides = [Subsets::new(Arc::new(left), tuning), problem.subsets(meter)];
    let work = TURNS * tuning.opening_turn(automata.pair.size()).max(tuning.min_turn_work);
    Ok(retried(0, move |meter| {
        let search =
            |meter: &mut Meter| short_counterexample(&mut sides, classes.len(), MAX_LENGTH, meter);
        Ok(match meter.within(work, search)?.flatten() {
            Some(word) => Turn::refuted(word.map(|&letter| classes.sample(letter))),
            None => Turn::Done,
        })
    }))
}
