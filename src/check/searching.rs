//! A product search as a method of the schedule.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::outcome::Decider;
use super::schedule::{Allowance, Decision, Method, Turn};
use crate::automaton::Trimmed;
use crate::budget::{Lease, Meter, Metered};
use crate::complement::{
    Breakpoint, Complement, Construction, Layout, Subject, Subsets, Tracking, Trees,
};
use crate::options::{Options, Tuning};
use crate::prepare::Encoding;
use crate::search::{Explorer, Finding, Product, Pruning, Refinement, Source};

/// A question over integer letters.
#[derive(Clone)]
pub(super) struct Problem {
    pub(super) left: Arc<Trimmed>,
    pub(super) right: Arc<Subject>,
    pub(super) encoding: Encoding,
    pub(super) pruning: Pruning,
    pub(super) tuning: Tuning,
    _memory: Arc<Lease>,
}

impl Problem {
    pub(super) fn new(
        left: Trimmed,
        right: Trimmed,
        mut encoding: Encoding,
        options: &Options,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let right = Arc::new(encoding.subject(right, meter)?);
        let pruning = Pruning::new(options.subsumption);
        let _memory = Arc::new(meter.hold(left.bytes())?);
        Ok(Self { left: Arc::new(left), right, encoding, pruning, tuning: options.tuning, _memory })
    }

    /// The same question about smaller automata.
    pub(super) fn about(&self, left: Trimmed, right: Subject) -> Self {
        Self { left: Arc::new(left), right: Arc::new(right), ..self.clone() }
    }

    pub(super) fn search(
        &self,
        construction: Box<dyn Construction>,
        refinement: Refinement,
        decider: Decider,
        meter: &mut Meter,
    ) -> Metered<Box<Searching>> {
        let complement = Complement::new(
            Subsets::new(Arc::clone(&self.right), self.tuning.set_padding),
            construction,
        );
        let product = Product::new(
            self.encoding.source(&self.left, meter)?,
            complement,
            self.pruning.clone(),
        );
        Ok(Box::new(Searching {
            explorer: Explorer::new(product, meter),
            refinement,
            decider,
            superseded: Arc::default(),
        }))
    }

    /// The constructions mixed SCC by SCC, the cheap one first.
    pub(super) fn mix(&self, decider: Decider, meter: &mut Meter) -> Metered<Box<Searching>> {
        let layout = Layout::by_component(&self.right, Tracking::Owner);
        self.search(
            Box::new(Breakpoint::new(layout.clone(), None)),
            Refinement::Slices(layout),
            decider,
            meter,
        )
    }

    pub(super) fn safra(&self, meter: &mut Meter) -> Metered<Box<Searching>> {
        self.search(
            Box::new(Trees::new(Arc::clone(&self.right))),
            Refinement::Exact,
            Decider::ReducedSafra,
            meter,
        )
    }
}

pub(super) struct Searching {
    explorer: Explorer<Box<dyn Source + Send>>,
    refinement: Refinement,
    decider: Decider,
    /// Set once a better search has taken over.
    pub(super) superseded: Arc<AtomicBool>,
}

pub(super) enum Stage {
    Decided(Decision),
    Paused(Box<Searching>),
}

impl Searching {
    pub(super) fn advance(mut self: Box<Self>, work: u64, meter: &mut Meter) -> Metered<Stage> {
        let (explorer, finding) =
            self.refinement.advance(self.explorer, meter.work().saturating_add(work), meter)?;
        self.explorer = explorer;
        let counterexample = match finding {
            Finding::Paused => return Ok(Stage::Paused(self)),
            Finding::Empty => None,
            Finding::Lasso(run) => Some(
                run.map(|&(_, letter)| letter)
                    .normalised()
                    .map(|&letter| self.explorer.product.source.sample(letter)),
            ),
        };
        let by = if self.decider == Decider::Mix && self.refinement.has_refined() {
            Decider::MixWithSlices
        } else {
            self.decider
        };
        Ok(Stage::Decided(Decision { counterexample, by }))
    }

    pub(super) fn finish(mut self: Box<Self>, meter: &mut Meter) -> Metered<Decision> {
        loop {
            match self.advance(u64::MAX, meter)? {
                Stage::Decided(decision) => return Ok(decision),
                Stage::Paused(rest) => self = rest,
            }
        }
    }
}

impl Method for Searching {
    fn turn(self: Box<Self>, allowance: Allowance, meter: &mut Meter) -> Metered<Turn> {
        if self.superseded.load(Ordering::Relaxed) {
            return Ok(Turn::Continue(Vec::new()));
        }
        Ok(match self.advance(allowance.work, meter)? {
            Stage::Decided(decision) => Turn::Decided(decision),
            Stage::Paused(rest) => Turn::Continue(vec![rest]),
        })
    }
}
