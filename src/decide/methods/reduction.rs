//! Reduces both automata for the methods that come after. It never answers itself.

use std::sync::Arc;

use super::simulation;
use crate::base::budget::{Lease, Meter, Metered};
use crate::decide::attempt::attempt;
use crate::decide::prepare::Problem;
use crate::decide::{AutomataQuestion, Beginning, Listing, Start, Turn};
use crate::transform::Reduction;

pub(crate) const LISTING: Listing =
    Listing::new("reduction", Start::After(simulation::LISTING.name));

pub(crate) fn begin<'q>(question: &'q AutomataQuestion<'q>, meter: &mut Meter) -> Beginning<'q> {
    let mut pass = Pass::new(question.problem(meter)?, meter)?;
    attempt(move |meter| {
        loop {
            let smaller = pass.run(meter)?;
            // Over guards, only edges with the very same label can be compared.
            let finer = meter.tuning().class_limits().map(|limits| {
                meter.if_possible(u64::MAX, |meter| smaller.over_classes(limits, meter))
            });
            match finer.transpose()?.flatten().flatten() {
                Some(finer) => pass = Pass::new(finer.into(), meter)?,
                None => break question.improve(smaller.into()),
            }
        }
        Ok(Turn::Done)
    })
}

/// The reduction of both sides of one problem.
struct Pass {
    problem: Arc<Problem>,
    left: Reduction,
    right: Reduction,
    _memory: Lease,
}

impl Pass {
    fn new(problem: Arc<Problem>, meter: &Meter) -> Metered<Self> {
        Ok(Self {
            _memory: meter.hold(problem.left.bytes() + problem.right.nba.bytes())?,
            left: Reduction::new((*problem.left).clone()).without_fair_step(),
            right: Reduction::new(problem.right.to_trimmed()).without_fair_step(),
            problem,
        })
    }

    fn run(&mut self, meter: &mut Meter) -> Metered<Problem> {
        let Self { problem, left, right, .. } = self;
        if !problem.is_right_reduced {
            right.run(meter)?;
        }
        left.run(meter)?;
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
        Problem::of_encoded(left.nba.clone(), right.nba.clone(), (*problem.encoding).clone(), meter)
    }
}
