//! Every very short word, as far as a little work goes. It can only refute, and needs classes of letters.

use std::sync::Arc;

use super::simulation;
use crate::base::budget::Meter;
use crate::complement::{AnalysedNba, Subsets};
use crate::decide::attempt::attempt;
use crate::decide::prepare::Encoding;
use crate::decide::{AutomataQuestion, Beginning, Listing, Start, Turn};
use crate::search::short_counterexample;

/// The most letters in a word's prefix and cycle together.
const LONGEST: usize = 5;
/// Its work is that of so many opening turns.
const TURNS: u64 = 2;

pub(crate) const LISTING: Listing =
    Listing::new("short-words", Start::After(simulation::LISTING.name));

pub(crate) fn begin<'q>(question: &'q AutomataQuestion<'q>, meter: &mut Meter) -> Beginning<'q> {
    let problem = question.problem(meter)?;
    let Encoding::Classes(classes) = (*problem.encoding).clone() else { return Ok(None) };
    let left = AnalysedNba::over_classes((*problem.left).clone(), classes.len(), meter)?;
    let mut sides = [Subsets::new(Arc::new(left), meter.tuning().set_padding), problem.subsets(meter)];
    let work = TURNS * meter.tuning().opening_turn(question.pair.size()).max(meter.tuning().min_turn_work);
    attempt(move |meter| {
        let search =
            |meter: &mut Meter| short_counterexample(&mut sides, classes.len(), LONGEST, meter);
        Ok(match meter.within(work, search)?.flatten() {
            Some(word) => Turn::NotIncluded(word.map(|&letter| classes.sample(letter))),
            None => Turn::Done,
        })
    })
}
