//! The first search: the constructions mixed SCC by SCC, for a Büchi A as it is.
//!
//! Most pairs end in its opening turn. It goes on until the search of the reduced automata begins.

use std::sync::Arc;

use crate::automaton::label::Valuation;
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::complement::Recipe;
use crate::decide::attempt::converting_right;
use crate::decide::options::MethodName;
use crate::decide::prepare::Encoding;
use crate::decide::searching::Searching;
use crate::decide::{Allowance, AutomataQuestion, Beginning, Listing, Method, Start, Turn};

pub(crate) const LISTING: Listing = Listing::new("mix", Start::Opening);
/// Its name once a spurious lasso has given some SCC slices.
const WITH_SLICES: MethodName = MethodName("mix-slices");

pub(crate) fn begin<'q>(question: &'q AutomataQuestion<'q>, meter: &mut Meter) -> Beginning<'q> {
    if !question.pair.left.automaton.acceptance.is_buchi() {
        return Ok(None);
    }
    converting_right(&question.pair, |meter| first_search(question, meter), meter)
}

fn first_search<'q>(question: &'q AutomataQuestion<'q>, meter: &mut Meter) -> Beginning<'q> {
    let limits = meter.tuning().first_class_limits();
    let problem = Arc::new(question.encode(limits, meter)?);
    let recipe = Recipe::mix(&problem.right);
    let search = Searching::new(problem, recipe, question.options, meter)?;
    Ok(Some(Box::new(FirstSearch { question, search, is_first_turn: true })))
}

struct FirstSearch<'q> {
    question: &'q AutomataQuestion<'q>,
    search: Searching,
    is_first_turn: bool,
}

impl Method for FirstSearch<'_> {
    type Counterexample = Lasso<Valuation>;

    fn turn(&mut self, allowance: Allowance, meter: &mut Meter) -> Metered<Turn> {
        if !std::mem::take(&mut self.is_first_turn) {
            return self.search.turn(allowance, meter);
        }
        let problem = Arc::clone(&self.search.problem);
        let work = if problem.is_right_reduced {
            // That B comes from a specification, whose stored complement has had this very turn.
            0
        } else {
            // Conversion may have made the automata far larger than they were read.
            meter.tuning().opening_turn(problem.left.size() + problem.right.nba.size())
        };
        let turn = self.search.turn(Allowance { work, ..allowance }, meter)?;
        if matches!(turn, Turn::Unfinished) && matches!(*problem.encoding, Encoding::Classes(_)) {
            self.question.offer(problem);
        }
        Ok(turn)
    }

    fn answers_as(&self) -> Option<MethodName> {
        self.search.check.product.complement.recipe().mixes_in_slices().then_some(WITH_SLICES)
    }
}
