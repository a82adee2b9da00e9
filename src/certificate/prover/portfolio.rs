//! The provers, each of which finds one kind of strategy, and their schedule.

use std::convert::Infallible;

use super::copying::{CopyingStrategy, OverGuards};
use super::determinised::{Determinised, LetterSource, Tracks};
use super::lookahead::{BuchiPair, LookaheadDepth, LookaheadStrategy};
use super::sides::{Sides, as_buchi};
use super::strategy::Strategy;
use super::unfolding::{Unfolder, transcribe};
use crate::base::budget::{Halt, Meter, Metered, Reason};
use crate::base::store::bits::Matrix;
use crate::certificate::checker::{Lemma, first_flaw};
use crate::decide::options::Options;
use crate::decide::prepare::Encoding;
use crate::decide::scheduler::{
    Allowance, Answer, NO_METHOD_LEFT, Plan, Retry, Scheduler, Selection, Start, Task, Turn,
};
use crate::decide::witness::{ComplementKind, Proof};
use crate::language::AutomatonPair;
use crate::search::Lookahead;
use crate::search::near_copy::{Embedding, Guide, bisimilar};
use crate::transform::analysis::kinds::{Nondeterminism, choice, repeats};
use crate::transform::simulation::{SimulationKind, Winning, simulation, winning_pairs};

/// The prover that suits the check's proof first gets this many opening turns to itself.
const FIRST_TURNS: u64 = 16;
/// After that, it gets this many times the work of each other prover.
const OTHERS_SLOWDOWN: u64 = 2;
/// An embedding without lag gives way to an embedding with lag after this much work for each state and edge.
const EFFORT_WITHOUT_LAG: u64 = 200;

/// Safra trees prove every inclusion that holds, so this means that the check was wrong.
pub(super) const UNPROVABLE: Halt =
    Halt::Fault("the check said \"included\", but no prover agrees");

type Prover = for<'a> fn(&'a Sides<'a>) -> Planner<'a>;

const PROVERS: [(&str, Prover); 9] = [
    ("trees", |sides| trees(sides, false)),
    ("queues", queues),
    ("copy", copy),
    ("embedding", embedding),
    ("guided", guided),
    ("simulation", fair_simulation),
    ("pruned-trees", |sides| trees(sides, true)),
    ("universal-states", |sides| lookahead(sides, Spoiler::AnyWord)),
    ("lookahead", |sides| lookahead(sides, Spoiler::A)),
];

/// The name of the prover that repeats the argument of `proof`.
fn prover_for(proof: Proof) -> &'static str {
    match proof {
        Proof::Product { complement: ComplementKind::OwnCondition, .. } => "queues",
        Proof::Product { is_reduced: true, .. } => "pruned-trees",
        Proof::Product { .. }
        | Proof::Tableau
        | Proof::Implication
        | Proof::Invariant
        | Proof::Diagrams => "trees",
        Proof::GuidedProduct => "guided",
        Proof::Bisimulation => "copy",
        Proof::Embedding => "embedding",
        Proof::FairSimulation => "simulation",
        Proof::UniversalStates => "universal-states",
        Proof::Lookahead => "lookahead",
    }
}

/// Finds a lemma that the checker accepts, with the selected provers. `proof` is the argument by
/// which the check has proved the inclusion.
pub(crate) fn prove_by(
    selection: &Selection,
    pair: &AutomatonPair,
    proof: Option<Proof>,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Lemma> {
    let _span = tracing::info_span!("certify").entered();
    let sides = Sides::new(pair, meter)?;
    let favourite = proof.map_or("trees", prover_for);
    debug_assert!(PROVERS.iter().any(|&(name, _)| name == favourite));
    let mut plan = Plan::new();
    for (name, prover) in PROVERS {
        plan.add(if name == favourite {
            Task::method(name, prover, Start::Opening)
        } else {
            Task::method(name, prover, Start::AfterOpening).slowed(OTHERS_SLOWDOWN, 0)
        });
    }
    let begin = |task: &Task<Prover>, _: &mut Meter| Ok(prover(&sides, (task.begin)(&sides)));
    let opening_work = FIRST_TURNS * meter.tuning().opening_turn(pair.size());
    match Scheduler::new(&plan, selection, begin, meter).run(opening_work, options.threads, meter) {
        Ok(Answer::Included { by, mut proofs }) => {
            tracing::info!("certified by {by}");
            Ok(proofs.pop().ok_or(UNPROVABLE)?.1)
        }
        Err(Halt::Limit(_)) => Err(Halt::Budget(Reason::Uncertified)),
        Err(NO_METHOD_LEFT) => Err(UNPROVABLE),
        Err(halt) => Err(halt),
    }
}

/// A planner that calls `plan` with each number below `count`, in as many attempts as each call takes.
fn in_turn<'a, S: Strategy + 'a>(
    sides: &Sides,
    count: usize,
    mut plan: impl FnMut(usize, &mut Meter) -> Metered<Option<S>> + Send + 'a,
) -> Planner<'a> {
    let mut retry = Retry::for_linear_job(sides.pair.size());
    let mut next = 0;
    Box::new(move |allowance, meter| {
        if next == count {
            return Ok(Planning::Exhausted);
        }
        let Some(planned) = retry.attempt(allowance, meter, |meter| plan(next, meter))? else {
            return Ok(Planning::Unfinished);
        };
        next += 1;
        Ok(planned.map_or(Planning::Unfinished, |strategy| Planning::Found(Box::new(strategy))))
    })
}

/// Whether a relation of this size is within the limit.
fn fits(rows: usize, columns: usize, meter: &Meter) -> bool {
    Matrix::bytes_for(rows, columns) <= meter.tuning().max_matrix_bytes
}

fn trees<'a>(sides: &'a Sides<'a>, is_pruned: bool) -> Planner<'a> {
    in_turn(sides, 1, move |_, meter| {
        let nba = sides.right.buchi(meter)?;
        if is_pruned && !fits(nba.len(), nba.len(), meter) {
            return Ok(None);
        }
        Determinised::new(sides, LetterSource::Shared, Tracks::Trees { nba, is_pruned }, meter)
            .map(Some)
    })
}

fn queues<'a>(sides: &'a Sides<'a>) -> Planner<'a> {
    let right = &sides.right;
    in_turn(sides, usize::from(!right.operand.automaton.acceptance.is_buchi()), move |_, meter| {
        let native = right.native.over(|edge| right.readings(edge), meter)?;
        let mut encoding = sides.encoding.clone();
        let plain = native.over(|(letter, _)| [letter], meter)?;
        if choice(&plain, |letters, meter| encoding.overlap(letters, meter), meter)?
            == Nondeterminism::InsideAccepting
        {
            return Ok(None);
        }
        Determinised::new(sides, LetterSource::Shared, Tracks::Queues(native), meter).map(Some)
    })
}

fn copy<'a>(sides: &'a Sides<'a>) -> Planner<'a> {
    in_turn(sides, 1, move |_, meter| {
        let Some((automata, pair)) = OverGuards::new(sides, meter)? else { return Ok(None) };
        Ok(bisimilar(pair, meter)?
            .map(|bisimilar| CopyingStrategy::new(sides, automata, Box::new(bisimilar))))
    })
}

fn embedding<'a>(sides: &'a Sides<'a>) -> Planner<'a> {
    let may_lag = sides.right.operand.automaton.acceptance.is_buchi();
    in_turn(sides, 1, move |_, meter| {
        let Some((automata, pair)) = OverGuards::new(sides, meter)? else { return Ok(None) };
        let mut next = Some(Embedding::new(pair, automata.diagram.clone(), meter)?);
        let mut work =
            if may_lag { EFFORT_WITHOUT_LAG * sides.pair.size() as u64 } else { u64::MAX };
        while let Some(mut embedding) = next {
            if embedding.advance(meter.work().saturating_add(work), meter)? == Some(true) {
                return Ok(Some(CopyingStrategy::new(sides, automata, Box::new(embedding))));
            }
            (next, work) = (embedding.with_more_lag(meter)?, u64::MAX);
        }
        Ok(None)
    })
}

/// Each guide is tried with queues, and then with trees if queues were not exact.
fn guided<'a>(sides: &'a Sides<'a>) -> Planner<'a> {
    let Sides { left, right, .. } = sides;
    let [a, b] = [left, right].map(|side| side.native.nba.len());
    let applies = matches!(sides.encoding, Encoding::Classes(_));
    let mut inexact = None;
    in_turn(sides, if applies { 2 * Guide::ALL.len() } else { 0 }, move |number, meter| {
        if !fits(a.max(b), b, meter) {
            return Ok(None);
        }
        let guiding = left.native.over(|edge| left.letters[edge.label].iter().copied(), meter)?;
        let tracks = if number % 2 == 0 {
            inexact = None;
            let readings = right.native.over(|edge| right.readings(edge), meter)?;
            let Some(native) = Guide::ALL[number / 2].applied(&guiding, &readings, meter)? else {
                return Ok(None);
            };
            let plain = native.over(|(letter, _)| [letter], meter)?;
            inexact = (choice(&plain, repeats, meter)? == Nondeterminism::InsideAccepting)
                .then(|| native.clone());
            Tracks::Queues(native)
        } else {
            match inexact.as_ref().map(|native| as_buchi(native, meter)) {
                None | Some(Err(Halt::Limit(_))) => return Ok(None),
                Some(nba) => Tracks::Trees { nba: nba?, is_pruned: false },
            }
        };
        Determinised::new(sides, LetterSource::Guided(guiding), tracks, meter).map(Some)
    })
}

fn fair_simulation<'a>(sides: &'a Sides<'a>) -> Planner<'a> {
    in_turn(sides, 1, move |_, meter| {
        let pair = BuchiPair::new(sides, meter)?;
        let small = &pair.small.nba;
        let big = &pair.big.nba;
        if !fits(small.len(), big.len(), meter) {
            return Ok(None);
        }
        let allowed = simulation(small, big, SimulationKind::Letters, meter)?;
        let starts = small
            .initial
            .iter()
            .flat_map(|&state| big.initial.iter().map(move |&other| (state, other)));
        let won = winning_pairs((small, big), Winning::Fair, starts, Some(&allowed), meter)?;
        let relation = Matrix::of_pairs(small.len(), big.len(), won);
        Ok(Some(LookaheadStrategy::new(sides, &pair, relation, LookaheadDepth::OneStep)))
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Spoiler {
    A,
    AnyWord,
}

fn lookahead<'a>(sides: &'a Sides<'a>, spoiler: Spoiler) -> Planner<'a> {
    let begin = move |meter: &mut Meter| {
        let pair = BuchiPair::new(sides, meter)?;
        let patience = meter.tuning().first_lookahead_nodes;
        let small = pair.small.clone();
        let big = pair.big.clone();
        let round = match spoiler {
            Spoiler::A => Lookahead::new(small, big, patience, meter)?,
            Spoiler::AnyWord => Lookahead::for_every_word(&small, big, patience, meter)?,
        };
        Ok((pair, round))
    };
    let mut retry = Retry::for_linear_job(sides.pair.size());
    let mut game = None;
    let mut is_over = false;
    Box::new(move |allowance, meter| {
        if is_over {
            return Ok(Planning::Exhausted);
        } else if game.is_none() {
            game = retry.attempt(allowance, meter, begin)?;
        }
        let Some((pair, round)) = &mut game else { return Ok(Planning::Unfinished) };
        if !round.advance(meter.work().saturating_add(allowance.work.max(1)), meter)? {
            return Ok(Planning::Unfinished);
        }
        let mut spread = None;
        let finished = match spoiler {
            Spoiler::A => &mut *round,
            Spoiler::AnyWord => spread.insert(round.for_each_state_of(&pair.small, meter)?),
        };
        if finished.relation().count() > 0 && finished.proves_inclusion(meter)? {
            is_over = true;
            let relation = finished.relation().clone();
            return Ok(Planning::Found(Box::new(LookaheadStrategy::new(
                sides,
                pair,
                relation,
                LookaheadDepth::Unbounded,
            ))));
        }
        is_over = !round.restart_with_higher_limit(meter)?;
        Ok(Planning::Unfinished)
    })
}

pub(super) enum Planning<'a> {
    Unfinished,
    /// If this strategy fails, the planner is asked for another.
    Found(Box<dyn Strategy + 'a>),
    Exhausted,
}

/// Works towards the next strategy for about its allowance.
pub(super) type Planner<'a> =
    Box<dyn FnMut(Allowance, &mut Meter) -> Metered<Planning<'a>> + Send + 'a>;

pub(super) fn prover<'a>(
    sides: &'a Sides<'a>,
    mut planner: Planner<'a>,
) -> impl FnMut(Allowance, &mut Meter) -> Metered<Turn<Lemma, Infallible>> + 'a {
    let mut paused = None;
    move |allowance, meter| {
        let mut unfolder = match paused.take() {
            Some(unfolder) => unfolder,
            None => match planner(allowance, meter)? {
                Planning::Unfinished => return Ok(Turn::Unfinished),
                Planning::Exhausted => return Ok(Turn::Done),
                Planning::Found(strategy) => Unfolder::new(&sides.left, strategy, meter),
            },
        };
        match unfolder.advance(meter.work().saturating_add(allowance.work.max(1)), meter)? {
            None => paused = Some(unfolder),
            Some(false) => tracing::info!("a strategy is stuck"),
            Some(true) => {
                let lemma = transcribe(unfolder.graph, sides, meter)?;
                tracing::info!(
                    "a lemma has {} nodes and {} steps",
                    lemma.nodes.len(),
                    lemma.steps.len()
                );
                match first_flaw(&lemma, sides.left.operand, sides.right.operand, meter)? {
                    Some(flaw) => tracing::info!("the lemma breaks {flaw}"),
                    None => return Ok(Turn::Included(lemma)),
                }
            }
        }
        Ok(Turn::Unfinished)
    }
}
