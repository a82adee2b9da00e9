//! The cone of influence: the part of a circuit that some of its outputs depend on.
//!
//! The constraints and the fairness are always in it. The rest takes any inputs and so restricts no run: the
//! cone has the circuit's words, but for the other outputs.

use super::netlist::{Circuit, LatchId, Wire};
use crate::automaton::label::{Atom, Formula, Gate, Node};
use crate::base::budget::{Meter, Metered};
use crate::base::store::ids;

pub(crate) struct Cone<'a> {
    pub(crate) circuit: &'a Circuit,
    /// The place of each of the circuit's propositions in a shared alphabet.
    pub(crate) atoms: &'a [Atom],
    /// Each with its atom in that alphabet.
    pub(crate) outputs: Vec<(Atom, Formula)>,
    pub(crate) latches: Vec<LatchId>,
    /// Operands first.
    pub(crate) gates: Vec<Gate>,
}

impl<'a> Cone<'a> {
    /// Of the outputs whose atoms in the shared alphabet are observed.
    pub(crate) fn new(
        (circuit, atoms): (&'a Circuit, &'a [Atom]),
        is_observed: impl Fn(Atom) -> bool,
        meter: &mut Meter,
    ) -> Metered<Self> {
        meter.tick(4 * circuit.size())?;
        let placed = circuit.output_functions().map(|(own, function)| (atoms[own], function));
        let outputs = Vec::from_iter(placed.filter(|&(atom, _)| is_observed(atom)));
        let mut open = Vec::from_iter(outputs.iter().map(|&(_, function)| function));
        open.extend(circuit.constraints.iter().chain(&circuit.fairness));
        let (mut has_gate, mut has_latch) =
            (vec![false; circuit.gates.gate_count()], vec![false; circuit.latches.len()]);
        while let Some(function) = open.pop() {
            match function.node() {
                Node::And(gate) if std::mem::replace(&mut has_gate[gate], true) => {}
                Node::And(gate) => open.extend(circuit.gates.operands(gate)),
                Node::Atom(atom) => {
                    if let Wire::Latch(latch) = circuit.wire(atom)
                        && !std::mem::replace(&mut has_latch[latch], true)
                    {
                        open.push(circuit.latches[latch].next);
                    }
                }
            }
        }
        let latches = ids(has_latch.len()).filter(|&latch: &LatchId| has_latch[latch]).collect();
        let gates = ids(has_gate.len()).filter(|&gate: &Gate| has_gate[gate]).collect();
        Ok(Self { circuit, atoms, outputs, latches, gates })
    }
}
