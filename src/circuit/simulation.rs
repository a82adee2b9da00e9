//! Runs a circuit on the inputs of a word, gate by gate.
//!
//! This is the judge of every counterexample, so it shares nothing with the searches but the netlist. A latch
//! without an initial value starts as *unknown*, and is given each value in turn only once that matters.

use super::netlist::{Circuit, LatchId, Wire};
use crate::automaton::label::{Atom, Formula, Gate, Node, Valuation};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::base::limit::Limit;
use crate::base::store::Id;

/// A word is simulated for so many of its own lengths before the limit on further work applies.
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

/// Why a word is not the circuit's.
#[derive(Clone, Copy)]
pub(crate) enum Mismatch {
    /// The circuit gives this value to the output with this atom of its own.
    Output {
        position: usize,
        output: Atom,
        value: bool,
    },
    Constraint {
        position: usize,
        number: usize,
    },
    Fairness {
        number: usize,
    },
}

/// One step of a run.
#[derive(Clone, PartialEq)]
pub(crate) struct SimulatedStep {
    /// The word's letter, with the circuit's own values for the outputs that were followed.
    pub(crate) letter: Valuation,
    /// Those that are true.
    pub(crate) latches: Vec<LatchId>,
}

enum Ending {
    /// The run repeats from this step on.
    Repeats(usize),
    Differs(Mismatch),
    Undetermined(LatchId),
    TooLong,
}

/// A circuit on one word.
pub(crate) struct Simulation<'a> {
    circuit: &'a Circuit,
    atoms: &'a [Atom],
    word: &'a Lasso<Valuation>,
    /// The outputs that are followed. Only what they or the constraints need is simulated, since the other
    /// latches might take ages to repeat.
    outputs: Vec<(Atom, Formula)>,
    inputs: Vec<Atom>,
    gates: Vec<Gate>,
    latches: Vec<LatchId>,
    gate_values: Vec<Value>,
    /// Those of the inputs, and then of the latches.
    wire_values: Vec<Value>,
}

impl<'a> Simulation<'a> {
    /// `atoms` places the circuit's propositions in the word's alphabet, where `follows` picks outputs.
    pub(crate) fn new(
        (circuit, atoms): (&'a Circuit, &'a [Atom]),
        word: &'a Lasso<Valuation>,
        follows: impl Fn(Atom) -> bool,
    ) -> Self {
        let outputs =
            Vec::from_iter(circuit.output_functions().filter(|&(own, _)| follows(atoms[own])));
        let mut wanted = [&circuit.constraints[..], &circuit.fairness].concat();
        wanted.extend(outputs.iter().map(|&(_, function)| function));
        // What is not wanted keeps the value `None`.
        let (mut gates, mut latches) =
            (vec![None; circuit.gates.gate_count()], vec![None; circuit.latches.len()]);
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
        let [gate_values, wire_values] =
            [gates.len(), inputs.len() + latches.len()].map(|count| vec![Value::FALSE; count]);
        let inputs = inputs.into_iter().flatten().collect();
        let (gates, latches) =
            (gates.into_iter().flatten().collect(), latches.into_iter().flatten().collect());
        Self { circuit, atoms, word, outputs, inputs, gates, latches, gate_values, wire_values }
    }

    fn step_work(&self) -> usize {
        16 + self.inputs.len() + self.gates.len() + self.latches.len() + self.outputs.len()
    }

    /// The steps after which a run that has not repeated is past the limit.
    pub(crate) fn step_limit(&self) -> usize {
        FREE_ROUNDS * self.word.len() + Limit::SimulatedGates.maximum() / self.step_work()
    }

    /// Initial values for all the latches under which the outputs are the word's, or else why the run that
    /// lasts longest fails.
    pub(crate) fn start(&mut self, meter: &mut Meter) -> Metered<Result<Vec<bool>, Mismatch>> {
        let mut initial = Vec::from_iter(self.circuit.latches.iter().map(|latch| latch.initial));
        let (mut chosen, mut latest) = (Vec::<LatchId>::new(), None::<Mismatch>);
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
                    let best = *latest.insert(
                        latest.filter(|old| lasts(old) >= lasts(&mismatch)).unwrap_or(mismatch),
                    );
                    while let Some(spent) = chosen.pop_if(|latch| initial[*latch] == Some(true)) {
                        initial[spent] = None;
                    }
                    let Some(&latch) = chosen.last() else { return Ok(Err(best)) };
                    initial[latch] = Some(true);
                }
            }
        }
    }

    /// The run from these initial values on the word's inputs, whatever its outputs. `None` if it breaks a
    /// constraint, or does not repeat within `most_steps`.
    pub(crate) fn run(
        &mut self,
        initial: &[bool],
        most_steps: usize,
        meter: &mut Meter,
    ) -> Metered<Option<Lasso<SimulatedStep>>> {
        let (initial, mut prefix) = (Vec::from_iter(initial.iter().copied().map(Some)), Vec::new());
        let Ending::Repeats(start) =
            self.attempt(&initial, most_steps, Some(&mut prefix), meter)?
        else {
            return Ok(None);
        };
        let cycle = prefix.split_off(start);
        Ok(Some(Lasso { prefix, cycle }.normalised()))
    }

    /// Records the outputs in `steps` or, without that, compares them. What is known here holds for every value
    /// of what is unknown.
    fn attempt(
        &mut self,
        initial: &[Option<bool>],
        most_steps: usize,
        mut steps: Option<&mut Vec<SimulatedStep>>,
        meter: &mut Meter,
    ) -> Metered<Ending> {
        let (circuit, word, mut memory) = (self.circuit, self.word, meter.lease());
        let first = |&latch: &LatchId| initial[latch].map_or(Value::unknown(latch), Value::known);
        let mut state = Vec::from_iter(self.latches.iter().map(first));
        // Brent's cycle detection: the state at the start of one round is kept, for twice as many rounds each time.
        let (mut kept, mut kept_at, mut round) = (Vec::new(), None, 0usize);
        // For each fairness constraint, the last step at which it was true, and at which it was unknown.
        let mut fairness = vec![(None, None); circuit.fairness.len()];
        for position in 0..most_steps {
            meter.tick(2 * self.step_work())?;
            let begins_round = position
                .checked_sub(word.prefix.len())
                .is_some_and(|at| at % word.cycle.len() == 0);
            if begins_round {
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
            for (&function, (met, unknown)) in circuit.fairness.iter().zip(&mut fairness) {
                match self.value(function).get() {
                    Ok(true) => *met = Some(position),
                    Ok(false) => {}
                    Err(latch) => *unknown = Some((position, latch)),
                }
            }
            steps.iter_mut().for_each(|steps| steps.push(self.record(letter)));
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

    /// What ends the run at this step. A known fault comes before an unknown value.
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
        let is_true = |value| value == Value::TRUE;
        let own = Valuation::from_iter(self.outputs.iter().map(|&(output, _)| self.atoms[output]));
        let given = letter.atoms().iter().copied().filter(|&atom| !own.holds(atom));
        let outputs = self.outputs.iter().filter(|&&(_, function)| is_true(self.value(function)));
        SimulatedStep {
            letter: given.chain(outputs.map(|&(output, _)| self.atoms[output])).collect(),
            latches: self
                .latches
                .iter()
                .copied()
                .filter(|&latch| is_true(self.value(self.circuit.latches[latch].value)))
                .collect(),
        }
    }
}

type LastSeen = (Option<usize>, Option<(usize, LatchId)>);

/// For a run that repeats from the step `start` on.
fn fair_ending(fairness: &[LastSeen], start: usize) -> Ending {
    let Some(number) = fairness.iter().position(|(met, _)| *met < Some(start)) else {
        return Ending::Repeats(start);
    };
    match fairness[number].1 {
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
