//! Chooses and runs the methods for one inclusion.

use std::sync::Arc;

use super::engines::{Traits, construction};
use super::escalation::Escalation;
use super::outcome::Decider;
use super::schedule::{self, Decision, Method};
use super::searching::{Problem, Stage};
use crate::analysis::pairs::common_word;
use crate::budget::{Halt, Meter, Metered, Reason};
use crate::label::Guards;
use crate::options::{ClassLimits, Engine, Options};
use crate::prepare::{Encoder, Encoding, Pair};
use crate::search::{Pruning, Refinement};
use crate::transform::{BuchiSets, dual, guarded};

const LEFT: usize = 0;
const RIGHT: usize = 1;

/// How hard to try.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    FirstTurn,
    Full,
}

fn encode(
    pair: &Pair,
    limits: Option<ClassLimits>,
    left_sets: BuchiSets,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Problem> {
    let mut encoder = Encoder::new(&[&pair.left, &pair.right], pair.alphabet.kind, limits, meter)?;
    let (left, right) =
        (encoder.encode(LEFT, left_sets, meter)?, encoder.encode(RIGHT, BuchiSets::One, meter)?);
    Problem::new(left, right, encoder.encoding, options, meter)
}

/// The decision, which is `None` only for [`Effort::FirstTurn`].
pub(super) fn decide(
    pair: &Pair,
    options: &Options,
    effort: Effort,
    meter: &mut Meter,
) -> Metered<Option<Decision>> {
    if options.engine != Engine::Auto {
        return if effort == Effort::Full {
            by_engine(pair, options, meter).map(Some)
        } else {
            Ok(None)
        };
    }
    if options.tuning.dual && !pair.right.automaton.acceptance.is_buchi() {
        match by_dual(pair, meter) {
            // A condition can be cheap to convert although its negation is not.
            Ok(None) | Err(Halt::Limit(_)) => {}
            result => return result,
        }
    }
    let tuning = &options.tuning;
    let mut problem = encode(pair, tuning.first_classes, BuchiSets::Several, options, meter)?;
    let size = (problem.left.size() + problem.right.nba.size()) as u64;
    let first = match problem
        .mix(Decider::Mix, meter)?
        .advance(tuning.first_turn + tuning.first_turn_share * size, meter)?
    {
        Stage::Decided(decision) => return Ok(Some(decision)),
        Stage::Paused(_) if effort == Effort::FirstTurn => return Ok(None),
        Stage::Paused(first) => first,
    };
    if problem.left.is_generalized() || matches!(problem.encoding, Encoding::Guards { .. }) {
        problem = match encode(pair, tuning.classes, BuchiSets::One, options, meter) {
            Err(Halt::Limit(_)) => return first.finish(meter).map(Some),
            result => result?,
        };
    }
    let mut methods: Vec<Box<dyn Method>> =
        vec![Box::new(Escalation::new(problem, Arc::clone(&first.superseded), meter)?)];
    if tuning.first_search_continues {
        // The calling thread takes this one, and need not wait for another to start.
        methods.insert(0, first);
    }
    schedule::run(methods, options.threads, tuning.shortest_turn, meter).map(Some)
}

pub(super) fn decide_fully(pair: &Pair, options: &Options, meter: &mut Meter) -> Metered<Decision> {
    decide(pair, options, Effort::Full, meter)?.ok_or(Halt::Fault("no method decided"))
}

fn by_engine(pair: &Pair, options: &Options, meter: &mut Meter) -> Metered<Decision> {
    let engine = options.engine;
    let right = &pair.right;
    if engine == Engine::Nsbc && !Traits::of(right, meter)?.is_limit_deterministic(meter)? {
        return Err(Halt::Budget(Reason::Inexact));
    }
    let is_finitely_ambiguous =
        engine == Engine::Rank && Traits::of(right, meter)?.is_finitely_ambiguous(meter)?;
    // These two miss no counterexample on any automaton, so only their lassos need testing.
    let refinement = if matches!(engine, Engine::Ncb | Engine::TightRank) {
        Refinement::GiveUp
    } else {
        Refinement::Exact
    };
    let problem = encode(pair, options.tuning.classes, BuchiSets::Several, options, meter)?;
    let construction = construction(engine, &problem.right, is_finitely_ambiguous, None);
    problem.search(construction, refinement, Decider::Named(engine), meter)?.finish(meter)
}

/// Decides by the dual of the right automaton, if that is deterministic.
fn by_dual(pair: &Pair, meter: &mut Meter) -> Metered<Option<Decision>> {
    let Some(dual) = dual(pair.right.automaton, meter)? else { return Ok(None) };
    let mut guards = Guards::new(pair.alphabet.kind);
    let right =
        guarded(&dual, &pair.right.atoms, BuchiSets::One, &mut guards, meter)?.trimmed(meter)?;
    let left =
        guarded(pair.left.automaton, &pair.left.atoms, BuchiSets::Several, &mut guards, meter)?
            .trimmed(meter)?;
    let _memory = meter.hold(left.bytes() + right.bytes())?;
    let word = common_word(&left, &right, &mut guards.diagram, meter)?;
    Ok(Some(Decision {
        counterexample: word.map(|word| word.map(|&guard| guards.sample(guard))),
        by: Decider::Dual,
    }))
}

/// Decides again, by another construction than `first` used, on the unreduced automata and with
/// nothing pruned.
pub(super) fn second_opinion(
    pair: &Pair,
    first: Decider,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Decision> {
    let mut problem = encode(pair, options.tuning.classes, BuchiSets::Several, options, meter)?;
    problem.pruning = Pruning::new(false);
    match first {
        Decider::ReducedSafra | Decider::Named(Engine::Safra) => {
            problem.mix(Decider::Mix, meter)?
        }
        _ => problem.safra(meter)?,
    }
    .finish(meter)
}
