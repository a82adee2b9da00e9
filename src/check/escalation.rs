//! What `auto` does about a pair that the first search does not decide at once: it tries fair
//! simulation, reduces both automata, and starts the dearer methods on the result.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::outcome::Decider;
use super::reduced::direct_simulation;
use super::schedule::{Allowance, Decision, Method, Turn};
use super::searching::Problem;
use crate::analysis::simulation::{Matching, Winning, simulation, winning_pairs};
use crate::automaton::{Nba, StateId};
use crate::budget::{Halt, Lease, Meter, Metered};
use crate::search::Lookahead;
use crate::store::bits::{self, Matrix};
use crate::transform::Reduction;

/// Lookahead tests every pair of states, so it is not started on more pairs than this.
const MOST_LOOKAHEAD_PAIRS: usize = 1 << 20;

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
    first_search_superseded: Arc<AtomicBool>,
    _memory: Lease,
}

fn included(by: Decider) -> Turn {
    Turn::Decided(Decision { counterexample: None, by })
}

impl Escalation {
    /// Both automata of `problem` must be Büchi.
    pub(super) fn new(
        problem: Problem,
        first_search_superseded: Arc<AtomicBool>,
        meter: &Meter,
    ) -> Metered<Self> {
        let steps = problem.tuning.reduction;
        let _memory = meter.hold(problem.left.bytes() + problem.right.nba.bytes())?;
        let (left, right) = (
            Reduction::new((*problem.left).clone(), steps),
            Reduction::new(problem.right.to_trimmed(), steps),
        );
        Ok(Self {
            problem,
            left,
            right,
            phase: Phase::SimulateInitial,
            last_turn: 0,
            first_search_superseded,
            _memory,
        })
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

    fn fits(&self, small: &Nba, big: &Nba) -> bool {
        Matrix::bytes_for(small.len(), big.len()) <= self.problem.tuning.reduction.largest_matrix
    }

    /// Whether fair simulation relates each initial state to one. With `everywhere`, it is worked
    /// out for all pairs and kept for the searches.
    fn simulate(&mut self, everywhere: bool, meter: &mut Meter) -> Metered<bool> {
        let (small, big): (&Nba, &Nba) = (&self.left.nba, &self.right.nba);
        if !self.problem.tuning.fair_simulation {
            return Ok(false);
        }
        let allowed = match self.fits(small, big) {
            true => {
                self.attempt(|meter| simulation(small, big, Matching::Letters, meter), 1, meter)?
            }
            false => None,
        };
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
        let problem = Problem {
            left: Arc::new(self.left.nba.clone()),
            right: Arc::new(subject),
            ..self.problem.clone()
        };
        let mut methods: Vec<Box<dyn Method>> = Vec::new();
        if tuning.determinisation {
            methods.push(problem.safra(meter)?);
        }
        if tuning.reduced_search {
            methods.push(problem.mix(Decider::ReducedMix, meter)?);
            self.first_search_superseded.store(true, Ordering::Relaxed);
        }
        if let Some(patience) =
            tuning.lookahead.filter(|_| problem.left.len() * big.len() <= MOST_LOOKAHEAD_PAIRS)
        {
            methods.push(Box::new(LookingAhead::new(problem, patience, meter)?));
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
            (4 * allowance.work).max(self.last_turn.saturating_mul(2))
        } else {
            u64::MAX
        };
        match meter.within(self.last_turn, |meter| self.proceed(meter)) {
            Ok(Some(turn)) => Ok(turn),
            Ok(None) => Ok(Turn::Continue(vec![self])),
            // The searches that are under way may still answer.
            Err(Halt::Limit(_)) => Ok(Turn::Continue(Vec::new())),
            Err(halt) => Err(halt),
        }
    }
}

/// Lookahead simulation, again and again with more patience.
struct LookingAhead {
    problem: Problem,
    lookahead: Lookahead,
    patience: usize,
}

impl LookingAhead {
    fn new(problem: Problem, patience: usize, meter: &Meter) -> Metered<Self> {
        let lookahead =
            Lookahead::new(Arc::clone(&problem.left), Arc::clone(&problem.right), patience, meter)?;
        Ok(Self { problem, lookahead, patience })
    }
}

impl Method for LookingAhead {
    fn turn(mut self: Box<Self>, allowance: Allowance, meter: &mut Meter) -> Metered<Turn> {
        if !self.lookahead.advance(meter.work() + allowance.work, meter)? {
            return Ok(Turn::Continue(vec![self]));
        }
        if std::env::var_os("TRACE").is_some() {
            eprintln!(
                "lookahead {} pairs {} at {:?}",
                self.patience,
                self.problem
                    .left
                    .states()
                    .map(|s| bits::count(self.lookahead.relation().row(s)))
                    .sum::<usize>(),
                meter.stats().elapsed
            );
        }
        if self.lookahead.proves_inclusion(meter)? {
            return Ok(included(Decider::Lookahead));
        }
        if self.patience > 1 << 16 {
            return Ok(Turn::Continue(Vec::new()));
        }
        Ok(Turn::Continue(vec![Box::new(Self::new(self.problem, self.patience * 8, meter)?)]))
    }
}
