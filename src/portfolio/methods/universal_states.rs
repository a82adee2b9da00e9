//! Lookahead with every word in place of A, which finds states of B that accept them all. That takes
//! a test for each state of B, not for each pair. Then A need only lead B into such states.
//!
//! A dense B has many. This can only prove.

use std::sync::Arc;

use super::simulation;
use crate::automaton::{Edge, Nba, StateId, Trimmed};
use crate::budget::{Meter, Metered};
use crate::graph::{Lasso, Marks};
use crate::label::Valuation;
use crate::portfolio::{Allowance, Beginning, Listing, Method, Question, Start, Turn};
use crate::prepare::Problem;
use crate::search::Lookahead;
use crate::store::{Id, Rows};

pub(crate) const LISTING: Listing =
    Listing::new("universal-states", Start::After(simulation::LISTING.name));

pub(crate) fn begin<'q>(question: &'q Question<'q>, meter: &mut Meter) -> Beginning<'q> {
    let (problem, patience) = (question.problem(meter)?, question.options.tuning.first_patience);
    let everything = Arc::new(every_word(&problem.left, meter)?);
    let round = Lookahead::new(everything, Arc::clone(&problem.right), patience, meter)?;
    Ok(Some(Box::new(UniversalStates { problem, round })))
}

/// One state, with an accepting loop for each letter that `a` reads.
fn every_word(a: &Nba, meter: &mut Meter) -> Metered<Trimmed> {
    let state = StateId::new(0);
    let mut is_read = vec![false; a.letter_bound()];
    a.edges.items().iter().for_each(|edge| is_read[edge.letter] = true);
    let letters = crate::store::ids(is_read.len()).filter(|&letter| is_read[letter]);
    let mut edges = Rows::default();
    edges.push_row(letters.map(|letter| Edge { letter, target: state, marks: Marks::ACCEPTING }));
    Nba { initial: vec![state], edges }.trimmed(meter)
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
