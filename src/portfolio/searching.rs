//! A search of the product as a method.

use std::sync::Arc;

use super::question::Beginning;
use super::{Allowance, Method, Question, Turn};
use crate::budget::{Meter, Metered};
use crate::complement::{AnalysedNba, Recipe};
use crate::graph::Lasso;
use crate::label::Valuation;
use crate::options::Options;
use crate::prepare::Problem;
use crate::search::{Explorer, Finding, Source};

impl<S: Source> Method for Explorer<S> {
    type Counterexample = Lasso<Valuation>;

    fn turn(&mut self, allowance: Allowance, meter: &mut Meter) -> Metered<Turn> {
        Ok(match self.advance(allowance.work, meter)? {
            Finding::Paused => Turn::Unfinished,
            Finding::Empty => Turn::Included,
            Finding::Lasso(run) => {
                let letters = run.map(|&(_, letter)| letter).normalised();
                Turn::NotIncluded(letters.map(|&letter| self.product.source.sample(letter)))
            }
        })
    }
}

/// A search of one problem with one construction.
pub(super) struct Searching {
    pub(super) problem: Arc<Problem>,
    pub(super) explorer: Explorer<Box<dyn Source + Send>>,
}

impl Searching {
    pub(super) fn new(
        problem: Arc<Problem>,
        recipe: Recipe,
        options: &Options,
        meter: &mut Meter,
    ) -> Metered<Self> {
        Ok(Self { explorer: problem.explorer(recipe, options, meter)?, problem })
    }
}

impl Method for Searching {
    type Counterexample = Lasso<Valuation>;

    fn turn(&mut self, allowance: Allowance, meter: &mut Meter) -> Metered<Turn> {
        self.explorer.turn(allowance, meter)
    }
}

struct SearchOfBest<'q> {
    question: &'q Question<'q>,
    recipe: fn(&AnalysedNba) -> Recipe,
    search: Option<Searching>,
}

/// The method that searches [`Question::problem`], and starts again whenever that is improved.
pub(super) fn search_of_best<'q>(
    question: &'q Question<'q>,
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
