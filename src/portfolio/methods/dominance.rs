//! Direct simulation within B, by which the searches after it prune their macrostates. It never
//! answers itself.
//!
//! This can cost more than all that went before, so it waits until simulation from A has failed.

use super::reduced_simulation;
use crate::budget::Meter;
use crate::portfolio::attempt::attempt;
use crate::portfolio::{Beginning, Listing, Question, Start, Turn};
use crate::prepare::direct_simulation;

pub(crate) const LISTING: Listing =
    Listing::new("dominance", Start::After(reduced_simulation::LISTING.name));

pub(crate) fn begin<'q>(question: &'q Question<'q>, meter: &mut Meter) -> Beginning<'q> {
    let (problem, tuning) = (question.problem(meter)?, &question.options.tuning);
    attempt(move |meter| {
        if let Some(direct) = direct_simulation(&problem.right.nba, tuning, meter)? {
            question.improve(problem.pruned_by(&direct, meter)?.into());
        }
        Ok(Turn::Done)
    })
}
