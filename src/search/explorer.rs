//! The search of a product for one accepting lasso. It can pause and go on.

use super::{Product, Source, parity};
use crate::automaton::StateId;
use crate::budget::{Lease, Meter, Metered};
use crate::graph::{Event, Lasso, Search, Step};
use crate::label::Letter;

use super::product::Reading;

/// Work between two updates of the memory account and the statistics.
const STRIDE: u64 = 1 << 15;

pub(crate) enum Finding {
    Paused,
    Empty,
    /// A run of the left automaton, as each state with the letter read there.
    Lasso(Lasso<(StateId, Letter)>),
}

pub(crate) struct Explorer<S> {
    pub(crate) product: Product<S>,
    pub(super) search: Search<Reading>,
    memory: Lease,
    /// The product states and macrostates already recorded.
    recorded: (usize, usize),
}

impl<S: Source> Explorer<S> {
    pub(crate) fn new(mut product: Product<S>, meter: &Meter) -> Self {
        let recorded = (0, product.complement.len() - 1);
        Self { search: Search::new(product.starts()), product, memory: meter.lease(), recorded }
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

    /// Searches until the meter reaches `pause_at`.
    pub(crate) fn advance(&mut self, pause_at: u64, meter: &mut Meter) -> Metered<Finding> {
        let lasso = loop {
            match self.next(pause_at, meter)? {
                Event::Paused => return Ok(Finding::Paused),
                Event::Finished => return Ok(Finding::Empty),
                Event::Accepting => break self.search.lasso(&mut self.product, meter)?,
                Event::Empty => {
                    match parity::accepting_part(&self.search, &mut self.product, meter)? {
                        Some(part) => break part.lasso(&self.search, &mut self.product, meter)?,
                        None => self.product.proved_empty(self.search.component(), meter)?,
                    }
                }
            }
        };
        let project =
            |step: &Step<Reading>| (self.product.node(step.source).0, step.link.label.letter);
        Ok(Finding::Lasso(lasso.map(project)))
    }
}
