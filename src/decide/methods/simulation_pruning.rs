//! Direct simulation within B, by which the searches after it prune their macrostates. It never
//! answers itself.
//!
//! This can cost more than all that went before, so it waits until simulation from A has failed.

use super::reduced_simulation;
use crate::base::budget::Meter;
use crate::decide::attempt::attempt;
use crate::decide::prepare::direct_simulation;
use crate::decide::{AutomataQuestion, Beginning, Listing, Start, Turn};

pub(crate) const LISTING: Listing =
    Listing::new("simulation-pruning", Start::After(reduced_simulation::LISTING.name));

pub(crate) fn begin<'q>(question: &'q AutomataQuestion<'q>, meter: &mut Meter) -> Beginning<'q> {
    let problem = question.problem(meter)?;
    attempt(move |meter| {
        if let Some(direct) = direct_simulation(&problem.right.nba, meter)? {
            question.improve(problem.pruned_by(&direct, meter)?.into());
        }
        Ok(Turn::Done)
    })
}
