//! Random short lassos of A, each tested on B. It can only refute, and needs classes of letters.

use std::sync::Arc;

use super::simulation_pruning;
use crate::automaton::label::{Classes, Valuation};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::decide::prepare::Encoding;
use crate::decide::{Allowance, AutomataQuestion, Beginning, Listing, Method, Start, Turn};
use crate::search::Probe;

/// Most hard pairs are included, and there this is wasted.
const HANDICAP: u64 = 3;
/// If so much work finds no short counterexample, there is hardly one.
const MAX_WORK: u64 = 100_000_000;

pub(crate) const LISTING: Listing =
    Listing::new("probe", Start::After(simulation_pruning::LISTING.name)).with_handicap(HANDICAP);

pub(crate) fn begin<'q>(question: &'q AutomataQuestion<'q>, meter: &mut Meter) -> Beginning<'q> {
    let problem = question.problem(meter)?;
    let Encoding::Classes(classes) = &*problem.encoding else { return Ok(None) };
    let probe =
        Probe::new(Arc::clone(&problem.left), problem.subsets(meter), meter);
    Ok(Some(Box::new(Probing { probe, classes: Arc::clone(classes), spent: 0 })))
}

struct Probing {
    probe: Probe,
    classes: Arc<Classes>,
    spent: u64,
}

impl Method for Probing {
    type Counterexample = Lasso<Valuation>;

    fn turn(&mut self, allowance: Allowance, meter: &mut Meter) -> Metered<Turn> {
        let before = meter.work();
        while meter.work() - before <= allowance.work {
            if let Some(word) = self.probe.walk(meter)? {
                return Ok(Turn::NotIncluded(word.map(|&letter| self.classes.sample(letter))));
            }
        }
        self.spent += meter.work() - before;
        Ok(if self.spent < MAX_WORK { Turn::Unfinished } else { Turn::Done })
    }
}
