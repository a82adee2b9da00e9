//! Direct, then fair simulation on the reduced automata.
//!
//! Where that falls short, the searches still skip the pairs of states that it relates.

use super::reduction;
use crate::base::budget::Meter;
use crate::decide::attempt::attempt;
use crate::decide::{AutomataQuestion, Beginning, Listing, Start, Turn};
use crate::search::{Seeds, Simulated, simulate};

pub(crate) const LISTING: Listing =
    Listing::new("reduced-simulation", Start::After(reduction::LISTING.name));

pub(crate) fn begin<'q>(question: &'q AutomataQuestion<'q>, meter: &mut Meter) -> Beginning<'q> {
    let problem = question.problem(meter)?;
    attempt(move |meter| {
        match simulate((&problem.left, &problem.right.nba), Seeds::AllPairs, meter)? {
            Simulated::Wholly => return Ok(Turn::Included),
            Simulated::Partly(Some(relation)) => question.improve(problem.knowing(relation).into()),
            Simulated::Partly(None) => {}
        }
        Ok(Turn::Done)
    })
}
