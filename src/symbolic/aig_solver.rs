//! A SAT solver for the functions of an and-inverter graph.

use super::solver::{Literal, Phase, Solver};
use crate::automaton::label::{Formula, Formulas, Gate, Node};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::store::{Id, bytes_of, grow_to_hold, ids};
use crate::circuit::{Aig, Frame};

/// Whether some values of the atoms make all these functions true.
pub(crate) fn are_satisfiable(
    gates: &Formulas,
    functions: &[Formula],
    meter: &mut Meter,
) -> Metered<bool> {
    let mut solver = AigSolver::new(meter);
    solver.aig.gates = gates.clone();
    solver.solve(functions, meter)
}

/// A solver that receives the clauses of a gate when a question first depends on that gate.
pub(super) struct AigSolver {
    pub(super) aig: Aig,
    solver: Solver,
    of_atom: Vec<Option<Literal>>,
    of_gate: Vec<Option<Literal>>,
    memory: Lease,
}

impl AigSolver {
    pub(super) fn new(meter: &Meter) -> Self {
        Self {
            aig: Aig::default(),
            solver: Solver::new(meter),
            of_atom: Vec::new(),
            of_gate: Vec::new(),
            memory: meter.lease(),
        }
    }

    /// The function's literal, or else the gate that must be encoded first.
    fn known(&mut self, function: Formula) -> Result<Literal, Gate> {
        let plain = match function.node() {
            Node::Atom(atom) => {
                grow_to_hold(&mut self.of_atom, atom, None);
                *self.of_atom[atom].get_or_insert_with(|| self.solver.variable(Phase::Saved))
            }
            Node::And(gate) => self.of_gate.get(gate.index()).copied().flatten().ok_or(gate)?,
        };
        Ok(plain ^ function.is_negated())
    }

    fn literal(&mut self, function: Formula, meter: &mut Meter) -> Metered<Literal> {
        let mut open = Vec::new();
        loop {
            let Some(&gate) = open.last() else {
                match self.known(function) {
                    Ok(literal) => return Ok(literal),
                    Err(gate) => open.push(gate),
                }
                continue;
            };
            meter.tick(40)?;
            let operands = self.aig.gates.operands(gate).to_vec();
            match operands
                .into_iter()
                .map(|operand| self.known(operand))
                .collect::<Result<Vec<_>, _>>()
            {
                Err(earlier) => open.push(earlier),
                Ok(operands) => {
                    let output = self.solver.variable(Phase::Saved);
                    for &operand in &operands {
                        self.solver.add([!output, operand]);
                    }
                    self.solver.add(operands.iter().map(|&operand| !operand).chain([output]));
                    grow_to_hold(&mut self.of_gate, gate, None);
                    self.of_gate[gate] = Some(output);
                    open.pop();
                }
            }
        }
    }

    /// Requires that one of the functions is true.
    pub(super) fn require(&mut self, clause: &[Formula], meter: &mut Meter) -> Metered<()> {
        let literals = clause
            .iter()
            .map(|&function| self.literal(function, meter))
            .collect::<Metered<Vec<_>>>()?;
        self.solver.add(literals);
        Ok(())
    }

    /// Whether the requirements allow all these functions to be true.
    pub(super) fn solve(&mut self, assumptions: &[Formula], meter: &mut Meter) -> Metered<bool> {
        self.memory.resize(self.aig.bytes() + bytes_of(&self.of_atom) + bytes_of(&self.of_gate))?;
        let literals = assumptions
            .iter()
            .map(|&function| self.literal(function, meter))
            .collect::<Metered<Vec<_>>>()?;
        self.solver.solve(&literals, meter)
    }

    /// Whether the last refutation used this assumption.
    pub(super) fn is_in_core(&mut self, assumption: Formula) -> bool {
        self.known(assumption).is_ok_and(|literal| self.solver.is_in_core(literal))
    }

    /// The values of the functions in the last model. An atom that the solver has not seen is false.
    pub(super) fn model(&self, meter: &mut Meter) -> Metered<Frame<bool>> {
        let gates = &self.aig.gates;
        meter.tick(self.aig.atom_count + 2 * gates.gate_count())?;
        let holds = |atom: usize| {
            self.of_atom
                .get(atom)
                .copied()
                .flatten()
                .is_some_and(|literal| self.solver.holds(literal))
        };
        let mut model =
            Frame { signals: (0..self.aig.atom_count).map(holds).collect(), gates: Vec::new() };
        for gate in ids(gates.gate_count()) {
            model.gates.push(gates.operands(gate).iter().all(|&operand| model.value(operand)));
        }
        Ok(model)
    }
}
