//! Checks the result of a fixpoint computation against the definition of a proof, before that proof counts.

use super::machine::Kept;
use super::moves::Moves;
use super::problem::Problem;
use super::sets::Set;
use crate::base::budget::{Meter, Metered, ensure};

const INVALID: &str = "a proof over decision diagrams failed its check";

/// Pairs of states that are equally far from a fair step of B.
pub(super) struct Ring {
    pub(super) pairs: Set,
    /// If there is one, B may stay in the ring as long as A takes no step of the fairness constraint with this index.
    pub(super) avoided: Option<usize>,
}

/// Checks that every fair run of A stays in the live states.
pub(super) fn check_live_states(
    Problem { a, invariant, live, .. }: &Problem,
    meter: &mut Meter,
) -> Metered<()> {
    let dead = invariant.without(live, meter)?;
    let is_valid = a.initial.is_subset(invariant, meter)?
        && a.image(invariant, meter)?.is_subset(invariant, meter)?
        && a.image(&dead, meter)?.is_subset(&dead, meter)?
        && a.fair_states(&dead, meter)?.is_empty();
    ensure(is_valid, INVALID)
}

/// Checks that `relation` is a fair simulation. `attractors` has the rings for each fairness constraint of B.
pub(super) fn check_simulation(
    problem: &Problem,
    relation: &Set,
    attractors: &[Vec<Ring>],
    meter: &mut Meter,
) -> Metered<()> {
    check_live_states(problem, meter)?;
    let Problem { a, right, live, .. } = problem;
    let b = &right.b;
    let matched_starts =
        relation.and(&b.initial, meter)?.exists(&a.store.quantifier(&b.latches), meter)?;
    ensure(a.initial.and(live, meter)?.is_subset(&matched_starts, meter)?, INVALID)?;
    check_strategy(problem, relation, attractors, meter)
}

/// Checks that B wins the game from each pair of `relation`.
pub(super) fn check_strategy(
    problem: &Problem,
    relation: &Set,
    attractors: &[Vec<Ring>],
    meter: &mut Meter,
) -> Metered<()> {
    let Problem { a, right, .. } = problem;
    let b = &right.b;
    let moves = Moves::new(problem, relation, meter)?;
    // From each of the pairs, B can answer each step of A so that the two steps together satisfy the goal.
    let check_answers = |pairs: &Set, goal: &Set, meter: &mut Meter| {
        let lost = moves.lost(problem, &moves.answers(problem, goal, meter)?, meter)?;
        ensure(pairs.is_subset(relation, meter)? && lost.and(pairs, meter)?.is_empty(), INVALID)
    };
    let stays = relation.primed(meter)?;
    check_answers(relation, &stays, meter)?;
    ensure(attractors.len() == b.fairness.len(), INVALID)?;
    for (fair, rings) in b.fairness.iter().zip(attractors) {
        let mut nearer = Set::EMPTY;
        for Ring { pairs, avoided } in rings {
            let progresses = fair.and(&stays, meter)?.or(&nearer.primed(meter)?, meter)?;
            let waits = pairs
                .primed(meter)?
                .without(avoided.map_or(&Set::ALL, |index| &a.fairness[index]), meter)?;
            check_answers(pairs, &progresses.or(&waits, meter)?, meter)?;
            nearer = nearer.or(pairs, meter)?;
        }
        ensure(relation.is_subset(&nearer, meter)?, INVALID)?;
    }
    Ok(())
}

/// Checks that `relation` is a backward simulation that relates each live state of A to some state of B.
pub(super) fn check_backward_simulation(
    problem: &Problem,
    relation: &Set,
    meter: &mut Meter,
) -> Metered<()> {
    check_live_states(problem, meter)?;
    let Problem { a, right, live, .. } = problem;
    let b = &right.b;
    let unmatched = live.without(&b.steps(relation, Kept::LetterAndTarget, meter)?, meter)?;
    let is_valid = b.fairness.is_empty()
        && live.is_subset(&relation.exists(&a.store.quantifier(&b.latches), meter)?, meter)?
        && relation.and(&a.initial, meter)?.is_subset(&b.initial, meter)?
        && a.image(&unmatched, meter)?.and(relation, meter)?.is_empty();
    ensure(is_valid, INVALID)
}
