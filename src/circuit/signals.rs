//! The same circuit with other signals visible.

use rustc_hash::{FxHashMap, FxHashSet};

use super::netlist::{Circuit, Latch, Wire};
use crate::automaton::label::{Alphabet, Atom, Formula, Formulas, Gate, Node, bus_key, spelling};
use crate::base::store::Id;

/// A signal's name and its function.
pub(crate) type Signal<'a> = (&'a str, Formula);

/// The inputs, latches and gates that some functions depend on, each in increasing order.
struct Support {
    atoms: Vec<Atom>,
    gates: Vec<Gate>,
}

impl Circuit {
    pub(crate) fn input_signals(&self) -> impl Iterator<Item = Signal<'_>> {
        self.inputs()
            .iter()
            .zip(0..)
            .map(|(name, at)| (name.as_str(), Formula::atom(Atom::new(at))))
    }

    pub(crate) fn output_signals(&self) -> impl Iterator<Item = Signal<'_>> {
        self.outputs().iter().map(String::as_str).zip(self.outputs.iter().copied())
    }

    /// The support of `roots`, of the constraints and of the fairness. The time is linear in the result.
    fn support(&self, roots: impl IntoIterator<Item = Formula>) -> Support {
        let mut open = Vec::from_iter(roots);
        open.extend(self.constraints.iter().chain(&self.fairness));
        let (mut atoms, mut gates) = (FxHashSet::default(), FxHashSet::default());
        while let Some(function) = open.pop() {
            match function.node() {
                Node::And(gate) if gates.insert(gate) => open.extend(self.gates.operands(gate)),
                Node::Atom(atom) if atoms.insert(atom) => {
                    if let Wire::Latch(latch) = self.wire(atom) {
                        open.extend([self.latches[latch].next, self.latches[latch].value]);
                    }
                }
                _ => {}
            }
        }
        let (mut atoms, mut gates) = (Vec::from_iter(atoms), Vec::from_iter(gates));
        atoms.sort_unstable();
        gates.sort_unstable();
        Support { atoms, gates }
    }

    /// For each input, whether an output, a constraint or the fairness depends on it. A clock is not read.
    pub(crate) fn read_inputs(&self) -> Vec<bool> {
        let atoms = self.support(self.outputs.iter().copied()).atoms;
        (0..self.inputs().len()).map(|at| atoms.binary_search(&Atom::new(at)).is_ok()).collect()
    }

    /// The part that these outputs depend on, with `inputs` kept even where it does not read them. The rest
    /// restricts no run, so the part has the circuit's words over its own signals.
    pub(crate) fn slice(
        &self,
        inputs: impl IntoIterator<Item = Formula>,
        outputs: &[Signal],
    ) -> Self {
        let roots = inputs.into_iter().chain(outputs.iter().map(|&(_, function)| function));
        let support = self.support(roots);
        let (mut gates, mut copies) = (Formulas::default(), FxHashMap::<Gate, Formula>::default());
        let copy = |function: Formula, copies: &FxHashMap<Gate, Formula>| {
            let plain = match function.node() {
                Node::And(gate) => copies[&gate],
                Node::Atom(atom) => {
                    Formula::atom(Atom::new(support.atoms.partition_point(|&other| other < atom)))
                }
            };
            plain.negated_if(function.is_negated())
        };
        for &gate in &support.gates {
            let operands = self.gates.operands(gate).iter().map(|&operand| copy(operand, &copies));
            let copied = gates.and(&Vec::from_iter(operands));
            copies.insert(gate, copied);
        }
        let (mut names, mut latches) = (Vec::new(), Vec::new());
        for &atom in &support.atoms {
            match self.wire(atom) {
                Wire::Input(input) => names.push(self.alphabet.names[input].clone()),
                Wire::Latch(latch) => {
                    let own = &self.latches[latch];
                    let [value, next] =
                        [own.value, own.next].map(|function| copy(function, &copies));
                    latches.push(Latch { value, next, ..own.clone() });
                }
            }
        }
        names.extend(outputs.iter().map(|&(name, _)| spelling(name).into_owned()));
        let copy_all =
            |functions: &[Formula]| functions.iter().map(|&own| copy(own, &copies)).collect();
        Self {
            file: self.file.clone(),
            alphabet: Alphabet::propositions(names),
            gates,
            latches,
            outputs: outputs.iter().map(|&(_, function)| copy(function, &copies)).collect(),
            bad_count: 0,
            has_justice: self.has_justice,
            constraints: copy_all(&self.constraints),
            fairness: copy_all(&self.fairness),
        }
    }

    /// The circuit with just the outputs whose names pass the test, if any fails it.
    pub(crate) fn with_outputs(&self, is_kept: impl Fn(&str) -> bool) -> Option<Self> {
        let kept = Vec::from_iter(self.output_signals().filter(|(name, _)| is_kept(name)));
        let inputs = self.input_signals().map(|(_, input)| input);
        (kept.len() < self.outputs.len()).then(|| self.slice(inputs, &kept))
    }

    /// The circuit without the inputs that it does not read, if it has any.
    pub(crate) fn without_unread_inputs(&self) -> Option<Self> {
        let slice = self.slice([], &Vec::from_iter(self.output_signals()));
        (slice.inputs().len() < self.inputs().len())
            .then_some(Self { bad_count: self.bad_count, ..slice })
    }

    /// The circuit with an output for each of `names` that is a latch and no signal, if there are any.
    pub(crate) fn exposing_latches(&self, names: &[String]) -> Option<Self> {
        let mut wanted = FxHashSet::from_iter(names.iter().map(|name| bus_key(name)));
        self.alphabet.names.iter().for_each(|name| _ = wanted.remove(&bus_key(name)));
        if wanted.is_empty() {
            return None;
        }
        let exposed =
            self.latch_signals().filter(|(name, _)| wanted.remove(&*bus_key(&spelling(name))));
        let (names, functions): (Vec<_>, Vec<_>) = exposed.unzip();
        (!names.is_empty()).then(|| {
            let mut circuit = Self { bad_count: 0, ..self.clone() };
            circuit.alphabet.names.extend(names.iter().map(|name| spelling(name).into_owned()));
            circuit.outputs.extend(functions);
            circuit
        })
    }
}
