//! And-inverter graphs with structural hashing, and a SAT solver for their functions.

use rustc_hash::FxHashMap;

use super::solver::{Literal, Phase, Solver};
use crate::automaton::label::{Atom, Formula, Formulas, Gate, Node};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::store::{Id, bytes_of, grow_to_hold, ids};
use crate::circuit::TransitionSystem;

/// Gates with two operands, of which no two are the same.
#[derive(Default)]
pub(super) struct Aig {
    pub(super) gates: Formulas,
    known: FxHashMap<[Formula; 2], Formula>,
    atom_count: usize,
}

impl Aig {
    /// A new atom.
    pub(super) fn input(&mut self) -> Formula {
        self.atom_count += 1;
        Formula::atom(Atom::new(self.atom_count - 1))
    }

    pub(super) fn and(&mut self, a: Formula, b: Formula) -> Formula {
        match [a.min(b), a.max(b)] {
            _ if a == b => a,
            _ if a == !b => Formula::FALSE,
            operands => *self.known.entry(operands).or_insert_with(|| self.gates.and(&operands)),
        }
    }

    pub(super) fn or(&mut self, a: Formula, b: Formula) -> Formula {
        !self.and(!a, !b)
    }

    pub(super) fn iff(&mut self, a: Formula, b: Formula) -> Formula {
        let [both, neither] = [self.and(a, b), self.and(!a, !b)];
        self.or(both, neither)
    }

    pub(super) fn all(&mut self, operands: impl IntoIterator<Item = Formula>) -> Formula {
        operands.into_iter().fold(Formula::TRUE, |all, operand| self.and(all, operand))
    }

    /// Copies the gates of `system`, with these functions for its signals.
    pub(super) fn copy(
        &mut self,
        system: &TransitionSystem,
        signals: Vec<Formula>,
        meter: &mut Meter,
    ) -> Metered<Frame> {
        meter.tick(12 * system.size())?;
        let mut frame = Frame { signals, gates: Vec::new() };
        for gate in ids(system.gates.gate_count()) {
            let copy =
                self.all(system.gates.operands(gate).iter().map(|&operand| frame.value(operand)));
            frame.gates.push(copy);
        }
        Ok(frame)
    }

    fn bytes(&self) -> usize {
        self.gates.bytes() + 16 * self.known.capacity()
    }
}

/// The values of a system's signals and gates at one step.
pub(super) struct Frame<T = Formula> {
    pub(super) signals: Vec<T>,
    pub(super) gates: Vec<T>,
}

impl<T: Copy + std::ops::Not<Output = T>> Frame<T> {
    #[inline]
    pub(super) fn value(&self, function: Formula) -> T {
        function.value(|atom| self.signals[atom], |gate| self.gates[gate])
    }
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
