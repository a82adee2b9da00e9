//! The kinds of strategy, and how each is found.

use std::sync::OnceLock;

use super::copying::{CopyingStrategy, OverGuards};
use super::determinised::{Determinised, Lettering, Tracks};
use super::lookahead::{BuchiPair, LookaheadDepth, LookaheadStrategy};
use super::method::{Planner, Planning, Prover};
use super::sides::{Sides, as_buchi};
use super::strategy::Strategy;
use crate::base::budget::{Halt, Meter, Metered, Reason};
use crate::base::store::bits::Matrix;
use crate::certificate::checker::Lemma;
use crate::decide::options::{MethodName, Options};
use crate::decide::prepare::Encoding;
use crate::decide::{Listing, NO_METHOD_LEFT, Schedule, Start, Tries};
use crate::language::AutomatonPair;
use crate::search::Lookahead;
use crate::search::near_copy::{Embedding, Guide, bisimilar};
use crate::transform::kinds::{Choice, choice, repeats};
use crate::transform::simulation::{SimulationKind, Winning, simulation, winning_pairs};

/// The likeliest prover has so many opening turns to itself, and then so many times the work of the others.
const FIRST_TURNS: u64 = 16;
const HANDICAP: u64 = 2;
/// An embedding without lag gives way to one with it after this much work for each state and edge.
const EFFORT_WITHOUT_LAG: u64 = 200;

/// Trees prove whatever is true, so the check was wrong.
pub(crate) const UNPROVABLE: Halt =
    Halt::Fault("the check said \"included\", but no prover agrees");

type Plan = for<'a> fn(&'a Sides<'a>) -> Planner<'a>;

/// Each prover, with the methods of the plain check that speak for it. The first is the default.
const PROVERS: [(&str, Plan, &[&str]); 9] = [
    ("trees", |sides| trees(sides, false), &[]),
    ("queues", queues, &["dual", "elevator"]),
    ("copy", copy, &["copy"]),
    ("embedding", embedding, &["embedding"]),
    ("guided", guided, &["guided"]),
    ("simulation", fair_simulation, &["simulation", "label-simulation", "reduced-simulation"]),
    ("pruned-trees", |sides| trees(sides, true), &["reduced-safra", "reduced-mix"]),
    ("universal-states", |sides| lookahead(sides, Spoiler::AnyWord), &["universal-states"]),
    ("lookahead", |sides| lookahead(sides, Spoiler::A), &["lookahead"]),
];

/// A lemma that the checker has passed, and the prover that found it. `hint` is the method that
/// has said "included".
pub(crate) fn prove(
    pair: &AutomatonPair,
    hint: MethodName,
    options: &Options,
    meter: &mut Meter,
) -> Metered<(Lemma, MethodName)> {
    let _span = tracing::info_span!("certify").entered();
    let (sides, result) = (Sides::new(pair, meter)?, OnceLock::new());
    let likeliest = PROVERS.iter().position(|(_, _, hints)| hints.contains(&hint.0)).unwrap_or(0);
    let listings =
        PROVERS.iter().enumerate().map(|(place, &(name, ..))| match place == likeliest {
            true => Listing::new(name, Start::Opening),
            false => Listing::new(name, Start::Hard).with_handicap(HANDICAP),
        });
    let begin = |place: usize, _: &mut Meter| {
        let planner = PROVERS[place].1(&sides);
        Ok(Some(Box::new(Prover { sides: &sides, planner, unfolder: None, result: &result })))
    };
    let schedule = Schedule::new(listings, begin, options);
    let by = match schedule.open(FIRST_TURNS * meter.tuning().opening_turn(pair.size()), meter)? {
        Some(answer) => answer.by,
        None => match schedule.finish(options.threads, meter) {
            Err(Halt::Limit(_)) => return Err(Halt::Budget(Reason::Uncertified)),
            Err(NO_METHOD_LEFT) => return Err(UNPROVABLE),
            answer => answer?.by,
        },
    };
    let lemma = result.get().cloned().ok_or(Halt::Fault("a prover left no lemma"))?;
    Ok((lemma, by))
}

/// A planner that makes each of so many plans in as many tries as that takes.
fn in_turn<'a, S: Strategy + 'a>(
    sides: &Sides,
    count: usize,
    mut plan: impl FnMut(usize, &mut Meter) -> Metered<Option<S>> + Send + 'a,
) -> Planner<'a> {
    let (mut tries, mut next) = (Tries::for_linear_job(sides.pair.size()), 0);
    Box::new(move |allowance, meter| {
        if next == count {
            return Ok(Planning::Exhausted);
        }
        let Some(planned) = tries.next(allowance, meter, |meter| plan(next, meter))? else {
            return Ok(Planning::Unfinished);
        };
        next += 1;
        Ok(planned.map_or(Planning::Unfinished, |strategy| Planning::Found(Box::new(strategy))))
    })
}

/// Whether a table of the pairs of so many states is allowed.
fn fits(rows: usize, columns: usize, meter: &Meter) -> bool {
    Matrix::bytes_for(rows, columns) <= meter.tuning().max_matrix_bytes
}

fn trees<'a>(sides: &'a Sides<'a>, is_pruned: bool) -> Planner<'a> {
    in_turn(sides, 1, move |_, meter| {
        let nba = sides.right.buchi(meter)?;
        if is_pruned && !fits(nba.len(), nba.len(), meter) {
            return Ok(None);
        }
        Determinised::new(sides, Lettering::Shared, Tracks::Trees { nba, is_pruned }, meter)
            .map(Some)
    })
}

fn queues<'a>(sides: &'a Sides<'a>) -> Planner<'a> {
    let right = &sides.right;
    in_turn(sides, usize::from(!right.operand.automaton.acceptance.is_buchi()), move |_, meter| {
        let (native, mut encoding) =
            (right.native.over(|edge| right.readings(edge), meter)?, sides.encoding.clone());
        let plain = native.over(|(letter, _)| [letter], meter)?;
        if choice(&plain, |letters, meter| encoding.overlap(letters, meter), meter)?
            == Choice::InsideAccepting
        {
            return Ok(None);
        }
        Determinised::new(sides, Lettering::Shared, Tracks::Queues(native), meter).map(Some)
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
            inexact = (choice(&plain, repeats, meter)? == Choice::InsideAccepting)
                .then(|| native.clone());
            Tracks::Queues(native)
        } else {
            match inexact.as_ref().map(|native| as_buchi(native, meter)) {
                None | Some(Err(Halt::Limit(_))) => return Ok(None),
                Some(nba) => Tracks::Trees { nba: nba?, is_pruned: false },
            }
        };
        Determinised::new(sides, Lettering::Guided(guiding), tracks, meter).map(Some)
    })
}

fn fair_simulation<'a>(sides: &'a Sides<'a>) -> Planner<'a> {
    in_turn(sides, 1, move |_, meter| {
        let pair = BuchiPair::new(sides, meter)?;
        let (small, big) = (&pair.small.nba, &pair.big.nba);
        if !fits(small.len(), big.len(), meter) {
            return Ok(None);
        }
        let allowed = simulation(small, big, SimulationKind::Letters, meter)?;
        let starts = small
            .initial
            .iter()
            .flat_map(|&state| big.initial.iter().map(move |&other| (state, other)));
        let mut relation = Matrix::empty(small.len(), big.len());
        for (state, other) in
            winning_pairs((small, big), Winning::Fair, starts, Some(&allowed), meter)?
        {
            relation.insert(state, other);
        }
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
        let (pair, patience) =
            (BuchiPair::new(sides, meter)?, meter.tuning().first_lookahead_nodes);
        let (small, big) = (pair.small.clone(), pair.big.clone());
        let round = match spoiler {
            Spoiler::A => Lookahead::new(small, big, patience, meter)?,
            Spoiler::AnyWord => Lookahead::for_every_word(&small, big, patience, meter)?,
        };
        Ok((pair, round))
    };
    let (mut tries, mut game, mut is_over) =
        (Tries::for_linear_job(sides.pair.size()), None, false);
    Box::new(move |allowance, meter| {
        if is_over {
            return Ok(Planning::Exhausted);
        } else if game.is_none() {
            game = tries.next(allowance, meter, begin)?;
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
        is_over = !round.start_again_with_more_patience(meter)?;
        Ok(Planning::Unfinished)
    })
}
