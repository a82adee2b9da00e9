//! The emptiness check of a product, which looks for one accepting lasso. It can pause and go on.

use super::conditions::{Scope, witness};
use super::product::LinkLabel;
use super::spurious::overlooked_state;
use super::{Product, Source};
use crate::automaton::StateId;
use crate::automaton::label::{Letter, Valuation};
use crate::base::budget::{Halt, Lease, Meter, Metered, Reason};
use crate::base::graph::{Event, Lasso, STRIDE, Search, Step};
use crate::complement::{Complement, LazyComplement, Move};

/// Under other conditions than Büchi, the open SCCs are examined after this much work, and then at
/// intervals that grow by a factor. So a counterexample need not wait for a vast SCC to be finished.
const FIRST_LOOK: u64 = 8192;
const GROWTH_BETWEEN_LOOKS: u64 = 4;

/// By default a lasso is a run of the left automaton, as each state with the letter read there.
pub(crate) enum SearchResult<T = (StateId, Letter)> {
    Paused,
    Empty,
    Lasso(Lasso<T>),
}

pub(crate) struct EmptinessCheck<S, C = Complement> {
    pub(crate) product: Product<S, C>,
    pub(super) search: Search<LinkLabel>,
    memory: Lease,
    /// The product states and macrostates already recorded.
    recorded: (usize, usize),
    /// The work of searching since the open SCCs were last examined, and how much there may be.
    spent: u64,
    look_interval: u64,
}

impl<S: Source<C>, C: LazyComplement> EmptinessCheck<S, C> {
    pub(crate) fn new(mut product: Product<S, C>, meter: &Meter) -> Self {
        let recorded = (0, product.complement.len() - 1);
        let search = Search::new(product.starts());
        let memory = meter.lease();
        Self { search, product, memory, recorded, spent: 0, look_interval: FIRST_LOOK }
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
    pub(crate) fn advance(&mut self, work: u64, meter: &mut Meter) -> Metered<SearchResult> {
        let pause_at = meter.work().saturating_add(work);
        loop {
            let result = self.find_lasso(pause_at, meter)?;
            let Some(complement) = self.product.complement.over_subsets_mut() else {
                return Ok(result);
            };
            let overlooked = match &result {
                SearchResult::Lasso(run) if complement.recipe().may_accept_too_much() => {
                    overlooked_state(complement, &run.map(|&(_, letter)| letter), meter)?
                }
                _ => None,
            };
            let Some(overlooked) = overlooked else { return Ok(result) };
            if !complement.refine(overlooked) {
                return Err(Halt::Budget(Reason::Inexact));
            }
            self.product.clear();
            self.search = Search::new(self.product.starts());
            self.recorded = (0, self.product.complement.len() - 1);
        }
    }

    /// As [`Self::advance`], with the word of a lasso in place of its run.
    pub(crate) fn advance_to_word(
        &mut self,
        work: u64,
        meter: &mut Meter,
    ) -> Metered<SearchResult<Valuation>> {
        Ok(match self.advance(work, meter)? {
            SearchResult::Paused => SearchResult::Paused,
            SearchResult::Empty => SearchResult::Empty,
            SearchResult::Lasso(run) => {
                let letters = run.map(|&(_, letter)| letter).normalised();
                SearchResult::Lasso(letters.map(|&letter| self.product.source.sample(letter)))
            }
        })
    }

    fn find_lasso(&mut self, pause_at: u64, meter: &mut Meter) -> Metered<SearchResult> {
        loop {
            let before = meter.work();
            let next_look = if self.product.is_buchi() { u64::MAX } else { self.look_interval };
            let look_at = before.saturating_add(next_look.saturating_sub(self.spent));
            let event = self.next(pause_at.min(look_at), meter)?;
            self.spent += meter.work() - before;
            let scope = match event {
                Event::Finished => return Ok(SearchResult::Empty),
                Event::Accepting => {
                    let lasso = self.search.lasso(&mut self.product, meter)?;
                    let run = self.run_of(&lasso, meter)?;
                    return run.ok_or(Halt::Fault("a Büchi lasso has no letters"));
                }
                Event::Empty => Scope::Component,
                Event::Paused if self.spent < next_look => return Ok(SearchResult::Paused),
                Event::Paused => {
                    self.look_interval = self.look_interval.saturating_mul(GROWTH_BETWEEN_LOOKS);
                    self.spent = 0;
                    Scope::Live
                }
            };
            while let Some(witness) = witness(&self.search, &mut self.product, scope, meter)? {
                let lasso = witness.lasso(&self.search, &mut self.product, meter)?;
                if let Some(run) = self.run_of(&lasso, meter)? {
                    return Ok(run);
                }
            }
            if scope == Scope::Component {
                self.product.proved_empty(self.search.component(), meter)?;
            }
        }
    }

    /// The left automaton's run, unless the complement finds no letters for the lasso.
    fn run_of(
        &mut self,
        lasso: &Lasso<Step<LinkLabel>>,
        meter: &mut Meter,
    ) -> Metered<Option<SearchResult>> {
        let product = &mut self.product;
        let mut moves = lasso.map(|Step { source, link }| Move {
            from: product.node(*source).1,
            letter: link.label.letter,
            colour: link.label.colour,
            to: product.node(link.target).1,
        });
        let has_letters = product.complement.choose_letters(&mut moves, meter)?;
        let mut letters = moves.iter().map(|step| step.letter);
        let step = |step: &Step<LinkLabel>| {
            (product.node(step.source).0, letters.next().unwrap_or(step.link.label.letter))
        };
        Ok(has_letters.then(|| SearchResult::Lasso(lasso.map(step))))
    }
}
