//! The search of a system times the complement. It can decide any specification.

use super::System;
use super::binding::{Binding, Trail};
use super::unfolding::Unfolding;
use crate::budget::{Meter, Metered};
use crate::complement::Complement;
use crate::portfolio::{Allowance, Method, Turn};
use crate::search::{Explorer, Finding, Product, Pruning};

pub(super) struct DepthFirst<'a, S: System>(Explorer<Unfolding<'a, S>>);

impl<'a, S: System> DepthFirst<'a, S> {
    pub(super) fn new(
        binding: &Binding<S>,
        source: Unfolding<'a, S>,
        complement: Complement,
        meter: &Meter,
    ) -> Self {
        let options = &binding.specification.options;
        let pruning = Pruning {
            least_macrostates: options.tuning.macrostates_worth_pruning,
            ..options.pruning()
        };
        Self(Explorer::new(Product::new(source, complement, pruning), meter))
    }

    pub(super) fn advance(
        &mut self,
        work: u64,
        meter: &mut Meter,
    ) -> Metered<Turn<Trail<S::State>>> {
        Ok(match self.0.advance(work, meter)? {
            Finding::Paused => Turn::Unfinished,
            Finding::Empty => Turn::Included,
            Finding::Lasso(run) => Turn::NotIncluded(self.0.product.source.trail(&run, meter)?),
        })
    }
}

impl<S: System> Method for DepthFirst<'_, S> {
    type Counterexample = Trail<S::State>;

    fn turn(&mut self, allowance: Allowance, meter: &mut Meter) -> Metered<Turn<Trail<S::State>>> {
        self.advance(allowance.work, meter)
    }
}
