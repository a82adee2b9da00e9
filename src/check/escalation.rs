//! What `auto` does about a pair that the first search does not decide at once: it tries fair
//! simulation, reduces both automata, and starts the dearer methods on the result.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::outcome::Decider;
use super::probing::Probing;
use super::reduced::direct_simulation;
use super::schedule::{Allowance, Decision, Method, Turn};
use super::searching::{Problem, Searching};
use crate::analysis::simulation::{Matching, Winning, simulation, winning_pairs};
use crate::automaton::{Nba, StateId};
use crate::budget::{Lease, Meter, Metered};
use crate::search::Lookahead;
use crate::store::bits::{self, Matrix};
use crate::transform::{Reduction, ReductionSteps};

/// Lookahead tests every pair of states, so it is not started on more pairs than this.
const MOST_LOOKAHEAD_PAIRS: usize = 1 << 20;
const MOST_PATIENCE: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    SimulateInitial,
    ReduceRight,
    ReduceLeft,
    SimulateAll,
    Launch,
}

pub(super) struct Escalation {
    problem: Problem,
    left: Reduction,
    right: Reduction,
    phase: Phase,
    /// An interrupted step starts again, so each turn must be longer than the last.
    last_turn: u64,
    search_superseded: Arc<AtomicBool>,
    _memory: Lease,
}

fn included(by: Decider) -> Turn {
    Turn::Decided(Decision { counterexample: None, by })
}

impl Escalation {
    /// Both automata of `problem` must be Büchi.
    pub(super) fn new(
        problem: Problem,
        search_superseded: Arc<AtomicBool>,
        meter: &Meter,
    ) -> Metered<Self> {
        // The fair step makes automata smaller, but saves the searches less than it costs.
        let steps = ReductionSteps { fair: false, ..problem.tuning.reduction };
        let phase = if problem.tuning.is_right_reduced {
            Phase::ReduceLeft
        } else {
            Phase::SimulateInitial
        };
        let _memory = meter.hold(problem.left.bytes() + problem.right.nba.bytes())?;
        let (left, right) = (
            Reduction::new((*problem.left).clone(), steps),
            Reduction::new(problem.right.to_trimmed(), steps),
        );
        Ok(Self { problem, left, right, phase, last_turn: 0, search_superseded, _memory })
    }

    /// Runs an optional step, unless it needs far more work than the automata are large.
    fn attempt<T>(
        &self,
        step: impl FnOnce(&mut Meter) -> Metered<T>,
        share: u64,
        meter: &mut Meter,
    ) -> Metered<Option<T>> {
        let size = (self.left.nba.size() + self.right.nba.size()) as u64;
        meter.within(size.saturating_mul(self.problem.tuning.reduction.effort / share), step)
    }

    /// Whether fair simulation relates each initial state to one. With `everywhere`, it is worked
    /// out for all pairs and kept for the searches.
    fn simulate(&mut self, everywhere: bool, meter: &mut Meter) -> Metered<bool> {
        let (small, big): (&Nba, &Nba) = (&self.left.nba, &self.right.nba);
        if !self.problem.tuning.fair_simulation {
            return Ok(false);
        }
        let fits = Matrix::bytes_for(small.len(), big.len())
            <= self.problem.tuning.reduction.largest_matrix;
        let related = |matching, meter: &mut Meter| match fits {
            true => self.attempt(|meter| simulation(small, big, matching, meter), 1, meter),
            false => Ok(None),
        };
        let relates_initial = |relation: &Matrix| {
            small
                .initial
                .iter()
                .all(|&state| big.initial.iter().any(|&other| relation.contains(state, other)))
        };
        // Direct simulation needs no game, and is often enough.
        if related(Matching::Direct, meter)?.is_some_and(|direct| relates_initial(&direct)) {
            return Ok(true);
        }
        let allowed = related(Matching::Letters, meter)?;
        let _memory = meter.hold(2 * allowed.as_ref().map_or(0, Matrix::bytes))?;
        let seeds: Box<dyn Iterator<Item = (StateId, StateId)>> = match &allowed {
            Some(allowed) if everywhere => Box::new(small.states().flat_map(|state| {
                bits::members(allowed.row(state)).map(move |other| (state, other))
            })),
            _ => Box::new(
                small
                    .initial
                    .iter()
                    .flat_map(|&state| big.initial.iter().map(move |&other| (state, other))),
            ),
        };
        let won = self
            .attempt(
                |meter| winning_pairs((small, big), Winning::Fair, seeds, allowed.as_ref(), meter),
                10,
                meter,
            )?
            .unwrap_or_default();
        let mut is_covered = vec![false; small.len()];
        won.iter().for_each(|&(state, other)| {
            is_covered[state] |= big.initial.binary_search(&other).is_ok()
        });
        if everywhere && allowed.is_some() {
            let mut settled = Matrix::empty(small.len(), big.len());
            won.into_iter().for_each(|(state, other)| settled.insert(state, other));
            self.problem.pruning.settled = Some(Arc::new(settled));
        }
        Ok(small.initial.iter().all(|&state| is_covered[state]))
    }

    fn launch(&mut self, meter: &mut Meter) -> Metered<Vec<Box<dyn Method>>> {
        let (tuning, big) = (self.problem.tuning, &self.right.nba);
        let direct = direct_simulation(big, &tuning, meter)?;
        let mut subject = self.problem.encoding.subject(big.clone(), meter)?;
        direct.iter().try_for_each(|direct| subject.prune_by(direct))?;
        let problem = self.problem.about(self.left.nba.clone(), subject);
        let mut methods = searches(&problem, &mut self.search_superseded, meter)?;
        methods.extend(
            Probing::new(&problem, meter).map(|probing| Box::new(probing) as Box<dyn Method>),
        );
        if let Some(patience) =
            tuning.lookahead.filter(|_| problem.left.len() * big.len() <= MOST_LOOKAHEAD_PAIRS)
        {
            methods.push(Box::new(LookingAhead::new(
                problem,
                patience,
                Arc::clone(&self.search_superseded),
                meter,
            )?));
        }
        Ok(methods)
    }

    fn proceed(&mut self, meter: &mut Meter) -> Metered<Turn> {
        loop {
            let phase = self.phase;
            self.phase = match phase {
                Phase::SimulateInitial | Phase::SimulateAll
                    if self.simulate(phase == Phase::SimulateAll, meter)? =>
                {
                    return Ok(included(Decider::Simulation));
                }
                Phase::SimulateInitial => Phase::ReduceRight,
                Phase::ReduceRight => self.right.run(meter).map(|()| Phase::ReduceLeft)?,
                Phase::ReduceLeft => self.left.run(meter).map(|()| Phase::SimulateAll)?,
                Phase::SimulateAll => Phase::Launch,
                Phase::Launch => return self.launch(meter).map(Turn::Continue),
            };
        }
    }
}

impl Method for Escalation {
    fn turn(mut self: Box<Self>, allowance: Allowance, meter: &mut Meter) -> Metered<Turn> {
        self.last_turn = if allowance.is_contended {
            (8 * allowance.work).max(self.last_turn.saturating_mul(2))
        } else {
            u64::MAX
        };
        let turn = meter.within(self.last_turn, |meter| self.proceed(meter))?;
        Ok(turn.unwrap_or(Turn::Continue(vec![self])))
    }
}

/// Lookahead simulation, again and again with more patience.
struct LookingAhead {
    problem: Problem,
    lookahead: Lookahead,
    patience: usize,
    search_superseded: Arc<AtomicBool>,
}

impl LookingAhead {
    fn new(
        problem: Problem,
        patience: usize,
        search_superseded: Arc<AtomicBool>,
        meter: &Meter,
    ) -> Metered<Self> {
        let lookahead =
            Lookahead::new(Arc::clone(&problem.left), Arc::clone(&problem.right), patience, meter)?;
        Ok(Self { problem, lookahead, patience, search_superseded })
    }
}

impl Method for LookingAhead {
    fn turn(mut self: Box<Self>, allowance: Allowance, meter: &mut Meter) -> Metered<Turn> {
        if !self.lookahead.advance(meter.work() + allowance.work, meter)? {
            return Ok(Turn::Continue(vec![self]));
        }
        if self.lookahead.proves_inclusion(meter)? {
            return Ok(included(Decider::Lookahead));
        }
        let Self { mut problem, lookahead, patience, mut search_superseded } = *self;
        let mut methods = Vec::new();
        let pairs = |relation: &Matrix| {
            problem.left.states().map(|state| bits::count(relation.row(state))).sum::<usize>()
        };
        // A relation that proves much more than is known makes a search start again.
        let known = problem.pruning.settled.as_deref().map_or(0, pairs);
        if pairs(lookahead.relation()) > 2 * known {
            problem.pruning.settled = Some(Arc::new(lookahead.relation().clone()));
            methods.extend(searches(&problem, &mut search_superseded, meter)?);
        }
        if lookahead.was_impatient() && patience < MOST_PATIENCE {
            methods.push(Box::new(Self::new(
                problem,
                patience.max(1) * 8,
                search_superseded,
                meter,
            )?));
        }
        Ok(Turn::Continue(methods))
    }
}

/// The searches on the reduced automata. Those that `superseded` belongs to end, and it is replaced
/// by a flag for the new ones.
fn searches(
    problem: &Problem,
    superseded: &mut Arc<AtomicBool>,
    meter: &mut Meter,
) -> Metered<Vec<Box<dyn Method>>> {
    let mut searches = Vec::new();
    if problem.tuning.determinisation {
        searches.push(problem.safra(meter)?);
    }
    if problem.tuning.reduced_search || searches.is_empty() {
        searches.push(problem.mix(Decider::ReducedMix, meter)?);
    }
    std::mem::take(superseded).store(true, Ordering::Relaxed);
    let share_flag = |mut search: Box<Searching>| {
        search.superseded = Arc::clone(superseded);
        search as Box<dyn Method>
    };
    Ok(searches.into_iter().map(share_flag).collect())
}
