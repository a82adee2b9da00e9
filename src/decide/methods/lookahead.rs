//! Fair simulation in which B may put off its choice, again and again with more patience. It can
//! only prove, but the searches skip the pairs of states that it relates.

use std::sync::Arc;

use super::simulation_pruning;
use crate::automaton::label::Valuation;
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::base::store::bits::Matrix;
use crate::decide::prepare::Problem;
use crate::decide::{Allowance, AutomataQuestion, Beginning, Listing, Method, Start, Turn};
use crate::search::Lookahead;

/// It tests every pair of states, so it is not begun on more pairs than this.
const MAX_PAIRS: usize = 1 << 20;
/// The searches lose their progress when they start again, so a relation must be this many times
/// larger than the one that they know.
const WORTH_A_RESTART: usize = 2;

pub(crate) const LISTING: Listing =
    Listing::new("lookahead", Start::After(simulation_pruning::LISTING.name));

pub(crate) fn begin<'q>(question: &'q AutomataQuestion<'q>, meter: &mut Meter) -> Beginning<'q> {
    let (problem, patience) = (question.problem(meter)?, meter.tuning().first_lookahead_nodes);
    if problem.left.len().saturating_mul(problem.right.nba.len()) > MAX_PAIRS {
        return Ok(None);
    }
    let round =
        Lookahead::new(Arc::clone(&problem.left), Arc::clone(&problem.right), patience, meter)?;
    Ok(Some(Box::new(LookingAhead { question, problem, round })))
}

struct LookingAhead<'q> {
    question: &'q AutomataQuestion<'q>,
    problem: Arc<Problem>,
    round: Lookahead,
}

impl LookingAhead<'_> {
    fn share_relation(&mut self) {
        let relation = self.round.relation();
        let known = self.problem.known_inclusions.as_deref().map_or(0, Matrix::count);
        if relation.count() > WORTH_A_RESTART * known {
            self.problem = Arc::new(self.problem.knowing(relation.clone()));
            self.question.improve(Arc::clone(&self.problem));
        }
    }
}

impl Method for LookingAhead<'_> {
    type Counterexample = Lasso<Valuation>;

    fn turn(&mut self, allowance: Allowance, meter: &mut Meter) -> Metered<Turn> {
        if !self.round.advance(meter.work() + allowance.work, meter)? {
            return Ok(Turn::Unfinished);
        }
        if self.round.proves_inclusion(meter)? {
            return Ok(Turn::Included);
        }
        self.share_relation();
        let goes_on = self.round.start_again_with_more_patience(meter)?;
        Ok(if goes_on { Turn::Unfinished } else { Turn::Done })
    }
}
