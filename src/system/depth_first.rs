//! The search of a system times the complement. It alone can prove inclusion.

use super::System;
use super::binding::{Binding, Trace};
use super::unfolding::Unfolding;
use crate::budget::{Meter, Metered};
use crate::complement::Complement;
use crate::portfolio::{Allowance, Method, Turn};
use crate::search::{Explorer, Finding, Product};

pub(super) struct DepthFirst<'a, S: System>(Explorer<Unfolding<'a, S>>);

impl<'a, S: System> DepthFirst<'a, S> {
    pub(super) fn new(
        binding: &Binding<S>,
        source: Unfolding<'a, S>,
        complement: Complement,
        meter: &Meter,
    ) -> Self {
        let mut pruning = binding.specification.options.pruning();
        pruning.subsumption &= binding.specification.kept.formula.is_none();
        Self(Explorer::new(Product::new(source, complement, pruning), meter))
    }

    pub(super) fn advance(
        &mut self,
        work: u64,
        meter: &mut Meter,
    ) -> Metered<Turn<Trace<S::State>>> {
        Ok(match self.0.advance(work, meter)? {
            Finding::Paused => Turn::Unfinished,
            Finding::Empty => Turn::Included,
            Finding::Lasso(run) => Turn::NotIncluded(self.0.product.source.trace(&run)),
        })
    }
}

impl<S: System> Method for DepthFirst<'_, S> {
    type Counterexample = Trace<S::State>;

    fn turn(&mut self, allowance: Allowance, meter: &mut Meter) -> Metered<Turn<Trace<S::State>>> {
        self.advance(allowance.work, meter)
    }
}
