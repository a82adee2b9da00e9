//! The depth-first search of a system times the complement. It can decide any specification.

use super::State;
use super::binding::{Binding, Turn, Witness};
use super::property::Property;
use super::unfolding::Unfolding;
use crate::base::budget::{Meter, Metered};
use crate::search::{EmptinessCheck, Product, Pruning, SearchResult};

pub(super) struct DepthFirst<'a, S: State, P: Property>(
    EmptinessCheck<Unfolding<'a, S, P>, P::Complement>,
);

impl<'a, S: State, P: Property> DepthFirst<'a, S, P> {
    pub(super) fn new(
        source: Unfolding<'a, S, P>,
        complement: P::Complement,
        meter: &Meter,
    ) -> Self {
        let options = source.binding.options;
        let pruning = Pruning {
            min_macrostates: meter.tuning().min_macrostates_to_prune,
            ..options.pruning()
        };
        Self(EmptinessCheck::new(Product::new(Box::new(source), complement, pruning, meter), meter))
    }

    /// Searches to the end, but only among these states.
    pub(super) fn confined_to(
        states: &[S],
        binding: &'a Binding<'a, S>,
        property: &'a P,
        meter: &mut Meter,
    ) -> Metered<Turn<S>> {
        let (mut source, complement) = Unfolding::new(binding, property, meter)?;
        for state in states {
            meter.tick(4)?;
            source.table.intern(state.clone());
        }
        source.is_confined = true;
        Self::new(source, complement, meter).advance(u64::MAX, meter)
    }

    pub(super) fn advance(&mut self, work: u64, meter: &mut Meter) -> Metered<Turn<S>> {
        Ok(match self.0.advance(work, meter)? {
            SearchResult::Paused => Turn::Unfinished,
            SearchResult::Empty => Turn::Included(()),
            SearchResult::Lasso(run) => {
                Turn::NotIncluded(Witness::Run(self.0.product.source.labelled_run(&run, meter)?))
            }
        })
    }
}
