//! The search of a product for one accepting lasso. It can pause and go on.

use super::conditions::{Scope, witness};
use super::product::LinkLabel;
use super::spurious::overlooked_state;
use super::{Product, Source};
use crate::automaton::StateId;
use crate::budget::{Halt, Lease, Meter, Metered, Reason};
use crate::graph::{Event, Lasso, STRIDE, Search, Step};
use crate::label::Letter;

/// Under other conditions than Büchi, the open SCCs are examined whenever the work has grown by this
/// factor. So a counterexample need not wait for a vast SCC to be finished.
const GROWTH_BETWEEN_LOOKS: u64 = 4;

pub(crate) enum Finding {
    Paused,
    Empty,
    /// A run of the left automaton, as each state with the letter read there.
    Lasso(Lasso<(StateId, Letter)>),
}

pub(crate) struct Explorer<S> {
    pub(crate) product: Product<S>,
    pub(super) search: Search<LinkLabel>,
    memory: Lease,
    /// The product states and macrostates already recorded.
    recorded: (usize, usize),
    /// The work of searching, in all and when the open SCCs were last examined.
    spent: u64,
    looked_at: u64,
}

impl<S: Source> Explorer<S> {
    pub(crate) fn new(mut product: Product<S>, meter: &Meter) -> Self {
        let recorded = (0, product.complement.len() - 1);
        let search = Search::new(product.starts());
        Self { search, product, memory: meter.lease(), recorded, spent: 0, looked_at: 0 }
    }

    /// The next event other than a pause before `pause_at`.
    pub(super) fn next(&mut self, pause_at: u64, meter: &mut Meter) -> Metered<Event> {
        loop {
            let stride_end = (meter.work() / STRIDE + 1) * STRIDE;
            let event = self.search.next(&mut self.product, pause_at.min(stride_end), meter);
            if event == Ok(Event::Empty) && meter.work() < stride_end {
                return event;
            }
            let counts = (self.search.entered(), self.product.complement.len());
            meter.record(counts.0 - self.recorded.0, counts.1 - self.recorded.1);
            self.recorded = counts;
            self.memory.resize(self.product.bytes() + self.search.bytes())?;
            if event != Ok(Event::Paused) || meter.work() >= pause_at {
                return event;
            }
        }
    }

    /// Searches for about `work`. A lasso that it reports is a real counterexample: one that is
    /// spurious makes it refine the complement and start again, or give up if it cannot.
    pub(crate) fn advance(&mut self, work: u64, meter: &mut Meter) -> Metered<Finding> {
        let pause_at = meter.work().saturating_add(work);
        loop {
            let finding = self.find_lasso(pause_at, meter)?;
            let complement = &mut self.product.complement;
            let overlooked = match &finding {
                Finding::Lasso(run) if complement.recipe().may_accept_too_much() => {
                    overlooked_state(complement, &run.map(|&(_, letter)| letter), meter)?
                }
                _ => None,
            };
            let Some(overlooked) = overlooked else { return Ok(finding) };
            if !complement.refine(overlooked) {
                return Err(Halt::Budget(Reason::Inexact));
            }
            self.product.clear();
            self.search = Search::new(self.product.starts());
            self.recorded = (0, self.product.complement.len() - 1);
        }
    }

    fn find_lasso(&mut self, pause_at: u64, meter: &mut Meter) -> Metered<Finding> {
        let lasso = loop {
            let before = meter.work();
            let next_look = (GROWTH_BETWEEN_LOOKS * self.looked_at).max(STRIDE);
            let until_look = if self.product.is_buchi() {
                u64::MAX
            } else {
                next_look.saturating_sub(self.spent)
            };
            let event = self.next(pause_at.min(before.saturating_add(until_look)), meter)?;
            self.spent += meter.work() - before;
            let scope = match event {
                Event::Finished => return Ok(Finding::Empty),
                Event::Accepting => break self.search.lasso(&mut self.product, meter)?,
                Event::Empty => Scope::Component,
                Event::Paused if meter.work() >= pause_at => return Ok(Finding::Paused),
                Event::Paused => {
                    self.looked_at = self.spent;
                    Scope::Live
                }
            };
            match witness(&self.search, &mut self.product, scope, meter)? {
                Some(witness) => break witness.lasso(&self.search, &mut self.product, meter)?,
                None if scope == Scope::Live => {}
                None => self.product.proved_empty(self.search.component(), meter)?,
            }
        };
        let project =
            |step: &Step<LinkLabel>| (self.product.node(step.source).0, step.link.label.letter);
        Ok(Finding::Lasso(lasso.map(project)))
    }
}
