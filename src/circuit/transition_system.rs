//! The symbolic transition system with fairness, which circuits, formulas and automata all become.
//!
//! A step reads a letter and makes choices. The constraints say whether the step is allowed, and the gates give the
//! outputs and the next state. A word belongs to the system if some choices give it a fair run.

use rustc_hash::FxHashMap;

use super::netlist::{Circuit, LatchId, Rank, Wire};
use crate::automaton::label::{Atom, Formula, Formulas, Gate, Node, Valuation};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, ids, sorted_set};

/// What an atom of a system's gates stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Signal {
    /// A proposition of the letter, by its atom in the common alphabet.
    Input(Atom),
    /// A value that the system chooses. If that is a hidden proposition, it has an atom in the common alphabet.
    Choice(Option<Atom>),
    Latch(LatchId),
}

impl Signal {
    pub(crate) fn of_proposition(atom: Atom, hidden: &Valuation) -> Self {
        if hidden.holds(atom) { Self::Choice(Some(atom)) } else { Self::Input(atom) }
    }

    /// Its atom in the common alphabet, if it has one.
    pub(crate) fn proposition(self) -> Option<Atom> {
        match self {
            Self::Input(atom) => Some(atom),
            Self::Choice(atom) => atom,
            Self::Latch(_) => None,
        }
    }
}

#[derive(Clone)]
pub(crate) struct StateBit {
    /// Its atom in the gates.
    pub(crate) atom: Atom,
    pub(crate) next: Formula,
    /// `None` if it may start with either value.
    pub(crate) initial: Option<bool>,
    /// The name of an uninitialised latch, by which its counterpart in another system is guessed. Otherwise empty.
    pub(crate) name: String,
}

#[derive(Clone, Default)]
pub(crate) struct TransitionSystem {
    pub(crate) gates: Formulas,
    pub(crate) signals: Vec<Signal>,
    pub(crate) latches: Vec<StateBit>,
    /// The propositions that the system determines: each one's atom in the common alphabet, and its function.
    pub(crate) outputs: Vec<(Atom, Formula)>,
    /// What must be true at every step.
    pub(crate) constraints: Vec<Formula>,
    /// What must be true infinitely often.
    pub(crate) fairness: Vec<Formula>,
    /// The ranks of some signals, by their atoms in the gates.
    pub(crate) ranks: FxHashMap<Atom, Rank>,
}

impl TransitionSystem {
    /// See [`Circuit::is_product_of_models`].
    pub(crate) fn is_product_of_models(&self) -> bool {
        !self.ranks.is_empty()
    }

    /// The cone of the circuit's observed outputs. `atoms` maps the circuit's propositions into the common alphabet,
    /// which the two tests are about. A hidden input becomes a choice.
    pub(crate) fn of_circuit(
        (circuit, atoms): (&Circuit, &[Atom]),
        is_observed: impl Fn(Atom) -> bool,
        is_hidden: impl Fn(Atom) -> bool,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let signal = |atom| match circuit.wire(atom) {
            Wire::Input(input) if is_hidden(atoms[input]) => Signal::Choice(Some(atoms[input])),
            Wire::Input(input) => Signal::Input(atoms[input]),
            Wire::Latch(latch) => Signal::Latch(latch),
        };
        let first_latch = circuit.inputs().len();
        let latches = circuit.latches.iter().enumerate().map(|(index, latch)| StateBit {
            atom: Atom::new(first_latch + index),
            next: latch.next,
            initial: latch.initial,
            name: latch.initial.map_or_else(|| latch.name.clone(), |_| String::new()),
        });
        let outputs =
            circuit.output_functions().map(|(output, function)| (atoms[output], function));
        let whole = Self {
            gates: circuit.gates.clone(),
            signals: ids(first_latch + circuit.latches.len()).map(signal).collect(),
            latches: latches.collect(),
            outputs: outputs.filter(|&(atom, _)| is_observed(atom) && !is_hidden(atom)).collect(),
            constraints: circuit.constraints.clone(),
            fairness: circuit.fairness.clone(),
            ranks: circuit.ranks.clone(),
        };
        whole.cone(meter)
    }

    /// The cone of influence: the system without the gates and signals on which no output, constraint or fairness
    /// constraint depends. A latch has a next value at every step, so the rest restricts no run.
    pub(crate) fn cone(&self, meter: &mut Meter) -> Metered<Self> {
        meter.tick(6 * self.size())?;
        let mut stack = Vec::from_iter(self.outputs.iter().map(|&(_, function)| function));
        stack.extend(self.constraints.iter().chain(&self.fairness));
        let mut has_gate = vec![false; self.gates.gate_count()];
        let mut has_signal = vec![false; self.signals.len()];
        while let Some(function) = stack.pop() {
            match function.node() {
                Node::And(gate) if std::mem::replace(&mut has_gate[gate], true) => {}
                Node::And(gate) => stack.extend(self.gates.operands(gate)),
                Node::Atom(atom) if std::mem::replace(&mut has_signal[atom], true) => {}
                Node::Atom(atom) => stack.extend(self.latch(atom).map(|latch| latch.next)),
            }
        }
        let mut cone = Self::default();
        let mut signals = vec![Formula::FALSE; self.signals.len()];
        for atom in ids::<Atom>(signals.len()).filter(|&atom| has_signal[atom]) {
            signals[atom] = match self.latch(atom) {
                Some(latch) => cone.add_latch(latch.initial, latch.name.clone()),
                None => cone.add_signal(self.signals[atom]),
            };
        }
        let mut gates = vec![Formula::TRUE; has_gate.len()];
        let mut operands = Vec::new();
        for gate in ids::<Gate>(gates.len()).filter(|&gate| has_gate[gate]) {
            let copy = |operand: &Formula| operand.value(|atom| signals[atom], |gate| gates[gate]);
            operands.clear();
            operands.extend(self.gates.operands(gate).iter().map(copy));
            gates[gate] = cone.gates.and(&operands);
        }
        let copy = |function: Formula| function.value(|atom| signals[atom], |gate| gates[gate]);
        for latch in self.latches.iter().filter(|latch| has_signal[latch.atom]) {
            cone.set_next(signals[latch.atom], copy(latch.next));
        }
        cone.outputs =
            self.outputs.iter().map(|&(atom, function)| (atom, copy(function))).collect();
        cone.constraints = self.constraints.iter().copied().map(copy).collect();
        cone.copy_ranks(self, &signals);
        cone.fairness = self.fairness.iter().copied().map(copy).collect();
        Ok(cone)
    }

    /// Adds a system that runs in step with this one. Each input of `other` is the output that this system has for its
    /// proposition, or else becomes a choice and a new output.
    pub(crate) fn append(&mut self, other: &Self, meter: &mut Meter) -> Metered<()> {
        meter.tick(8 * other.size())?;
        let mut known = FxHashMap::from_iter(self.outputs.iter().copied());
        let mut signals = Vec::new();
        for &signal in &other.signals {
            signals.push(match signal {
                Signal::Input(atom) if let Some(&function) = known.get(&atom) => function,
                Signal::Input(atom) => {
                    let choice = self.add_signal(Signal::Choice(Some(atom)));
                    self.outputs.push((atom, choice));
                    known.insert(atom, choice);
                    choice
                }
                Signal::Choice(_) => self.add_signal(signal),
                Signal::Latch(latch) => {
                    self.add_latch(other.latches[latch].initial, other.latches[latch].name.clone())
                }
            });
        }
        self.copy_ranks(other, &signals);
        let gates = Vec::from_iter(ids(other.gates.gate_count()));
        let mut copy = self.gates.import_gates(&other.gates, &gates, |atom| signals[atom]);
        for latch in &other.latches {
            self.set_next(signals[latch.atom], copy(latch.next));
        }
        self.outputs.extend(other.outputs.iter().map(|&(atom, function)| (atom, copy(function))));
        self.constraints.extend(other.constraints.iter().copied().map(&mut copy));
        self.fairness.extend(other.fairness.iter().copied().map(copy));
        Ok(())
    }

    /// `copies` has a function for each signal of `other`.
    fn copy_ranks(&mut self, other: &Self, copies: &[Formula]) {
        for (&atom, &rank) in &other.ranks {
            if let Some(copy) = copies[atom].as_atom() {
                self.ranks.entry(copy).or_insert(rank);
            }
        }
    }

    pub(crate) fn add_signal(&mut self, signal: Signal) -> Formula {
        self.signals.push(signal);
        Formula::atom(Atom::new(self.signals.len() - 1))
    }

    /// Adds a latch, which becomes false at each step unless [`Self::set_next`] is called.
    pub(crate) fn add_latch(&mut self, initial: Option<bool>, name: String) -> Formula {
        let atom = Atom::new(self.signals.len());
        self.latches.push(StateBit { atom, next: Formula::FALSE, initial, name });
        self.add_signal(Signal::Latch(LatchId::new(self.latches.len() - 1)))
    }

    /// `latch` is a result of [`Self::add_latch`].
    pub(crate) fn set_next(&mut self, latch: Formula, next: Formula) {
        match latch.as_atom().map(|atom| self.signals[atom]) {
            Some(Signal::Latch(latch)) => self.latches[latch].next = next,
            _ => unreachable!("only a latch has a next value"),
        }
    }

    /// The latch that this atom of the gates stands for, if it is one.
    pub(crate) fn latch(&self, atom: Atom) -> Option<&StateBit> {
        if let Signal::Latch(latch) = self.signals[atom] {
            Some(&self.latches[latch])
        } else {
            None
        }
    }

    /// Each input's atom in the gates, and in the common alphabet.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = (Atom, Atom)> {
        let input = |own: Atom| {
            if let Signal::Input(atom) = self.signals[own] { Some((own, atom)) } else { None }
        };
        ids(self.signals.len()).filter_map(input)
    }

    /// The propositions on which its words depend: its inputs, and then its outputs.
    pub(crate) fn propositions(&self) -> impl Iterator<Item = Atom> {
        self.inputs().map(|(_, atom)| atom).chain(self.outputs.iter().map(|&(atom, _)| atom))
    }

    /// The signals that a function reads, in order.
    pub(crate) fn support(&self, function: Formula, meter: &mut Meter) -> Metered<Vec<Atom>> {
        let gates = self.gates.gates_under(&[function]);
        meter.tick(8 + 16 * gates.len())?;
        let operands = gates.iter().flat_map(|&gate| self.gates.operands(gate));
        Ok(sorted_set(operands.chain([&function]).filter_map(|operand| operand.as_atom())))
    }

    /// Whether a word has at most one run.
    pub(crate) fn is_deterministic(&self) -> bool {
        self.latches.iter().all(|latch| latch.initial.is_some())
            && !self.signals.iter().any(|signal| matches!(signal, Signal::Choice(_)))
    }

    /// Whether every sequence of inputs has a fair run.
    pub(crate) fn is_unrestricted(&self) -> bool {
        self.constraints.is_empty() && self.fairness.is_empty()
    }

    pub(crate) fn size(&self) -> usize {
        self.signals.len() + self.outputs.len() + self.gates.all_operands().len() / 2
    }
}
