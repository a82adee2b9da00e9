//! Reduces both automata for the methods that come after. It never answers itself.

use super::simulation;
use crate::base::budget::Meter;
use crate::decide::attempt::attempt;
use crate::decide::prepare::Problem;
use crate::decide::{AutomataQuestion, Beginning, Listing, Start, Turn};
use crate::transform::{Reduction, ReductionSteps};

pub(crate) const LISTING: Listing =
    Listing::new("reduction", Start::After(simulation::LISTING.name));

pub(crate) fn begin<'q>(question: &'q AutomataQuestion<'q>, meter: &mut Meter) -> Beginning<'q> {
    let (problem, tuning) = (question.problem(meter)?, &question.options.tuning);
    // The fair step makes automata smaller, but saves the searches less than it costs.
    let steps = ReductionSteps { fair: false, ..tuning.reduction };
    let memory = meter.hold(problem.left.bytes() + problem.right.nba.bytes())?;
    let mut left = Reduction::new((*problem.left).clone(), steps);
    let mut right = Reduction::new(problem.right.to_trimmed(), steps);
    attempt(move |meter| {
        let _memory = &memory;
        if !problem.is_right_reduced {
            right.run(meter)?;
        }
        left.run(meter)?;
        let encoding = (*problem.encoding).clone();
        let smaller = Problem::of_encoded(left.nba.clone(), right.nba.clone(), encoding, meter)?;
        for (side, before, after) in
            [("A", &problem.left.nba, &left.nba), ("B", &problem.right.nba, &right.nba)]
        {
            let (edges_before, edges_after) =
                (before.edges.items().len(), after.edges.items().len());
            tracing::info!(
                "reduced {side} from {} states and {edges_before} edges to {} and {edges_after}",
                before.len(),
                after.len()
            );
        }
        question.improve(smaller.into());
        Ok(Turn::Done)
    })
}
