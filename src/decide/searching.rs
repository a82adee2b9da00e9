//! A search of the product as a method.

use std::sync::Arc;

use super::question::Beginning;
use super::{Allowance, AutomataQuestion, Method, Turn};
use crate::automaton::label::Valuation;
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::complement::{AnalysedNba, Recipe};
use crate::decide::options::Options;
use crate::decide::prepare::Problem;
use crate::search::{EmptinessCheck, SearchResult, Source};

impl<S: Source> Method for EmptinessCheck<S> {
    type Counterexample = Lasso<Valuation>;

    fn turn(&mut self, allowance: Allowance, meter: &mut Meter) -> Metered<Turn> {
        self.advance_to_word(allowance.work, meter).map(Turn::from)
    }
}

impl From<SearchResult<Valuation>> for Turn {
    fn from(result: SearchResult<Valuation>) -> Self {
        match result {
            SearchResult::Paused => Self::Unfinished,
            SearchResult::Empty => Self::Included,
            SearchResult::Lasso(word) => Self::NotIncluded(word),
        }
    }
}

/// A search of one problem with one construction.
pub(super) struct Searching {
    pub(super) problem: Arc<Problem>,
    pub(super) check: EmptinessCheck<Box<dyn Source + Send>>,
}

impl Searching {
    pub(super) fn new(
        problem: Arc<Problem>,
        recipe: Recipe,
        options: &Options,
        meter: &mut Meter,
    ) -> Metered<Self> {
        Ok(Self { check: problem.emptiness_check(recipe, options, meter)?, problem })
    }
}

impl Method for Searching {
    type Counterexample = Lasso<Valuation>;

    fn turn(&mut self, allowance: Allowance, meter: &mut Meter) -> Metered<Turn> {
        self.check.turn(allowance, meter)
    }
}

struct SearchOfBest<'q> {
    question: &'q AutomataQuestion<'q>,
    recipe: fn(&AnalysedNba) -> Recipe,
    search: Option<Searching>,
}

/// The method that searches [`AutomataQuestion::problem`], and starts again whenever that is improved.
pub(super) fn search_of_best<'q>(
    question: &'q AutomataQuestion<'q>,
    recipe: fn(&AnalysedNba) -> Recipe,
    meter: &mut Meter,
) -> Beginning<'q> {
    // If there is no such problem, this must fail before it replaces another method.
    question.problem(meter)?;
    Ok(Some(Box::new(SearchOfBest { question, recipe, search: None })))
}

impl Method for SearchOfBest<'_> {
    type Counterexample = Lasso<Valuation>;

    fn turn(&mut self, allowance: Allowance, meter: &mut Meter) -> Metered<Turn> {
        let best = self.question.problem(meter)?;
        let search = match self.search.take().filter(|search| Arc::ptr_eq(&search.problem, &best)) {
            Some(search) => search,
            None => {
                let recipe = (self.recipe)(&best.right);
                Searching::new(best, recipe, self.question.options, meter)?
            }
        };
        self.search.insert(search).turn(allowance, meter)
    }
}
