//! The search for short counterexamples as a method of the schedule.

use std::sync::Arc;

use super::outcome::Decider;
use super::schedule::{Allowance, Decision, Method, Turn};
use super::searching::Problem;
use crate::budget::{Meter, Metered};
use crate::complement::Subsets;
use crate::label::Classes;
use crate::prepare::Encoding;
use crate::search::Probe;

/// If so much work finds no short counterexample, there is hardly one.
const MOST_WORK: u64 = 100_000_000;

pub(super) struct Probing {
    probe: Probe,
    classes: Arc<Classes>,
    spent: u64,
}

impl Probing {
    /// The method, unless it is switched off or the letters are symbolic.
    pub(super) fn new(problem: &Problem, meter: &Meter) -> Option<Self> {
        let Encoding::Classes(classes) = &problem.encoding else { return None };
        let subsets = || Subsets::new(Arc::clone(&problem.right), problem.tuning.set_padding);
        problem.tuning.probe.then(|| Self {
            probe: Probe::new(Arc::clone(&problem.left), subsets(), meter),
            classes: Arc::clone(classes),
            spent: 0,
        })
    }
}

impl Method for Probing {
    fn turn(mut self: Box<Self>, allowance: Allowance, meter: &mut Meter) -> Metered<Turn> {
        let before = meter.work();
        while meter.work() - before <= allowance.work / self.handicap() {
            if let Some(word) = self.probe.walk(meter)? {
                let counterexample = Some(word.map(|&letter| self.classes.sample(letter)));
                return Ok(Turn::Decided(Decision { counterexample, by: Decider::Probe }));
            }
        }
        self.spent += meter.work() - before;
        Ok(Turn::Continue(if self.spent < MOST_WORK { vec![self] } else { Vec::new() }))
    }

    /// Most hard pairs are included, and there this is wasted.
    fn handicap(&self) -> u64 {
        3
    }
}
