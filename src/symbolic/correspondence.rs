//! Signal correspondence (van Eijk, 2000): guesses which signals of a miter are always equal, and proves the guess by
//! induction.
//!
//! Simulation proposes classes of equal signals, and is not trusted. Each attempt at the induction starts with a fresh
//! solver, and splits the classes that it refutes. An attempt that splits no class is the proof.
//!
//! The first guess also draws states at random, subject only to the equalities between latches. That needs no solver,
//! and separates the high bits of a counter, which no short run does. But it loses the equalities that hold only because
//! of earlier steps, as after retiming. If the miter needs those, the second guess starts from the runs alone.

use rustc_hash::FxHashMap;

use super::aig_solver::AigSolver;
use super::miter::Miter;
use super::random_runs::{Failure, INPUT_GROUPS, LATCH_GROUPS, Random, Runs, all_runs};
use crate::automaton::label::{Formula, Node};
use crate::base::budget::{Meter, Metered, ensure};
use crate::base::store::{Id, ids};
use crate::circuit::{Aig, Frame};

/// Drawing states ends after this many rounds in a row that split no class: at first, and after an attempt at the
/// induction has failed, which costs far more than a round.
const FIRST_PATIENCE: usize = 2;
const LATER_PATIENCE: usize = 32;

/// Classes of functions that are guessed to be equal.
#[derive(Clone)]
struct Partition {
    /// The constant, the signals and the gates, in that order. Each is negated so that it is true at the first step of
    /// the first run.
    members: Vec<Formula>,
    /// For each member, the index of an earlier member that it equals, or else its own.
    leaders: Vec<usize>,
    /// The number of the members before the gates.
    first_gate: usize,
}

impl Partition {
    /// One class.
    fn new(miter: &Miter, runs: &Runs) -> Self {
        let gates = ids(miter.system.gates.gate_count()).skip(1).map(Formula::gate);
        let nodes = [Formula::TRUE].into_iter().chain(miter.signals()).chain(gates);
        let members =
            Vec::from_iter(nodes.map(|node| node.negated_if(runs.values.value(node) & 1 == 0)));
        Self {
            leaders: vec![0; members.len()],
            members,
            first_gate: 1 + miter.system.signals.len(),
        }
    }

    /// Splits the classes of the first `count` members by their values. Returns whether any class was split.
    fn refine(&mut self, count: usize, runs: &Runs) -> bool {
        let mut new_leaders = FxHashMap::default();
        for (index, (&member, leader)) in
            self.members.iter().zip(&mut self.leaders).enumerate().take(count)
        {
            let difference =
                (runs.values.value(member) ^ runs.values.value(self.members[*leader])) & runs.alive;
            if difference != 0 {
                *leader = *new_leaders.entry((*leader, difference)).or_insert(index);
            }
        }
        !new_leaders.is_empty()
    }

    fn refine_all(&mut self, runs: &Runs) -> bool {
        self.refine(self.members.len(), runs)
    }

    /// The function of the member's leader in `frame`, negated as the member's own node is.
    fn leading<T: Copy + std::ops::Not<Output = T>>(
        &self,
        index: usize,
        frame: &Frame<T>,
    ) -> Option<T> {
        let leader = self.leaders[index];
        (leader != index)
            .then(|| frame.value(self.members[leader].negated_if(self.members[index].is_negated())))
    }
}

/// What one piece of the work has found.
pub(crate) enum Finding {
    Nothing,
    /// B's run in the miter is not always accepting.
    Failure(Failure),
    /// The miter with the signals merged that are proved equal. The flag says whether a better result may follow.
    Reduced(Box<Miter>, bool),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Simulating,
    Drawing { patience: usize, idle_rounds: usize },
    Proving,
}

pub(crate) struct Correspondence {
    pub(crate) miter: Miter,
    partition: Partition,
    /// The classes after the runs alone, until they have been tried.
    second_guess: Option<Partition>,
    stage: Stage,
    runs: Runs,
    /// The seed of the inputs that are drawn. It is kept while they split classes, since inputs that let one bit of a
    /// counter change do so for the next bit too.
    input_seed: u64,
}

impl Correspondence {
    pub(crate) fn new(miter: Miter, meter: &mut Meter) -> Metered<Self> {
        let runs = Runs::from_start(&miter, 0, meter)?;
        Ok(Self {
            partition: Partition::new(&miter, &runs),
            second_guess: None,
            stage: Stage::Simulating,
            runs,
            input_seed: 1,
            miter,
        })
    }

    /// Does one piece of the work. If it is interrupted, the next call repeats that piece.
    pub(crate) fn step(&mut self, meter: &mut Meter) -> Metered<Finding> {
        match self.stage {
            Stage::Simulating => {
                if let Some(failure) = self.simulate(meter)? {
                    return Ok(Finding::Failure(failure));
                }
                self.second_guess = Some(self.partition.clone());
                self.stage = Stage::Drawing { patience: FIRST_PATIENCE, idle_rounds: 0 };
            }
            Stage::Drawing { patience, idle_rounds } if idle_rounds == patience => {
                self.stage = Stage::Proving
            }
            Stage::Drawing { patience, idle_rounds } => {
                let has_split = self.draw(meter)?;
                self.input_seed += u64::from(!has_split);
                self.stage = Stage::Drawing {
                    patience,
                    idle_rounds: if has_split { 0 } else { idle_rounds + 1 },
                };
            }
            Stage::Proving => {
                if !(self.holds_initially(meter)? && self.is_inductive(meter)?) {
                    if self.second_guess.is_some() {
                        self.stage = Stage::Drawing { patience: LATER_PATIENCE, idle_rounds: 0 };
                    }
                    return Ok(Finding::Nothing);
                }
                let reduced = self.reduced(meter)?;
                let second_guess = self.second_guess.take().map(|guess| self.partition = guess);
                return Ok(Finding::Reduced(reduced.into(), second_guess.is_some()));
            }
        }
        Ok(Finding::Nothing)
    }

    fn simulate(&mut self, meter: &mut Meter) -> Metered<Option<Failure>> {
        self.runs = Runs::from_start(&self.miter, 0, meter)?;
        for last_step in 0..meter.tuning().first_random_steps {
            if let Some(run) = self.runs.failing_run(&self.miter) {
                return Ok(Some(Failure { seed: 0, run, last_step }));
            }
            self.partition.refine_all(&self.runs);
            self.runs.advance(&self.miter, meter)?;
        }
        Ok(None)
    }

    /// Takes one step from random states in which the equal signals are equal. Returns whether a class was split.
    fn draw(&mut self, meter: &mut Meter) -> Metered<bool> {
        let mut inputs = Random::new(self.input_seed);
        let Self { miter, partition, runs, .. } = self;
        for (atom, index) in ids(miter.system.signals.len()).zip(1..) {
            let drawn = match miter.system.latch(atom) {
                Some(_) => runs.random.biased(LATCH_GROUPS),
                None => inputs.biased(INPUT_GROUPS),
            };
            let flip = all_runs(partition.members[index].is_negated());
            runs.values.signals[atom] =
                partition.leading(index, &runs.values).unwrap_or(drawn ^ flip);
        }
        runs.alive = u64::MAX;
        runs.evaluate(miter, meter)?;
        let has_split_gates = partition.refine_all(runs);
        runs.advance_signals(miter);
        meter.tick(miter.size())?;
        Ok(partition.refine(partition.first_gate, runs) || has_split_gates)
    }

    /// The base case.
    fn holds_initially(&mut self, meter: &mut Meter) -> Metered<bool> {
        let mut solver = AigSolver::new(meter);
        let system = &self.miter.system;
        let first = |atom| {
            system
                .latch(atom)
                .and_then(|latch| latch.initial)
                .map_or_else(|| solver.aig.input(), Formula::constant)
        };
        let mut signals = Vec::from_iter(ids(system.signals.len()).map(first));
        self.miter.apply_ties(&mut signals);
        self.holds_with(signals, &vec![false; self.partition.members.len()], &mut solver, meter)
    }

    /// The inductive step: the equalities hold after an allowed step at which they hold.
    fn is_inductive(&mut self, meter: &mut Meter) -> Metered<bool> {
        let mut solver = AigSolver::new(meter);
        let system = &self.miter.system;
        let signals = Vec::from_iter(system.signals.iter().map(|_| solver.aig.input()));
        let mut frame = Frame { signals, gates: vec![Formula::TRUE] };
        let mut is_implied = vec![false; self.partition.members.len()];
        for (index, is_implied) in is_implied.iter_mut().enumerate().skip(1) {
            let own = self.built(index, &mut frame, &mut solver.aig, meter)?;
            let Some(leading) =
                self.partition.leading(index, &frame).filter(|&leading| leading != own)
            else {
                continue;
            };
            // Nothing reads a signal that is replaced, so it needs no clauses.
            let is_gate = index >= self.partition.first_gate;
            *is_implied = is_gate && solver.aig.are_locally_equal(own, leading, meter)?;
            if is_gate && !*is_implied {
                solver.require(&[own, !leading], meter)?;
                solver.require(&[!own, leading], meter)?;
            }
            *self.entry(index, &mut frame) = leading;
        }
        for &constraint in &system.constraints {
            solver.require(&[frame.value(constraint)], meter)?;
        }
        let next = |atom| {
            system.latch(atom).map_or_else(|| solver.aig.input(), |latch| frame.value(latch.next))
        };
        let signals = Vec::from_iter(ids(system.signals.len()).map(next));
        self.holds_with(signals, &is_implied, &mut solver, meter)
    }

    /// Proves the equalities at a step with these `signals`, in order, so that each proof can use the earlier ones.
    /// `is_implied` marks those that follow from the earlier ones at any step. Returns `false` if a class had to be split.
    fn holds_with(
        &mut self,
        signals: Vec<Formula>,
        is_implied: &[bool],
        solver: &mut AigSolver,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let mut frame = Frame { signals: signals.clone(), gates: vec![Formula::TRUE] };
        let mut holds = true;
        for (index, &is_implied) in is_implied.iter().enumerate().skip(1) {
            let own = self.built(index, &mut frame, &mut solver.aig, meter)?;
            while let Some(leading) = self.partition.leading(index, &frame) {
                let is_equal = own == leading
                    || (holds && is_implied)
                    || solver.aig.are_locally_equal(own, leading, meter)?
                    || !(solver.solve(&[own, !leading], meter)?
                        || solver.solve(&[!own, leading], meter)?);
                if is_equal {
                    *self.entry(index, &mut frame) = leading;
                    break;
                }
                holds = false;
                let leader = self.partition.leaders[index];
                let model = solver.model(meter)?;
                let values = Vec::from_iter(signals.iter().map(|&signal| model.value(signal)));
                self.refine_from(&values, meter)?;
                ensure(
                    self.partition.leaders[index] != leader,
                    "a solver's model separates no signals",
                )?;
            }
        }
        Ok(holds)
    }

    /// Splits the classes at a step with these `values`, and at random steps from the same state as long as that helps.
    fn refine_from(&mut self, values: &[bool], meter: &mut Meter) -> Metered<()> {
        let Self { miter, partition, runs, .. } = self;
        let mut random = std::mem::replace(&mut runs.random, Random::new(0));
        let word = |(value, atom)| match miter.system.latch(atom) {
            Some(_) => all_runs(value),
            None => random.biased(INPUT_GROUPS) & !1 | u64::from(value),
        };
        let signals =
            values.iter().copied().zip(ids(miter.system.signals.len())).map(word).collect();
        *runs = Runs::new(miter, signals, random, meter)?;
        while partition.refine_all(runs) {
            runs.advance(miter, meter)?;
        }
        Ok(())
    }

    /// The function of the member's node in `frame`. A gate is added to the frame, which has all earlier members.
    fn built(
        &self,
        index: usize,
        frame: &mut Frame,
        aig: &mut Aig,
        meter: &mut Meter,
    ) -> Metered<Formula> {
        if let Node::And(gate) = self.partition.members[index].node() {
            debug_assert_eq!(gate.index(), frame.gates.len());
            let operands = self.miter.system.gates.operands(gate).iter();
            frame.gates.push(aig.all(operands.map(|&operand| frame.value(operand))));
        }
        meter.tick(16).map(|()| *self.entry(index, frame))
    }

    fn entry<'f>(&self, index: usize, frame: &'f mut Frame) -> &'f mut Formula {
        match self.partition.members[index].node() {
            Node::Atom(atom) => &mut frame.signals[atom],
            Node::And(gate) => &mut frame.gates[gate],
        }
    }

    /// The miter with each member replaced by its leader.
    fn reduced(&self, meter: &mut Meter) -> Metered<Miter> {
        let mut aig = Aig::default();
        let mut frame =
            Frame { signals: self.miter.signals().collect(), gates: vec![Formula::TRUE] };
        for index in 1..self.partition.members.len() {
            let own = self.built(index, &mut frame, &mut aig, meter)?;
            *self.entry(index, &mut frame) = self.partition.leading(index, &frame).unwrap_or(own);
        }
        Ok(self.miter.moved(aig, &frame))
    }
}
