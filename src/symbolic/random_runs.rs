//! Simulates a miter on 64 runs at once, one in each bit of a word.

use super::miter::Miter;
use super::rlive::Rlive;
use super::translation::Demands;
use crate::automaton::label::{Formula, GOLDEN_RATIO, Valuation};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::base::store::ids;
use crate::circuit::Frame;

/// The first of eight groups of runs. Inputs and latches are grouped crosswise, so that each pair of biases occurs.
pub(super) const INPUT_GROUPS: (u64, u32) = (0x0101_0101_0101_0101, 1);
pub(super) const LATCH_GROUPS: (u64, u32) = (0xff, 8);

#[derive(Clone)]
pub(super) struct Random(u64);

impl Random {
    pub(super) fn new(seed: u64) -> Self {
        Self(seed << 40)
    }

    /// SplitMix64.
    pub(super) fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(GOLDEN_RATIO);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    /// A value for each run. In the eight groups it is true never, with the chances 1/16, 1/4, 1/2, 1/2, 3/4 and 15/16,
    /// and always. A long carry chain or a full queue would hardly be met without the extremes.
    pub(super) fn biased(&mut self, (first, stride): (u64, u32)) -> u64 {
        let half = self.word();
        let quarter = half & self.word();
        let sixteenth = quarter & self.word() & self.word();
        let words = [0, sixteenth, quarter, half, half, !quarter, !sixteenth, u64::MAX];
        words.iter().zip(0..).fold(0, |all, (word, group)| all | word & first << (group * stride))
    }
}

/// 64 runs of a miter, at one step.
pub(super) struct Runs {
    pub(super) values: Frame<u64>,
    /// The runs that have kept A's constraints before this step.
    pub(super) alive: u64,
    pub(super) random: Random,
}

impl Runs {
    /// Runs with these values of the signals.
    pub(super) fn new(
        miter: &Miter,
        signals: Vec<u64>,
        random: Random,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let values = Frame { signals, gates: vec![0; miter.system.gates.gate_count()] };
        let mut runs = Self { values, alive: u64::MAX, random };
        runs.evaluate(miter, meter).map(|()| runs)
    }

    /// Runs at their first step. One seed always gives the same runs.
    pub(super) fn from_start(miter: &Miter, seed: u64, meter: &mut Meter) -> Metered<Self> {
        let mut random = Random::new(seed);
        let first = |atom| match miter.system.latch(atom).map(|latch| latch.initial) {
            Some(Some(value)) => all_runs(value),
            Some(None) => random.biased(LATCH_GROUPS),
            None => random.biased(INPUT_GROUPS),
        };
        let mut signals = Vec::from_iter(ids(miter.system.signals.len()).map(first));
        miter.apply_ties(&mut signals);
        Self::new(miter, signals, random, meter)
    }

    pub(super) fn evaluate(&mut self, miter: &Miter, meter: &mut Meter) -> Metered<()> {
        let gates = &miter.system.gates;
        for gate in ids(gates.gate_count()) {
            let operands = gates.operands(gate).iter();
            self.values.gates[gate] =
                operands.fold(u64::MAX, |all, &operand| all & self.values.value(operand));
        }
        meter.tick(8 + miter.size())
    }

    /// Gives the latches their next values, and the inputs new ones. The gates are left as they were.
    pub(super) fn advance_signals(&mut self, miter: &Miter) {
        let system = &miter.system;
        self.alive = system
            .constraints
            .iter()
            .fold(self.alive, |alive, &constraint| alive & self.values.value(constraint));
        let next = |atom| {
            system.latch(atom).map_or_else(
                || self.random.biased(INPUT_GROUPS),
                |latch| self.values.value(latch.next),
            )
        };
        self.values.signals = ids(system.signals.len()).map(next).collect();
    }

    pub(super) fn advance(&mut self, miter: &Miter, meter: &mut Meter) -> Metered<()> {
        self.advance_signals(miter);
        self.evaluate(miter, meter)
    }

    /// A run that violates an invariant of the miter at this step.
    pub(super) fn failing_run(&self, miter: &Miter) -> Option<u32> {
        let passing = miter
            .invariants
            .iter()
            .fold(u64::MAX, |all, &invariant| all & self.values.value(invariant));
        Some(self.alive & !passing).filter(|&failing| failing != 0).map(u64::trailing_zeros)
    }
}

pub(super) fn all_runs(value: bool) -> u64 {
    if value { u64::MAX } else { 0 }
}

/// A random run that violates an invariant of the miter.
#[derive(Clone, Copy)]
pub(crate) struct Failure {
    pub(super) seed: u64,
    pub(super) run: u32,
    pub(super) last_step: usize,
}

impl Failure {
    /// A word of A that begins with the run, if there is one. `propositions` is the size of the common alphabet.
    pub(crate) fn word(
        self,
        miter: &Miter,
        propositions: usize,
        meter: &mut Meter,
    ) -> Metered<Option<Lasso<Valuation>>> {
        let mut system = miter.system.clone();
        let mut runs = Runs::from_start(miter, self.seed, meter)?;
        let mut prefix = Vec::new();
        let mut memory = meter.lease();
        let holds = |runs: &Runs, function| runs.values.value(function) >> self.run & 1 != 0;
        let inputs = system.inputs().map(|(own, atom)| (atom, Formula::atom(own)));
        let letter = Vec::from_iter(inputs.chain(system.outputs.iter().copied()));
        for _ in 0..=self.last_step {
            prefix.push(
                letter
                    .iter()
                    .filter(|&&(_, function)| holds(&runs, function))
                    .map(|&(atom, _)| atom)
                    .collect(),
            );
            memory.resize(prefix.len() * (size_of::<Valuation>() + 4 * letter.len()))?;
            runs.advance(miter, meter)?;
        }
        for latch in &mut system.latches {
            latch.initial = Some(holds(&runs, Formula::atom(latch.atom)));
        }
        let demands = Demands { systems: vec![(system.cone(meter)?, true)], ..Demands::default() };
        let rest = Rlive::new(demands.system(propositions, meter)?.into(), meter)?.finish(meter)?;
        Ok(rest.map(|rest| Lasso { prefix: [prefix, rest.prefix].concat(), cycle: rest.cycle }))
    }
}

/// The first runs have this many steps. After each restart they are twice as long.
const FIRST_LENGTH: usize = 256;

/// Looks for a failure on ever longer runs.
pub(crate) struct RandomRuns {
    runs: Runs,
    seed: u64,
    steps: usize,
}

impl RandomRuns {
    pub(crate) fn new(miter: &Miter, meter: &mut Meter) -> Metered<Self> {
        Ok(Self { runs: Runs::from_start(miter, 0, meter)?, seed: 0, steps: 0 })
    }

    pub(crate) fn failure(&self, miter: &Miter) -> Option<Failure> {
        self.runs.failing_run(miter).map(|run| Failure {
            seed: self.seed,
            run,
            last_step: self.steps,
        })
    }

    /// Takes one step. Returns `false` if the longest runs have ended.
    pub(crate) fn advance(&mut self, miter: &Miter, meter: &mut Meter) -> Metered<bool> {
        if self.steps < FIRST_LENGTH << self.seed && self.runs.alive != 0 {
            // The step is whole even if the meter then interrupts.
            self.steps += 1;
            self.runs.advance(miter, meter)?;
        } else {
            *self = Self {
                runs: Runs::from_start(miter, self.seed + 1, meter)?,
                seed: self.seed + 1,
                steps: 0,
            };
        }
        Ok(self.seed < meter.tuning().max_random_restarts)
    }
}
