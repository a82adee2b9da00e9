//! Direct, then fair simulation from the initial states, before time is spent on reduction.

use crate::budget::Meter;
use crate::portfolio::attempt::attempt;
use crate::portfolio::{Beginning, Listing, Question, Start, Turn};
use crate::search::{Seeds, Simulated, simulate};

pub(crate) const LISTING: Listing = Listing::new("simulation", Start::Hard);

pub(crate) fn begin<'q>(question: &'q Question<'q>, meter: &mut Meter) -> Beginning<'q> {
    let (problem, limits) = (question.problem(meter)?, &question.options.tuning.reduction);
    // With only A left to reduce, the simulation after that comes soon enough.
    if problem.is_right_reduced {
        return Ok(None);
    }
    attempt(move |meter| {
        Ok(
            match simulate((&problem.left, &problem.right.nba), Seeds::InitialPairs, limits, meter)?
            {
                Simulated::Wholly => Turn::Included,
                Simulated::Partly(_) => Turn::Done,
            },
        )
    })
}
