//! Direct, then fair simulation from the initial states, before time is spent on reduction.

use super::encoding;
use crate::base::budget::Meter;
use crate::decide::attempt::attempt;
use crate::decide::{AutomataQuestion, Beginning, Listing, Start, Turn};
use crate::search::{Seeds, Simulated, simulate};

pub(crate) const LISTING: Listing =
    Listing::new("simulation", Start::After(encoding::LISTING.name));

pub(crate) fn begin<'q>(question: &'q AutomataQuestion<'q>, _: &mut Meter) -> Beginning<'q> {
    attempt(move |meter| {
        let problem = question.problem(meter)?;
        let sides = (&problem.left.nba, &problem.right.nba);
        Ok(match simulate(sides, Seeds::InitialPairs, meter)? {
            Simulated::Wholly => Turn::Included,
            Simulated::Partly(_) => Turn::Done,
        })
    })
}
