//! Simulates a circuit on the inputs of a word, gate by gate.
//!
//! Every counterexample that involves a circuit is confirmed here, so this shares only the netlist
//! with the searches. The simulation is three-valued: an uninitialised latch starts as *unknown*,
//! and its two values are tried only once the result depends on it.

use super::netlist::{Circuit, LatchId, Wire};
use crate::automaton::label::{Atom, Formula, Gate, Node, Valuation};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::base::limit::Limit;
use crate::base::store::Id;

/// The simulation may always run for this many lengths of the word. Only further steps count
/// towards the limit.
const FREE_ROUNDS: usize = 8;

/// False, true, or unknown. An unknown value names a latch on whose initial value it may depend.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Value(u32);

impl Value {
    const FALSE: Self = Self(0);
    const TRUE: Self = Self(1);
    const FIRST_UNKNOWN: usize = 2;

    fn known(value: bool) -> Self {
        Self(value.into())
    }

    fn unknown(latch: LatchId) -> Self {
        Self((Self::FIRST_UNKNOWN + latch.index()) as u32)
    }

    fn get(self) -> Result<bool, LatchId> {
        match (self.0 as usize).checked_sub(Self::FIRST_UNKNOWN) {
            None => Ok(self == Self::TRUE),
            Some(latch) => Err(LatchId::new(latch)),
        }
    }

    #[inline]
    fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate && self.get().is_ok()))
    }

    #[inline]
    fn and(self, other: Self) -> Self {
        // Unknown values are larger than true.
        if self.0.min(other.0) == Self::FALSE.0 { Self::FALSE } else { Self(self.0.max(other.0)) }
    }
}

/// Why a circuit rejects a word.
#[derive(Clone, Copy)]
pub(crate) enum Mismatch {
    /// The circuit gives an output this value, unlike the word. The atom is the circuit's own.
    Output { position: usize, output: Atom, value: bool },
    /// A constraint is false.
    Constraint { position: usize, number: usize },
    /// A fairness constraint is false on the whole cycle.
    Fairness { number: usize },
}

/// One step of a run.
#[derive(Clone, PartialEq)]
pub(crate) struct SimulatedStep {
    /// The word's letter, with the circuit's values for the observed outputs.
    pub(crate) letter: Valuation,
    /// The latches that are true.
    pub(crate) latches: Vec<LatchId>,
}

enum Ending {
    /// The run repeats from this step on.
    Repeats(usize),
    Differs(Mismatch),
    /// The result may depend on this latch's initial value.
    Undetermined(LatchId),
    TooLong,
}

/// A circuit on one word.
pub(crate) struct Simulation<'a> {
    circuit: &'a Circuit,
    atoms: &'a [Atom],
    word: &'a Lasso<Valuation>,
    /// The observed outputs. Only what they and the constraints depend on is simulated, because the
    /// other latches might take very long to repeat.
    outputs: Vec<(Atom, Formula)>,
    inputs: Vec<Atom>,
    gates: Vec<Gate>,
    latches: Vec<LatchId>,
    gate_values: Vec<Value>,
    /// The values of the inputs, and then of the latches.
    wire_values: Vec<Value>,
}

impl<'a> Simulation<'a> {
    /// The latches that it follows.
    pub(crate) fn latches(&self) -> &[LatchId] {
        &self.latches
    }

    /// `atoms` maps the circuit's propositions into the word's alphabet. `is_observed` selects
    /// outputs by their atoms there.
    pub(crate) fn new(
        (circuit, atoms): (&'a Circuit, &'a [Atom]),
        word: &'a Lasso<Valuation>,
        is_observed: impl Fn(Atom) -> bool,
    ) -> Self {
        let outputs = circuit.output_functions().filter(|&(output, _)| is_observed(atoms[output]));
        let outputs = Vec::from_iter(outputs);
        let mut wanted = [&circuit.constraints[..], &circuit.fairness].concat();
        wanted.extend(outputs.iter().map(|&(_, function)| function));
        // What is not wanted keeps the value `None`.
        let mut gates = vec![None; circuit.gates.gate_count()];
        let mut latches = vec![None; circuit.latches.len()];
        let mut inputs = vec![None; circuit.inputs().len()];
        while let Some(function) = wanted.pop() {
            match function.node() {
                Node::And(gate) if gates[gate].replace(gate).is_none() => {
                    wanted.extend(circuit.gates.operands(gate))
                }
                Node::And(_) => {}
                Node::Atom(atom) => match circuit.wire(atom) {
                    Wire::Latch(latch) if latches[latch].replace(latch).is_none() => {
                        wanted.extend([circuit.latches[latch].next, circuit.latches[latch].value])
                    }
                    Wire::Latch(_) => {}
                    Wire::Input(input) => inputs[input] = Some(input),
                },
            }
        }
        let gate_values = vec![Value::FALSE; gates.len()];
        let wire_values = vec![Value::FALSE; inputs.len() + latches.len()];
        let inputs = inputs.into_iter().flatten().collect();
        let gates = gates.into_iter().flatten().collect();
        let latches = latches.into_iter().flatten().collect();
        Self { circuit, atoms, word, outputs, inputs, gates, latches, gate_values, wire_values }
    }

    fn step_work(&self) -> usize {
        16 + self.inputs.len() + self.gates.len() + self.latches.len() + self.outputs.len()
    }

    /// The number of steps after which a run that has not repeated exceeds the limit.
    pub(crate) fn step_limit(&self) -> usize {
        FREE_ROUNDS * self.word.len() + Limit::SimulatedGates.maximum() / self.step_work()
    }

    /// Searches by backtracking for initial latch values with which the circuit accepts the word.
    /// If there are none, returns the mismatch of the run that lasts longest.
    pub(crate) fn start(&mut self, meter: &mut Meter) -> Metered<Result<Vec<bool>, Mismatch>> {
        let mut initial = Vec::from_iter(self.circuit.latches.iter().map(|latch| latch.initial));
        let mut chosen = Vec::<LatchId>::new();
        let mut latest = None::<Mismatch>;
        loop {
            match self.attempt(&initial, self.step_limit(), None, meter)? {
                Ending::Repeats(_) => {
                    return Ok(Ok(initial.into_iter().map(Option::unwrap_or_default).collect()));
                }
                Ending::TooLong => return Err(Limit::SimulatedGates.into()),
                Ending::Undetermined(latch) => {
                    initial[latch] = Some(false);
                    chosen.push(latch);
                }
                Ending::Differs(mismatch) => {
                    let lasts = |mismatch: &Mismatch| mismatch.position().unwrap_or(usize::MAX);
                    let best =
                        latest.filter(|old| lasts(old) >= lasts(&mismatch)).unwrap_or(mismatch);
                    latest = Some(best);
                    while let Some(exhausted) = chosen.pop_if(|latch| initial[*latch] == Some(true))
                    {
                        initial[exhausted] = None;
                    }
                    let Some(&latch) = chosen.last() else { return Ok(Err(best)) };
                    initial[latch] = Some(true);
                }
            }
        }
    }

    /// The run from these initial values on the word's inputs, whatever its outputs. `None` if it breaks a
    /// constraint, or does not repeat within `max_steps`.
    pub(crate) fn run(
        &mut self,
        initial: &[bool],
        max_steps: usize,
        meter: &mut Meter,
    ) -> Metered<Option<Lasso<SimulatedStep>>> {
        let initial = Vec::from_iter(initial.iter().copied().map(Some));
        let mut steps = Vec::new();
        let ending = self.attempt(&initial, max_steps, Some(&mut steps), meter)?;
        let Ending::Repeats(start) = ending else { return Ok(None) };
        Ok(Some(Lasso::new(steps, start).normalised()))
    }

    /// Simulates one run. Records its outputs in `steps` if that is given, and otherwise compares
    /// them with the word's. A known value holds for every choice of the unknown initial values.
    fn attempt(
        &mut self,
        initial: &[Option<bool>],
        max_steps: usize,
        mut steps: Option<&mut Vec<SimulatedStep>>,
        meter: &mut Meter,
    ) -> Metered<Ending> {
        let Self { circuit, word, .. } = *self;
        let mut memory = meter.lease();
        let first = |&latch: &LatchId| initial[latch].map_or(Value::unknown(latch), Value::known);
        let mut state = Vec::from_iter(self.latches.iter().map(first));
        // Brent's cycle detection, over the states at the start of each round of the word's cycle.
        let mut kept = Vec::new();
        let mut kept_at = None;
        let mut round = 0usize;
        let mut fairness = vec![LastSeen::default(); circuit.fairness.len()];
        for position in 0..max_steps {
            meter.tick(2 * self.step_work())?;
            let in_cycle = position.checked_sub(word.prefix.len());
            if in_cycle.is_some_and(|at| at % word.cycle.len() == 0) {
                if let Some(start) = kept_at.filter(|_| kept == state) {
                    return Ok(fair_ending(&fairness, start));
                }
                round += 1;
                if round.is_power_of_two() {
                    kept.clone_from(&state);
                    kept_at = Some(position);
                }
            }
            let recorded = steps.as_ref().map_or(0, |steps| steps.len());
            memory.resize(recorded * (64 + 4 * (state.len() + self.atoms.len())))?;
            let letter = word.at(position);
            self.evaluate(&state, letter);
            if let Some(ending) = self.check(position, letter, steps.is_none()) {
                return Ok(ending);
            }
            for (&function, last) in circuit.fairness.iter().zip(&mut fairness) {
                match self.value(function).get() {
                    Ok(true) => last.met = Some(position),
                    Ok(false) => {}
                    Err(latch) => last.unknown = Some((position, latch)),
                }
            }
            if let Some(steps) = &mut steps {
                steps.push(self.record(letter));
            }
            for (value, &latch) in state.iter_mut().zip(&self.latches) {
                *value = self.value(circuit.latches[latch].next);
            }
        }
        Ok(Ending::TooLong)
    }

    fn evaluate(&mut self, state: &[Value], letter: &Valuation) {
        for &input in &self.inputs {
            self.wire_values[input] = Value::known(letter.holds(self.atoms[input]));
        }
        let first_latch = self.circuit.inputs().len();
        for (latch, &value) in self.latches.iter().zip(state) {
            self.wire_values[first_latch + latch.index()] = value;
        }
        for &gate in &self.gates {
            let operands = self.circuit.gates.operands(gate).iter();
            self.gate_values[gate] =
                operands.fold(Value::TRUE, |all, &one| all.and(self.value(one)));
        }
    }

    #[inline]
    fn value(&self, function: Formula) -> Value {
        let plain = match function.node() {
            Node::And(gate) => self.gate_values[gate],
            Node::Atom(atom) => self.wire_values[atom],
        };
        plain.negated_if(function.is_negated())
    }

    /// Why the run ends at this step, if it does. A known mismatch takes precedence over an unknown
    /// value.
    fn check(&self, position: usize, letter: &Valuation, compares: bool) -> Option<Ending> {
        let constraints = self.circuit.constraints.iter().enumerate();
        let constraints =
            constraints.map(|(number, &f)| (f, true, Mismatch::Constraint { position, number }));
        let outputs = self.outputs.iter().filter(|_| compares).map(|&(output, function)| {
            let wanted = letter.holds(self.atoms[output]);
            (function, wanted, Mismatch::Output { position, output, value: !wanted })
        });
        let mut unknown = None;
        for (function, wanted, mismatch) in constraints.chain(outputs) {
            match self.value(function).get() {
                Ok(value) if value != wanted => return Some(Ending::Differs(mismatch)),
                Ok(_) => {}
                Err(latch) => unknown = unknown.or(Some(latch)),
            }
        }
        unknown.map(Ending::Undetermined)
    }

    fn record(&self, letter: &Valuation) -> SimulatedStep {
        let is_true = |function| self.value(function) == Value::TRUE;
        let observed =
            Valuation::from_iter(self.outputs.iter().map(|&(output, _)| self.atoms[output]));
        let given = letter.atoms().iter().copied().filter(|&atom| !observed.holds(atom));
        let outputs = self.outputs.iter().filter(|&&(_, function)| is_true(function));
        let latches = self.latches.iter().copied();
        SimulatedStep {
            letter: given.chain(outputs.map(|&(output, _)| self.atoms[output])).collect(),
            latches: latches.filter(|&latch| is_true(self.circuit.latches[latch].value)).collect(),
        }
    }
}

/// The last step at which a fairness constraint was true, and the last at which it was unknown.
#[derive(Clone, Default)]
struct LastSeen {
    met: Option<usize>,
    unknown: Option<(usize, LatchId)>,
}

/// Checks the fairness of a run that repeats from step `start` on.
fn fair_ending(fairness: &[LastSeen], start: usize) -> Ending {
    let Some(number) = fairness.iter().position(|last| last.met < Some(start)) else {
        return Ending::Repeats(start);
    };
    match fairness[number].unknown {
        Some((position, latch)) if position >= start => Ending::Undetermined(latch),
        _ => Ending::Differs(Mismatch::Fairness { number }),
    }
}

impl Mismatch {
    pub(crate) fn position(self) -> Option<usize> {
        match self {
            Self::Output { position, .. } | Self::Constraint { position, .. } => Some(position),
            Self::Fairness { .. } => None,
        }
    }
}
