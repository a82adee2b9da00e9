//! Circuits that turn a question about a circuit's runs into one about words.

use super::netlist::{Circuit, Latch, Wire};
use crate::automaton::label::{AlphabetKind, Atom, Formula, Formulas, Guards, Labelling, Node};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, ids};

impl Circuit {
    /// The same circuit with further inputs after its own, which nothing reads yet.
    fn with_more_inputs(&self, names: Vec<String>) -> Self {
        let (inputs, added) = (self.inputs().len(), names.len());
        let moved = |at: usize| Atom::new(if at < inputs { at } else { at + added });
        let atoms = Vec::from_iter((0..inputs + self.latches.len()).map(moved));
        let mut result = self.clone();
        let Self { gates, latches, outputs, constraints, fairness, alphabet, .. } = &mut result;
        gates.rename(&mut [], &atoms);
        let of_latches = latches.iter_mut().flat_map(|latch| [&mut latch.value, &mut latch.next]);
        for function in of_latches.chain(outputs).chain(constraints).chain(fairness) {
            if let Some(atom) = function.as_atom() {
                *function = Formula::atom(atoms[atom]).negated_if(function.is_negated());
            }
        }
        alphabet.names.splice(inputs..inputs, names);
        result
    }

    /// The finite runs that keep the constraints, each followed for ever by a new last input, the end marker.
    ///
    /// With fairness, a run must end where no input keeps the constraints. Otherwise a run that can go on, but
    /// only unfairly, would be among them.
    pub(crate) fn finite_runs(&self, marker: &str, meter: &mut Meter) -> Metered<Self> {
        let mut result = self.with_more_inputs(vec![marker.to_owned()]);
        let end = Formula::atom(Atom::new(self.inputs().len()));
        let has_ended = Formula::atom(Atom::new(result.inputs().len() + self.latches.len()));
        let is_allowed = result.gates.and(&result.constraints);
        let may_end = match self.fairness.is_empty() {
            true => Formula::TRUE,
            false => !result.for_some_input(is_allowed, meter)?,
        };
        let (first_latch, gates) = (result.inputs().len(), &mut result.gates);
        // After the end the latches stand still and the outputs are false, so that the word repeats at once.
        for (latch, at) in result.latches.iter_mut().zip(first_latch..) {
            latch.next = choice(gates, end, Formula::atom(Atom::new(at)), latch.next);
        }
        for output in &mut result.outputs {
            *output = gates.and(&[*output, !end]);
        }
        let goes_on = gates.and(&[is_allowed, !has_ended]);
        result.constraints = vec![choice(gates, end, may_end, goes_on)];
        result.fairness = vec![end];
        let (name, value) = (String::new(), Formula::FALSE);
        result.latches.push(Latch { name, value, next: end, initial: Some(false) });
        Ok(result)
    }

    /// The function of the latches that holds where some input makes `function` true.
    fn for_some_input(&mut self, function: Formula, meter: &mut Meter) -> Metered<Formula> {
        let (mut formulas, mut guards) =
            (Formulas::default(), Guards::new(AlphabetKind::Propositions));
        let labels = &[formulas.import(&self.gates, function, Formula::atom)];
        let atoms = &Vec::from_iter(ids(self.inputs().len() + self.latches.len()));
        let guard = guards.import(Labelling { formulas: &formulas, labels, atoms }, meter)?[0];
        let is_input = |&atom: &Atom| matches!(self.wire(atom), Wire::Input(_));
        let inputs = Vec::from_iter(formulas.atoms_under(labels).into_iter().filter(is_input));
        let guard = guards.hiding(guard, &inputs, meter)?;
        Ok(guards.export(guard, &mut self.gates, meter)?[0])
    }

    /// The circuit without its restrictions, which are its only outputs instead: first that all constraints hold,
    /// and then each fairness constraint.
    pub(crate) fn restrictions_as_outputs(&self) -> Self {
        let mut result = self.clone();
        let is_allowed = result.gates.and(&std::mem::take(&mut result.constraints));
        let outputs = [is_allowed].into_iter().chain(std::mem::take(&mut result.fairness));
        result.replace_outputs(outputs.collect());
        result
    }

    /// A circuit with a second copy of the inputs, and with an output for each of `outputs`, which is true where
    /// the two copies give that one the same value. `None` if no gates lead from an input to one of them.
    pub(crate) fn input_dependence(&self, outputs: &[Atom]) -> Option<Self> {
        let inputs = self.inputs().len();
        let mut result = self.with_more_inputs(vec![String::new(); inputs]);
        // Each gate as it is on the second copy. One that depends on no input stays itself.
        let mut twins = Vec::new();
        let twin = |function: Formula, twins: &[Formula]| {
            let plain = match function.node() {
                Node::And(gate) => twins[gate],
                Node::Atom(atom) if atom.index() < inputs => {
                    Formula::atom(Atom::new(inputs + atom.index()))
                }
                Node::Atom(atom) => Formula::atom(atom),
            };
            plain.negated_if(function.is_negated())
        };
        for gate in ids(result.gates.gate_count()) {
            let operands = result.gates.operands(gate);
            let others = Vec::from_iter(operands.iter().map(|&operand| twin(operand, &twins)));
            twins.push(if others == operands {
                Formula::gate(gate)
            } else {
                result.gates.and(&others)
            });
        }
        let mut agreements = Vec::new();
        for output in outputs {
            let own = result.outputs[output.index() - inputs];
            let other = twin(own, &twins);
            agreements.push(if own == other {
                Formula::TRUE
            } else {
                choice(&mut result.gates, own, other, !other)
            });
        }
        agreements.iter().any(|&agrees| agrees != Formula::TRUE).then(|| {
            result.replace_outputs(agreements);
            result
        })
    }

    /// The new outputs have no names.
    fn replace_outputs(&mut self, outputs: Vec<Formula>) {
        let inputs = self.inputs().len();
        self.alphabet.names.truncate(inputs);
        self.alphabet.names.resize(inputs + outputs.len(), String::new());
        (self.outputs, self.bad_count) = (outputs, 0);
    }
}

fn choice(gates: &mut Formulas, condition: Formula, then: Formula, otherwise: Formula) -> Formula {
    let cases = [gates.and(&[condition, then]), gates.and(&[!condition, otherwise])];
    gates.or(&cases)
}
