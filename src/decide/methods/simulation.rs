//! Direct, then fair simulation from the initial states, before time is spent on reduction.

use crate::base::budget::Meter;
use crate::decide::attempt::attempt;
use crate::decide::prepare::stays_native;
use crate::decide::{AutomataQuestion, Beginning, Listing, Start, Turn};
use crate::language::Pair;
use crate::search::{Seeds, Simulated, simulate};

pub(crate) const LISTING: Listing = Listing::new("simulation", Start::Hard);

pub(crate) fn begin<'q>(question: &'q AutomataQuestion<'q>, meter: &mut Meter) -> Beginning<'q> {
    let Pair { left, right, .. } = &question.pair;
    // A conversion that may take exponential time is part of the attempt, so the others need not wait.
    if !stays_native(left.automaton) && !stays_native(right.automaton) {
        question.problem(meter)?;
    }
    attempt(move |meter| {
        let (problem, limits) = (question.problem(meter)?, &question.options.tuning.reduction);
        // With only A left to reduce, the simulation after that comes soon enough.
        if problem.is_right_reduced {
            return Ok(Turn::Done);
        }
        let sides = (&problem.left.nba, &problem.right.nba);
        Ok(match simulate(sides, Seeds::InitialPairs, limits, meter)? {
            Simulated::Wholly => Turn::Included,
            Simulated::Partly(_) => Turn::Done,
        })
    })
}
