//! The cone of influence: the part of a circuit that some of its outputs depend on.
//!
//! The constraints and the fairness are always in the cone. The rest of the circuit therefore
//! restricts no run, and the cone has the circuit's words with the other outputs hidden.

use super::netlist::{Circuit, LatchId, Wire};
use crate::automaton::label::{Atom, Formula, Gate, Node};
use crate::base::budget::{Meter, Metered};
use crate::base::store::ids;

pub(crate) struct Cone<'a> {
    pub(crate) circuit: &'a Circuit,
    /// Maps the circuit's propositions into the common alphabet.
    pub(crate) atoms: &'a [Atom],
    /// The observed outputs: each one's atom in the common alphabet, and its function.
    pub(crate) outputs: Vec<(Atom, Formula)>,
    pub(crate) latches: Vec<LatchId>,
    /// In topological order.
    pub(crate) gates: Vec<Gate>,
}

impl<'a> Cone<'a> {
    /// The cone of the outputs whose atoms in the common alphabet are observed.
    pub(crate) fn new(
        (circuit, atoms): (&'a Circuit, &'a [Atom]),
        is_observed: impl Fn(Atom) -> bool,
        meter: &mut Meter,
    ) -> Metered<Self> {
        meter.tick(4 * circuit.size())?;
        let all = circuit.output_functions().map(|(output, function)| (atoms[output], function));
        let outputs = Vec::from_iter(all.filter(|&(atom, _)| is_observed(atom)));
        let mut stack = Vec::from_iter(outputs.iter().map(|&(_, function)| function));
        stack.extend(circuit.constraints.iter().chain(&circuit.fairness));
        let mut has_gate = vec![false; circuit.gates.gate_count()];
        let mut has_latch = vec![false; circuit.latches.len()];
        while let Some(function) = stack.pop() {
            match function.node() {
                Node::And(gate) if std::mem::replace(&mut has_gate[gate], true) => {}
                Node::And(gate) => stack.extend(circuit.gates.operands(gate)),
                Node::Atom(atom) => {
                    if let Wire::Latch(latch) = circuit.wire(atom)
                        && !std::mem::replace(&mut has_latch[latch], true)
                    {
                        stack.push(circuit.latches[latch].next);
                    }
                }
            }
        }
        let latches = ids(has_latch.len()).filter(|&latch: &LatchId| has_latch[latch]).collect();
        let gates = ids(has_gate.len()).filter(|&gate: &Gate| has_gate[gate]).collect();
        Ok(Self { circuit, atoms, outputs, latches, gates })
    }
}
