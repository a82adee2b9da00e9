//! Lookahead with every word in place of A, which finds states of B that accept them all. That takes
//! a test for each state of B, not for each pair. Then A need only lead B into such states.
//!
//! A dense B has many. This can only prove.

use std::sync::Arc;

use super::encoding;
use crate::automaton::label::Valuation;
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::decide::prepare::Problem;
use crate::decide::{Allowance, AutomataQuestion, Beginning, Listing, Method, Start, Turn};
use crate::search::Lookahead;

/// A B that has such states mostly shows them within this work. After it, the share is smaller.
const GRACE: u64 = 4_000_000;
const HANDICAP: u64 = 4;

/// On a dense B it takes far less work than `simulation`, so it does not wait for that.
pub(crate) const LISTING: Listing =
    Listing::new("universal-states", Start::After(encoding::LISTING.name))
        .with_handicap(HANDICAP)
        .after_grace(GRACE);

pub(crate) fn begin<'q>(question: &'q AutomataQuestion<'q>, meter: &mut Meter) -> Beginning<'q> {
    let (problem, patience) = (question.problem(meter)?, meter.tuning().first_lookahead_nodes);
    let round =
        Lookahead::for_every_word(&problem.left, Arc::clone(&problem.right), patience, meter)?;
    Ok(Some(Box::new(UniversalStates { problem, round })))
}

struct UniversalStates {
    problem: Arc<Problem>,
    round: Lookahead,
}

impl Method for UniversalStates {
    type Counterexample = Lasso<Valuation>;

    fn turn(&mut self, allowance: Allowance, meter: &mut Meter) -> Metered<Turn> {
        if !self.round.advance(meter.work() + allowance.work, meter)? {
            return Ok(Turn::Unfinished);
        }
        if self.round.relation().count() > 0
            && self.round.for_each_state_of(&self.problem.left, meter)?.proves_inclusion(meter)?
        {
            return Ok(Turn::Included);
        }
        Ok(if self.round.start_again_with_more_patience(meter)? {
            Turn::Unfinished
        } else {
            Turn::Done
        })
    }
}
