//! And-inverter graphs with structural hashing.

use rustc_hash::FxHashMap;

use super::transition_system::TransitionSystem;
use crate::automaton::label::{Atom, Formula, Formulas};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, ids};

/// Gates with two operands, of which no two are the same.
#[derive(Default)]
pub(crate) struct Aig {
    pub(crate) gates: Formulas,
    known: FxHashMap<[Formula; 2], Formula>,
    pub(crate) atom_count: usize,
}

impl Aig {
    /// A new atom.
    pub(crate) fn input(&mut self) -> Formula {
        self.atom_count += 1;
        Formula::atom(Atom::new(self.atom_count - 1))
    }

    pub(crate) fn and(&mut self, a: Formula, b: Formula) -> Formula {
        match [a.min(b), a.max(b)] {
            _ if a == b => a,
            _ if a == !b => Formula::FALSE,
            operands => *self.known.entry(operands).or_insert_with(|| self.gates.and(&operands)),
        }
    }

    pub(crate) fn or(&mut self, a: Formula, b: Formula) -> Formula {
        !self.and(!a, !b)
    }

    pub(crate) fn iff(&mut self, a: Formula, b: Formula) -> Formula {
        let [both, neither] = [self.and(a, b), self.and(!a, !b)];
        self.or(both, neither)
    }

    pub(crate) fn xor(&mut self, a: Formula, b: Formula) -> Formula {
        !self.iff(a, b)
    }

    pub(crate) fn if_then_else(
        &mut self,
        test: Formula,
        then: Formula,
        otherwise: Formula,
    ) -> Formula {
        if then == otherwise {
            return then;
        }
        let [first, second] = [self.and(test, then), self.and(!test, otherwise)];
        self.or(first, second)
    }

    pub(crate) fn any(&mut self, operands: impl IntoIterator<Item = Formula>) -> Formula {
        !self.all(operands.into_iter().map(|operand| !operand))
    }

    pub(crate) fn all(&mut self, operands: impl IntoIterator<Item = Formula>) -> Formula {
        operands.into_iter().fold(Formula::TRUE, |all, operand| self.and(all, operand))
    }

    /// Copies the gates of `system`, with these functions for its signals.
    pub(crate) fn copy(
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

    /// Copies `root` from `source`, with these functions for its atoms.
    pub(crate) fn import(
        &mut self,
        source: &Formulas,
        root: Formula,
        of_atom: impl Fn(Atom) -> Formula,
        meter: &mut Meter,
    ) -> Metered<Formula> {
        let mut copies = FxHashMap::default();
        for gate in source.gates_under(&[root]) {
            meter.tick(24)?;
            let copy = self.all(
                source
                    .operands(gate)
                    .iter()
                    .map(|operand| operand.value(&of_atom, |gate| copies[&gate])),
            );
            copies.insert(gate, copy);
        }
        Ok(root.value(of_atom, |gate| copies[&gate]))
    }

    pub(crate) fn bytes(&self) -> usize {
        self.gates.bytes() + 16 * self.known.capacity()
    }
}

/// The values of a system's signals and gates at one step.
pub(crate) struct Frame<T = Formula> {
    pub(crate) signals: Vec<T>,
    pub(crate) gates: Vec<T>,
}

impl<T: Copy + std::ops::Not<Output = T>> Frame<T> {
    #[inline]
    pub(crate) fn value(&self, function: Formula) -> T {
        function.value(|atom| self.signals[atom], |gate| self.gates[gate])
    }
}
