//! Proves inclusion by simulation, in which B answers each step of A at once. A failure proves
//! nothing.

use crate::automaton::{Nba, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::store::bits::Matrix;
use crate::base::store::flags;
use crate::transform::simulation::{SimulationKind, Winning, simulation, winning_pairs};

/// The effort of a game is divided by this, since it needs far more memory per unit of work than a
/// matrix.
const GAME_SHARE: u64 = 10;

/// The pairs of states that the game is played from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Seeds {
    InitialPairs,
    /// All pairs, unless their matrix would be too large.
    AllPairs,
}

pub(crate) enum Simulated {
    /// Each initial state of the left automaton is simulated by one of the right.
    Wholly,
    /// For each left state, right states that simulate it, if all pairs were played.
    Partly(Option<Matrix>),
}

/// Tries direct and then fair simulation between Büchi automata. A step is abandoned if its work
/// far exceeds their size.
pub(crate) fn simulate(
    (left, right): (&Nba, &Nba),
    seeds: Seeds,
    meter: &mut Meter,
) -> Metered<Simulated> {
    let work =
        ((left.size() + right.size()) as u64).saturating_mul(meter.tuning().simulation_effort);
    let fits = Matrix::bytes_for(left.len(), right.len()) <= meter.tuning().max_matrix_bytes;
    let related = |kind, meter: &mut Meter| match fits {
        true => meter.within(work, |meter| simulation(left, right, kind, meter)),
        false => Ok(None),
    };
    let relates_initial = |relation: &Matrix| {
        let is_related =
            |&state: &StateId| right.initial.iter().any(|&other| relation.contains(state, other));
        left.initial.iter().all(is_related)
    };
    // Direct simulation needs no game, and is often enough.
    if related(SimulationKind::Direct, meter)?.is_some_and(|direct| relates_initial(&direct)) {
        return Ok(Simulated::Wholly);
    }

    let allowed = related(SimulationKind::Letters, meter)?;
    let _memory = meter.hold(2 * allowed.as_ref().map_or(0, Matrix::bytes))?;
    let all_pairs = allowed.as_ref().filter(|_| seeds == Seeds::AllPairs);
    let with_initial = |&state: &StateId| right.initial.iter().map(move |&other| (state, other));
    let pairs: Box<dyn Iterator<Item = (StateId, StateId)>> = match all_pairs {
        Some(allowed) => Box::new(allowed.pairs()),
        None => Box::new(left.initial.iter().flat_map(with_initial)),
    };
    let play = |meter: &mut Meter| {
        winning_pairs((left, right), Winning::Fair, pairs, allowed.as_ref(), meter)
    };
    let won = meter.within(work / GAME_SHARE, play)?.unwrap_or_default();

    let with_start = won.iter().filter(|(_, other)| right.initial.binary_search(other).is_ok());
    let is_covered = flags(left.len(), with_start.map(|&(state, _)| state));
    if left.initial.iter().all(|&state| is_covered[state]) {
        return Ok(Simulated::Wholly);
    }
    Ok(Simulated::Partly(all_pairs.map(|_| Matrix::of_pairs(left.len(), right.len(), won))))
}
