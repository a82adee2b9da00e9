//! Backward simulation (Lynch and Vaandrager, 1995), for a B without fairness.
//!
//! It proves an inclusion in which B must choose before A does, as when B drops a message on sending and A on
//! receiving. Each finite run of A is matched by a run of B, which is built from its end. B has finitely many states,
//! so by König's lemma it also matches each infinite run.

use super::check::check_backward_simulation;
use super::machine::Kept;
use super::problem::{Ending, Problem};
use super::sets::Set;
use crate::base::budget::{Meter, Metered};

pub(crate) struct BackwardSimulation {
    problem: Problem,
    /// The pairs that are not yet ruled out.
    relation: Set,
}

impl BackwardSimulation {
    pub(crate) fn new(problem: Problem, meter: &mut Meter) -> Metered<Self> {
        let Problem { a, right, live, .. } = &problem;
        let relation = live.without(&a.initial.without(&right.b.initial, meter)?, meter)?;
        Ok(Self { problem, relation })
    }

    /// Does one iteration. If it is interrupted, the next call repeats it.
    pub(crate) fn step(&mut self, meter: &mut Meter) -> Metered<Option<Ending>> {
        let Problem { a, right, live, .. } = &self.problem;
        let matched = right.b.steps(&self.relation, Kept::LetterAndTarget, meter)?;
        let relation =
            self.relation.without(&a.image(&live.without(&matched, meter)?, meter)?, meter)?;
        if !live
            .is_subset(&relation.exists(&a.store.quantifier(&right.b.latches), meter)?, meter)?
        {
            return Ok(Some(Ending::Undecided));
        } else if relation == self.relation {
            check_backward_simulation(&self.problem, &relation, meter)?;
            return Ok(Some(Ending::Included));
        }
        self.relation = relation;
        Ok(None)
    }
}
