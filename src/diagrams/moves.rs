//! A round of the simulation game, for the pairs of states that are still of interest.

use super::machine::Kept;
use super::operations::Quantifier;
use super::problem::Problem;
use super::sets::Set;
use crate::base::budget::{Meter, Metered};

/// The steps of A into live states, out of some pairs of states.
///
/// Most pairs have nothing to do with each other, and make up most of a round's diagrams. They are left out if A's transition
/// relation is small enough to be joined.
pub(super) struct Moves {
    /// Contains the letter and the target of each step.
    challenges: Set,
    /// The steps with the states of B, and the variables of a step beyond its source.
    joined: Option<(Set, Quantifier)>,
}

impl Moves {
    pub(super) fn new(
        Problem { a, right, live, .. }: &Problem,
        pairs: &Set,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let into_live = live.primed(meter)?;
        if a.relations().count() > meter.tuning().max_focused_clusters {
            return Ok(Self { challenges: into_live, joined: None });
        }
        let sources = pairs.exists(&a.store.quantifier(&right.b.latches), meter)?;
        let challenges = a.steps(&sources, Kept::LetterAndTarget, meter)?.and(&into_live, meter)?;
        let steps =
            a.relations().try_fold(pairs.clone(), |steps, relation| steps.and(relation, meter))?;
        Ok(Self { challenges, joined: Some((steps.and(&into_live, meter)?, a.beyond_source())) })
    }

    /// The letters and targets of A, each with a state of B, to which B can answer by a step that satisfies `goal`.
    pub(super) fn answers(&self, problem: &Problem, goal: &Set, meter: &mut Meter) -> Metered<Set> {
        let goal = if self.joined.is_some() { &goal.and(&self.challenges, meter)? } else { goal };
        problem.right.b.steps(goal, Kept::SourceAndLetter, meter)
    }

    /// A set that has, of the pairs of interest, those in which some step of A is not `answered`.
    pub(super) fn lost(
        &self,
        problem: &Problem,
        answered: &Set,
        meter: &mut Meter,
    ) -> Metered<Set> {
        match &self.joined {
            Some((steps, beyond_source)) => steps.and_exists(&!answered, beyond_source, meter),
            None => {
                problem.a.steps(&self.challenges.without(answered, meter)?, Kept::Source, meter)
            }
        }
    }
}
