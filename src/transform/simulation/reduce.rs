//! Shrinks a Büchi automaton by simulations (Clemente and Mayr, LMCS 2019).
//!
//! Every step computes its own relation on the current automaton. Relations of different kinds are
//! never used together, because most such combinations are unsound.

use super::{SimulationKind, Winning, bisimulation, simulation, winning_pairs};
use crate::automaton::{Edge, Nba, StateId, Trimmed};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::{Component, Marks};
use crate::base::store::bits::Matrix;
use crate::base::store::{Id, Rows, bits};
use crate::transform::analysis::kinds::{SccKind, kinds};

/// Another round runs if the last one shrank the automaton by at least one part in `MIN_GAIN`.
const MIN_GAIN: usize = 32;
/// The effort of a game is divided by this, since it needs far more memory per unit of work than a
/// matrix.
const GAME_SHARE: u64 = 20;

#[derive(Clone, Copy, PartialEq, Eq)]
enum ReductionStep {
    Bisimulation,
    Direct,
    Backward,
    Delayed,
    Fair,
}

/// Why a reduction has left out a step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Omission {
    TooLarge,
    TooSlow,
    Interrupted,
}

/// A reduction in progress. If it is interrupted, only the current step is lost.
pub(crate) struct Reduction {
    pub(crate) nba: Trimmed,
    has_fair_step: bool,
    /// The steps still to run, the next one last.
    agenda: Vec<ReductionStep>,
    size_at_round_start: usize,
    /// Why a step of the latest round was left out, if any was.
    pub(crate) omission: Option<Omission>,
}

impl Reduction {
    pub(crate) fn new(nba: Trimmed) -> Self {
        Self {
            nba,
            has_fair_step: true,
            agenda: vec![ReductionStep::Bisimulation],
            size_at_round_start: usize::MAX,
            omission: None,
        }
    }

    /// Leaves out fair simulation, which saves a later search less than it costs.
    pub(crate) fn without_fair_step(self) -> Self {
        Self { has_fair_step: false, ..self }
    }

    /// Leaves out the first step, for an automaton whose bisimilar states are merged already.
    pub(crate) fn skip_bisimulation(&mut self) {
        self.agenda.clear();
    }

    /// The result of the first step alone, which takes nearly linear time.
    pub(crate) fn by_bisimulation(mut self, meter: &mut Meter) -> Metered<Trimmed> {
        self.perform(ReductionStep::Bisimulation, meter)?;
        Ok(self.nba)
    }

    /// Runs rounds of steps until a round gains too little.
    pub(crate) fn run(&mut self, meter: &mut Meter) -> Metered<()> {
        loop {
            while let Some(&step) = self.agenda.last() {
                self.perform(step, meter)?;
                self.agenda.pop();
            }
            let size = self.nba.size();
            if size + size / MIN_GAIN >= self.size_at_round_start {
                return Ok(());
            }
            (self.size_at_round_start, self.omission) = (size, None);
            self.agenda = vec![
                ReductionStep::Fair,
                ReductionStep::Delayed,
                ReductionStep::Backward,
                ReductionStep::Direct,
            ];
        }
    }

    /// Whether the step cannot improve on bisimulation, so that its quadratic relation need not be
    /// computed.
    ///
    /// A deterministic automaton has no edge to prune, and no word leads to two of its states.
    /// States that simulate each other are then bisimilar: with their marks under direct
    /// simulation, and without marks under the other simulations.
    fn is_redundant(&self, step: ReductionStep, meter: &mut Meter) -> Metered<bool> {
        if step == ReductionStep::Bisimulation || !meter.tuning().reduce_bisimulation {
            return Ok(false);
        }
        meter.tick(self.nba.size())?;
        let is_choice =
            |state| self.nba.edges[state].windows(2).any(|pair| pair[0].letter == pair[1].letter);
        if self.nba.initial.len() > 1 || self.nba.states().any(is_choice) {
            return Ok(false);
        }
        let mut nba = saturated(&self.nba, meter)?;
        if step == ReductionStep::Backward {
            return Ok(true);
        } else if step != ReductionStep::Direct {
            for edge in nba.edges.items_mut() {
                edge.marks = Marks::NONE;
            }
        }
        // Blocks are numbered by their first states.
        Ok(bisimulation(&nba, meter)?.last().is_some_and(|last| last.index() + 1 == nba.len()))
    }

    fn perform(&mut self, step: ReductionStep, meter: &mut Meter) -> Metered<()> {
        let tuning = meter.tuning();
        let effort = tuning.simulation_effort;
        let fits = Matrix::bytes_for(self.nba.len(), self.nba.len()) <= tuning.max_matrix_bytes;
        let (is_on, effort) = match step {
            ReductionStep::Bisimulation => (tuning.reduce_bisimulation, u64::MAX),
            ReductionStep::Direct => (tuning.reduce_direct, effort),
            ReductionStep::Backward => (tuning.reduce_backward, effort),
            ReductionStep::Delayed => (tuning.reduce_delayed, effort / GAME_SHARE),
            ReductionStep::Fair => (self.has_fair_step && tuning.reduce_fair, effort / GAME_SHARE),
        };
        if !is_on || self.nba.len() == 0 || self.is_redundant(step, meter)? {
            return Ok(());
        } else if !fits && step != ReductionStep::Bisimulation {
            self.omission = Some(Omission::TooLarge);
            return Ok(());
        }
        let _memory = meter.hold(3 * self.nba.bytes())?;
        let smaller = meter.within(effort.saturating_mul(self.nba.size() as u64), |meter| {
            let nba = &saturated(&self.nba, meter)?;
            match step {
                ReductionStep::Bisimulation => nba.quotient(&bisimulation(nba, meter)?, meter),
                ReductionStep::Direct => direct(nba, meter),
                ReductionStep::Backward => backward(nba, meter),
                ReductionStep::Delayed => {
                    nba.quotient(&classes(nba, &game(nba, Winning::Delayed, meter)?).0, meter)
                }
                ReductionStep::Fair => prune_transient(
                    nba,
                    &self.nba.components.of,
                    &game(nba, Winning::Fair, meter)?,
                    meter,
                ),
            }?
            .trimmed(meter)
        })?;
        match smaller {
            Some(smaller) => self.nba = smaller,
            None => self.omission = Some(Omission::TooSlow),
        }
        Ok(())
    }
}

/// Marks every edge inside an SCC whose cycles all accept.
fn saturated(nba: &Trimmed, meter: &mut Meter) -> Metered<Nba> {
    let kinds = kinds(nba, &nba.components, |_, _| Ok(true), meter)?;
    let mut result = nba.nba.clone();
    for state in nba.states().filter(|&state| kinds[nba.components.of[state]] == SccKind::Weak) {
        let inner = result.edges.row_mut(state).iter_mut().filter(|edge| edge.marks.is_recurrent());
        for edge in inner {
            edge.marks = Marks::ACCEPTING.recurrent();
        }
    }
    Ok(result)
}

/// Each state's class of mutually related states, and the first member of each class.
fn classes(nba: &Nba, preorder: &Matrix) -> (Vec<StateId>, Vec<StateId>) {
    let mut blocks = Vec::with_capacity(nba.len());
    let mut representatives = Vec::new();
    for state in nba.states() {
        let mut earlier =
            bits::members::<StateId>(preorder.row(state)).take_while(|&other| other < state);
        let block = match earlier.find(|&other| preorder.contains(other, state)) {
            Some(equivalent) => blocks[equivalent],
            None => {
                representatives.push(state);
                StateId::new(representatives.len() - 1)
            }
        };
        blocks.push(block);
    }
    (blocks, representatives)
}

/// Removes little brothers: an edge goes if its state has another on the same letter that is at
/// least as accepting and whose target is strictly greater. `is_below` must be a partial order.
fn prune(
    nba: &mut Nba,
    is_below: impl Fn(StateId, StateId) -> bool,
    meter: &mut Meter,
) -> Metered<()> {
    let mut edges = Rows::with_capacity(nba.len(), 0);
    for state in nba.states() {
        for group in nba.edges[state].chunk_by(|a, b| a.letter == b.letter) {
            meter.tick(group.len() * group.len())?;
            let beats = |big: &Edge, small: &Edge| {
                big.target != small.target
                    && big.marks.contains(small.marks.sets())
                    && is_below(small.target, big.target)
            };
            for &edge in group.iter().filter(|edge| !group.iter().any(|other| beats(other, edge))) {
                edges.push(edge);
            }
        }
        edges.end_row();
    }
    nba.edges = edges;
    Ok(())
}

/// Merges and prunes by direct simulation.
fn direct(nba: &Nba, meter: &mut Meter) -> Metered<Nba> {
    let direct = &simulation(nba, nba, SimulationKind::Direct, meter)?;
    let (blocks, representatives) = classes(nba, direct);
    let is_below = |small: StateId, big: StateId| {
        direct.contains(representatives[small], representatives[big])
    };
    let mut result = nba.quotient(&blocks, meter)?;
    prune(&mut result, is_below, meter)?;
    let initial = result.initial.clone();
    meter.tick(initial.len() * initial.len())?;
    result
        .initial
        .retain(|&state| !initial.iter().any(|&other| other != state && is_below(state, other)));
    Ok(result)
}

/// Merges and prunes by backward simulation.
fn backward(nba: &Nba, meter: &mut Meter) -> Metered<Nba> {
    let relation = simulation(nba, nba, SimulationKind::Backward, meter)?;
    let (blocks, representatives) = classes(nba, &relation);
    let mut incoming = nba.quotient(&blocks, meter)?.reversed(meter)?;
    prune(
        &mut incoming,
        |small, big| relation.contains(representatives[small], representatives[big]),
        meter,
    )?;
    incoming.reversed(meter)
}

/// Prunes by fair simulation, which only implies inclusion of languages. That is unsound on edges
/// that a run may take infinitely often, so only edges between SCCs are redirected or replace other
/// edges.
fn prune_transient(
    nba: &Nba,
    components: &[Component],
    fair: &Matrix,
    meter: &mut Meter,
) -> Metered<Nba> {
    let is_above = |big: StateId, small: StateId| {
        fair.contains(small, big)
            && (!fair.contains(big, small) || (components[big], big) < (components[small], small))
    };
    let latest_equivalent = |state: StateId| {
        let equivalents =
            bits::members::<StateId>(fair.row(state)).filter(|&other| fair.contains(other, state));
        equivalents.chain([state]).min_by_key(|&other| (components[other], other)).unwrap_or(state)
    };
    let representatives: Vec<StateId> = nba.states().map(latest_equivalent).collect();
    let mut edges = Rows::with_capacity(nba.len(), 0);
    for state in nba.states() {
        let leaves = |edge: &Edge| components[edge.target] != components[state];
        for group in nba.edges[state].chunk_by(|a, b| a.letter == b.letter) {
            meter.tick(group.len() * group.len())?;
            let is_needed = |edge: &&Edge| {
                !group.iter().any(|other| leaves(other) && is_above(other.target, edge.target))
            };
            for edge in group.iter().filter(is_needed) {
                let target = if leaves(edge) { representatives[edge.target] } else { edge.target };
                edges.push(Edge { target, ..*edge });
            }
        }
        edges.end_row();
    }
    Nba { initial: nba.initial.iter().map(|&state| representatives[state]).collect(), edges }
        .sorted(meter)
}

/// Computes fair simulation, or the part of delayed simulation that merging needs, which is the
/// pairs that may be related in both directions.
fn game(nba: &Nba, winning: Winning, meter: &mut Meter) -> Metered<Matrix> {
    let allowed = simulation(nba, nba, SimulationKind::Letters, meter)?;
    let _memory = meter.hold(2 * allowed.bytes())?;
    let seeds = allowed.pairs().filter(|&(state, other): &(StateId, StateId)| {
        state != other && (winning == Winning::Fair || allowed.contains(other, state))
    });
    let won = winning_pairs((nba, nba), winning, seeds, Some(&allowed), meter)?;
    Ok(Matrix::of_pairs(nba.len(), nba.len(), won))
}
