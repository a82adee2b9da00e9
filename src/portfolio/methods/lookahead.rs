//! Fair simulation in which B may put off its choice, again and again with more patience. It can
//! only prove, but the searches skip the pairs of states that it relates.

use std::sync::Arc;

use super::dominance;
use crate::budget::{Meter, Metered};
use crate::graph::Lasso;
use crate::label::Valuation;
use crate::portfolio::{Allowance, Beginning, Listing, Method, Question, Start, Turn};
use crate::prepare::Problem;
use crate::search::Lookahead;
use crate::store::bits::{self, Matrix};

/// It tests every pair of states, so it is not begun on more pairs than this.
const MOST_PAIRS: usize = 1 << 20;
const MOST_PATIENCE: usize = 1 << 16;
const PATIENCE_GROWTH: usize = 8;
/// The searches lose their progress when they start again, so a relation must be this many times
/// larger than the one that they know.
const WORTH_A_RESTART: usize = 2;

pub(crate) const LISTING: Listing =
    Listing::new("lookahead", Start::After(dominance::LISTING.name));

pub(crate) fn begin<'q>(question: &'q Question<'q>, meter: &mut Meter) -> Beginning<'q> {
    let (problem, patience) = (question.problem(meter)?, question.options.tuning.first_patience);
    if problem.left.len().saturating_mul(problem.right.nba.len()) > MOST_PAIRS {
        return Ok(None);
    }
    Ok(Some(Box::new(LookingAhead { question, problem, patience, round: None })))
}

struct LookingAhead<'q> {
    question: &'q Question<'q>,
    problem: Arc<Problem>,
    patience: usize,
    /// The relation that is being worked out with this patience.
    round: Option<Lookahead>,
}

impl LookingAhead<'_> {
    fn share(&mut self, relation: &Matrix) -> Metered<()> {
        let Problem { left, known_inclusions, .. } = &*self.problem;
        let pairs = |relation: &Matrix| -> usize {
            left.states().map(|state| bits::count(relation.row(state))).sum()
        };
        if pairs(relation) > WORTH_A_RESTART * known_inclusions.as_deref().map_or(0, pairs) {
            self.problem = Arc::new(self.problem.knowing(relation.clone()));
            self.question.improve(Arc::clone(&self.problem))?;
        }
        Ok(())
    }
}

impl Method for LookingAhead<'_> {
    type Counterexample = Lasso<Valuation>;

    fn turn(&mut self, allowance: Allowance, meter: &mut Meter) -> Metered<Turn> {
        let Problem { left, right, .. } = &*self.problem;
        let mut round = match self.round.take() {
            Some(round) => round,
            None => Lookahead::new(Arc::clone(left), Arc::clone(right), self.patience, meter)?,
        };
        if !round.advance(meter.work() + allowance.work, meter)? {
            self.round = Some(round);
            return Ok(Turn::Unfinished);
        }
        if round.proves_inclusion(meter)? {
            return Ok(Turn::Included);
        }
        self.share(round.relation())?;
        if !round.was_impatient() || self.patience >= MOST_PATIENCE {
            return Ok(Turn::Done);
        }
        self.patience = self.patience.max(1) * PATIENCE_GROWTH;
        Ok(Turn::Unfinished)
    }
}
