//! Random options. The budgets and thresholds are tiny, so that small automata escalate, go
//! symbolic and change their representation of sets.

use fastrand::Rng;

use super::generate::pick;
use crate::options::ClassLimits;
use crate::{Engine, Options};

pub(super) fn options(rng: &mut Rng, engine: Engine) -> Options {
    let mut options = Options::new()
        .engine(engine)
        .subsumption(rng.u8(..4) > 0)
        .threads(pick(rng, &[1, 1, 1, 1, 1, 1, 1, 2]));
    let tuning = &mut options.tuning;
    let limits =
        [None, Some(ClassLimits { spare: 0, growth: 1, edges: 0 }), tuning.classes, tuning.classes];
    (tuning.first_classes, tuning.classes) = (pick(rng, &limits), pick(rng, &limits));
    tuning.set_padding = pick(rng, &[0, 0, 1, 2, 40]);
    (tuning.first_turn, tuning.first_turn_share) = (pick(rng, &[0, 0, 0, 200, 1 << 20]), 0);
    tuning.shortest_turn = pick(rng, &[1, 100, 10_000]);
    tuning.lookahead = pick(rng, &[None, Some(0), Some(3), Some(256)]);
    tuning.reduction.largest_matrix = pick(rng, &[0, 1 << 20, 1 << 20, 1 << 20]);
    tuning.reduction.effort = pick(rng, &[50, 20_000, 20_000]);
    tuning.first_search_continues = rng.u8(..4) == 0;
    tuning.fair_simulation = rng.bool();
    let steps = &mut tuning.reduction;
    let switches = [
        &mut tuning.dual,
        &mut tuning.macrostate_pruning,
        &mut tuning.reduced_search,
        &mut tuning.determinisation,
        &mut tuning.probe,
        &mut steps.bisimulation,
        &mut steps.direct,
        &mut steps.backward,
        &mut steps.delayed,
        &mut steps.fair,
    ];
    switches.into_iter().for_each(|switch| *switch = rng.u8(..3) > 0);
    options
}
