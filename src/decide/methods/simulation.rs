//! Proofs by fair simulation of A by B. These methods cannot refute, but some share the pairs of states that they
//! relate, and the searches skip those pairs.

use std::sync::Arc;

use super::wrappers::{retried, with_setup};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::graph::Marks;
use crate::base::store::bits::Matrix;
use crate::decide::inclusion::{Inclusion, Method};
use crate::decide::witness::{Proof, Turn};
use crate::language::Pair;
use crate::search::{Lookahead, Seeds, Simulated, simulate};
use crate::transform::simulation::LabelGame;
use crate::transform::{BuchiSets, guarded};

/// Lookahead tests every pair of states, so it is skipped if there are more pairs than this.
const MAX_LOOKAHEAD_PAIRS: usize = 1 << 20;
/// The searches lose their progress when a relation is shared, so it must be this many times larger than the last.
const MIN_RELATION_GROWTH: usize = 2;

/// Direct and then fair simulation, on the pairs that a play from the initial states reaches.
pub(in crate::decide) fn from_initial_states<'q>(
    inclusion: &'q Inclusion<'q>,
    _: &mut Meter,
) -> Metered<Method<'q>> {
    let automata = inclusion.automata()?;
    Ok(retried(0, move |meter| {
        let problem = automata.problem(meter)?;
        Ok(match simulate((&problem.left, &problem.right.nba), Seeds::InitialPairs, meter)? {
            Simulated::Wholly => Turn::Included(Proof::FairSimulation),
            Simulated::Partly(_) => Turn::Done,
        })
    }))
}

/// Direct and then fair simulation, on all pairs. The relation is shared if it falls short of a proof.
pub(in crate::decide) fn on_all_pairs<'q>(
    inclusion: &'q Inclusion<'q>,
    meter: &mut Meter,
) -> Metered<Method<'q>> {
    let automata = inclusion.automata()?;
    let problem = automata.problem(meter)?;
    Ok(retried(0, move |meter| {
        match simulate((&problem.left, &problem.right.nba), Seeds::AllPairs, meter)? {
            Simulated::Wholly => return Ok(Turn::Included(Proof::FairSimulation)),
            Simulated::Partly(Some(relation)) => automata.improve(problem.knowing(relation).into()),
            Simulated::Partly(None) => {}
        }
        Ok(Turn::Done)
    }))
}

/// Fair simulation over labels, which needs no classes of letters and no conversion of a generalized Büchi B. For a
/// deterministic B, simulation is the same as inclusion.
pub(in crate::decide) fn over_labels<'q>(
    inclusion: &'q Inclusion<'q>,
    meter: &mut Meter,
) -> Metered<Method<'q>> {
    let pair @ Pair { alphabet, left, right } = &inclusion.automata()?.pair;
    let condition = &right.automaton.acceptance;
    let has_few_letters =
        left.automaton.has_named_letters() || alphabet.len() < meter.tuning().many_propositions;
    if !condition.is_generalized_buchi(Marks::CAPACITY) {
        return Err(Halt::Skip("B is not generalized Büchi"));
    } else if condition.sets <= 1 && has_few_letters {
        return Err(Halt::Skip("with one set and few letters, simulation over classes is faster"));
    }
    Ok(with_setup(pair.size(), move |meter| {
        let mut guards = pair.guards(meter)?;
        let a = guarded(left.automaton, &left.atoms, BuchiSets::One, &mut guards, meter)?
            .trimmed(meter)?;
        let b = guarded(right.automaton, &right.atoms, BuchiSets::Several, &mut guards, meter)?
            .trimmed(meter)?;
        // A game whose work far exceeds the size of the automata is abandoned.
        let mut work_left =
            ((1 + a.size() + b.size()) as u64).saturating_mul(meter.tuning().simulation_effort);
        let max_tabulated = meter.tuning().max_truth_table_propositions;
        let mut game = LabelGame::new(a.nba, b.nba, guards.diagram, max_tabulated, meter)?;
        Ok(Box::new(move |allowance, meter| {
            let before = meter.work();
            let pause_at = before.saturating_add(allowance.work.max(1));
            let simulates = meter.within(work_left, |meter| game.advance(pause_at, meter))?;
            work_left = work_left.saturating_sub(meter.work() - before);
            Ok(match simulates {
                Some(Some(true)) => Turn::Included(Proof::FairSimulation),
                Some(None) => Turn::Unfinished,
                _ => Turn::Done,
            })
        }))
    }))
}

/// Finds states of B that accept every word, by lookahead against all words in place of A. That takes one test for each
/// state of B, not for each pair. A then only has to lead B into such states. A dense B has many of them.
pub(in crate::decide) fn universal_states<'q>(
    inclusion: &'q Inclusion<'q>,
    meter: &mut Meter,
) -> Metered<Method<'q>> {
    let problem = inclusion.automata()?.problem(meter)?;
    let nodes = meter.tuning().first_lookahead_nodes;
    let mut round =
        Lookahead::for_every_word(&problem.left, Arc::clone(&problem.right), nodes, meter)?;
    Ok(Box::new(move |allowance, meter| {
        if !round.advance(meter.work() + allowance.work, meter)? {
            return Ok(Turn::Unfinished);
        }
        if round.relation().count() > 0
            && round.for_each_state_of(&problem.left, meter)?.proves_inclusion(meter)?
        {
            return Ok(Turn::Included(Proof::UniversalStates));
        }
        next_round(&mut round, meter)
    }))
}

/// Fair simulation in which B may delay its choice. Each round allows a longer delay.
pub(in crate::decide) fn lookahead<'q>(
    inclusion: &'q Inclusion<'q>,
    meter: &mut Meter,
) -> Metered<Method<'q>> {
    let automata = inclusion.automata()?;
    let mut problem = automata.problem(meter)?;
    if problem.left.len().saturating_mul(problem.right.nba.len()) > MAX_LOOKAHEAD_PAIRS {
        return Err(Halt::Skip("there are too many pairs of states"));
    }
    let nodes = meter.tuning().first_lookahead_nodes;
    let mut round =
        Lookahead::new(Arc::clone(&problem.left), Arc::clone(&problem.right), nodes, meter)?;
    Ok(Box::new(move |allowance, meter| {
        if !round.advance(meter.work() + allowance.work, meter)? {
            return Ok(Turn::Unfinished);
        }
        if round.proves_inclusion(meter)? {
            return Ok(Turn::Included(Proof::Lookahead));
        }
        let known_pairs = problem.known_inclusions.as_deref().map_or(0, Matrix::count);
        if round.relation().count() > MIN_RELATION_GROWTH * known_pairs {
            problem = Arc::new(problem.knowing(round.relation().clone()));
            automata.improve(Arc::clone(&problem));
        }
        next_round(&mut round, meter)
    }))
}

fn next_round(round: &mut Lookahead, meter: &mut Meter) -> Metered<Turn> {
    Ok(if round.restart_with_higher_limit(meter)? { Turn::Unfinished } else { Turn::Done })
}
