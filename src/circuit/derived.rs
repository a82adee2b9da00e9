//! Parts of a circuit and circuits derived from it: slices, which show other signals,
//! and monitors, which turn a question about a circuit's runs into a question about words.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::netlist::{Circuit, Latch, Wire};
use crate::automaton::label::{
    Alphabet, Atom, Formula, Formulas, Gate, Guards, Node, bus_key, spelling,
};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, ids, sorted_set};

/// A signal's name and its function.
type Signal<'a> = (&'a str, Formula);

/// The inputs, latches and gates that some functions depend on, each in increasing order.
struct Support {
    atoms: Vec<Atom>,
    gates: Vec<Gate>,
}

impl Circuit {
    pub(crate) fn input_signals(&self) -> impl Iterator<Item = Signal<'_>> {
        self.inputs().iter().map(String::as_str).zip(ids(self.inputs().len()).map(Formula::atom))
    }

    pub(crate) fn output_signals(&self) -> impl Iterator<Item = Signal<'_>> {
        self.outputs().iter().map(String::as_str).zip(self.outputs.iter().copied())
    }

    /// Each bus whose bits are numbered from 0, with their functions, and each signal that is alone under its name. An
    /// input or an output hides a latch of the same name.
    pub(crate) fn buses(&self) -> BTreeMap<String, Vec<Formula>> {
        let mut bits = BTreeMap::<String, BTreeMap<usize, Formula>>::new();
        let mut buses = BTreeMap::new();
        for (name, function) in
            self.input_signals().chain(self.output_signals()).chain(self.latch_signals())
        {
            buses.entry(name.to_owned()).or_insert_with(|| vec![function]);
            if let Some((bus, bit)) = bus_key(name).rsplit_once('_')
                && let Ok(bit) = bit.parse()
            {
                bits.entry(bus.to_owned()).or_default().entry(bit).or_insert(function);
            }
        }
        for (name, bits) in
            bits.into_iter().filter(|(_, bits)| bits.keys().copied().eq(0..bits.len()))
        {
            buses.entry(name).or_insert_with(|| bits.into_values().collect());
        }
        buses
    }

    /// What `roots`, the constraints and the fairness depend on. This includes what
    /// the latches' values need, and takes time only for what it finds.
    fn support(&self, roots: impl IntoIterator<Item = Formula>) -> Support {
        let mut stack = Vec::from_iter(roots);
        stack.extend(self.constraints.iter().chain(&self.fairness));
        let mut atoms = FxHashSet::default();
        let mut gates = FxHashSet::default();
        while let Some(function) = stack.pop() {
            match function.node() {
                Node::And(gate) if gates.insert(gate) => stack.extend(self.gates.operands(gate)),
                Node::Atom(atom) if atoms.insert(atom) => {
                    if let Wire::Latch(latch) = self.wire(atom) {
                        stack.extend([self.latches[latch].next, self.latches[latch].value]);
                    }
                }
                _ => {}
            }
        }
        Support { atoms: sorted_set(atoms), gates: sorted_set(gates) }
    }

    /// For each input, whether an output, a constraint or the fairness depends on it. Typically
    /// nothing depends on a clock.
    pub(crate) fn read_inputs(&self) -> Vec<bool> {
        let atoms = self.support(self.outputs.iter().copied()).atoms;
        (0..self.inputs().len()).map(|at| atoms.binary_search(&Atom::new(at)).is_ok()).collect()
    }

    /// The part of the circuit that `outputs` depend on. `inputs` are kept even if that part does
    /// not read them. The rest restricts no run, so the slice has the circuit's words over its own
    /// signals.
    pub(crate) fn slice(
        &self,
        inputs: impl IntoIterator<Item = Formula>,
        outputs: &[Signal],
    ) -> Self {
        let roots = inputs.into_iter().chain(outputs.iter().map(|&(_, function)| function));
        let support = self.support(roots);
        let mut gates = Formulas::default();
        let renumbered =
            |atom| Formula::atom(Atom::new(support.atoms.partition_point(|&other| other < atom)));
        let mut copy = gates.import_gates(&self.gates, &support.gates, renumbered);
        let mut names = Vec::new();
        let mut latches = Vec::new();
        for &atom in &support.atoms {
            match self.wire(atom) {
                Wire::Input(input) => names.push(self.alphabet.names[input].clone()),
                Wire::Latch(latch) => {
                    let latch = &self.latches[latch];
                    let [value, next] = [latch.value, latch.next].map(&mut copy);
                    latches.push(Latch { value, next, signal: None, ..latch.clone() });
                }
            }
        }
        names.extend(outputs.iter().map(|&(name, _)| spelling(name).into_owned()));

        Self {
            file: self.file.clone(),
            alphabet: Alphabet::propositions(names),
            gates,
            latches,
            outputs: outputs.iter().map(|&(_, function)| copy(function)).collect(),
            bad_count: 0,
            has_justice: self.has_justice,
            justice: Vec::new(),
            model: None,
            constraints: self.constraints.iter().copied().map(&mut copy).collect(),
            fairness: self.fairness.iter().copied().map(copy).collect(),
            ranks: Default::default(),
        }
    }

    /// The circuit with only the outputs whose names pass the test, or `None` if all do.
    pub(crate) fn with_outputs(&self, is_kept: impl Fn(&str) -> bool) -> Option<Self> {
        let kept = Vec::from_iter(self.output_signals().filter(|(name, _)| is_kept(name)));
        let inputs = self.input_signals().map(|(_, input)| input);
        (kept.len() < self.outputs.len()).then(|| self.slice(inputs, &kept))
    }

    /// The circuit without the inputs that it does not read, or `None` if it reads them all.
    pub(crate) fn without_unread_inputs(&self) -> Option<Self> {
        let slice = self.slice([], &Vec::from_iter(self.output_signals()));
        (slice.inputs().len() < self.inputs().len())
            .then_some(Self { bad_count: self.bad_count, ..slice })
    }

    /// The circuit with an extra output for each of `names` that is a latch but not an input or
    /// output. `None` if there is no such name.
    pub(crate) fn exposing_latches(&self, names: &[String]) -> Option<Self> {
        let mut wanted = FxHashSet::from_iter(names.iter().map(|name| bus_key(name)));
        for name in &self.alphabet.names {
            wanted.remove(&bus_key(name));
        }
        if wanted.is_empty() {
            return None;
        }
        let exposed =
            self.latch_signals().filter(|(name, _)| wanted.remove(&*bus_key(&spelling(name))));
        let exposed =
            Vec::from_iter(exposed.map(|(name, function)| (spelling(name).into_owned(), function)));
        (!exposed.is_empty()).then(|| self.clone().with_more_outputs(exposed))
    }

    pub(crate) fn with_more_outputs(
        mut self,
        outputs: impl IntoIterator<Item = (String, Formula)>,
    ) -> Self {
        self.bad_count = 0;
        for (name, function) in outputs {
            self.alphabet.names.push(name);
            self.outputs.push(function);
        }
        self
    }

    /// The same circuit with further, unused inputs after its own.
    fn with_more_inputs(&self, names: Vec<String>) -> Self {
        let inputs = self.inputs().len();
        let added = names.len();
        let moved = |at: usize| Atom::new(if at < inputs { at } else { at + added });
        let atoms = Vec::from_iter((0..inputs + self.latches.len()).map(moved));
        let mut result =
            Self { justice: Vec::new(), model: None, ranks: Default::default(), ..self.clone() };
        let Self { gates, latches, outputs, constraints, fairness, alphabet, .. } = &mut result;

        let of_latches = latches.iter_mut().flat_map(|latch| [&mut latch.value, &mut latch.next]);
        gates.rename(of_latches.chain(outputs).chain(constraints).chain(fairness), &atoms);
        alphabet.names.splice(inputs..inputs, names);
        result
    }

    /// A circuit whose words are the finite runs that satisfy the constraints. A new last input,
    /// the end marker, holds from the end of the run on.
    ///
    /// With fairness, a run may end only where no input satisfies the constraints. Otherwise the
    /// result would include runs that can continue, though only unfairly.
    pub(crate) fn finite_runs(&self, marker: &str, meter: &mut Meter) -> Metered<Self> {
        let mut result = self.with_more_inputs(vec![marker.to_owned()]);
        let end = Formula::atom(Atom::new(self.inputs().len()));
        let has_ended = Formula::atom(Atom::new(result.inputs().len() + self.latches.len()));
        let is_allowed = result.gates.and(&result.constraints);
        let may_end = match self.fairness.is_empty() {
            true => Formula::TRUE,
            false => !result.exists_input(is_allowed, meter)?,
        };
        let first_latch = result.inputs().len();
        let gates = &mut result.gates;
        // After the end the latches stand still and the outputs are false, so that the word repeats at once.
        for (latch, at) in result.latches.iter_mut().zip(first_latch..) {
            latch.next = if_then_else(gates, end, Formula::atom(Atom::new(at)), latch.next);
        }
        for output in &mut result.outputs {
            *output = gates.and(&[*output, !end]);
        }
        let continues = gates.and(&[is_allowed, !has_ended]);
        result.constraints = vec![if_then_else(gates, end, may_end, continues)];
        result.fairness = vec![end];
        result.latches.push(Latch::helper(end, false));
        Ok(result)
    }

    /// The function of the latches that holds where some input makes `function` true.
    fn exists_input(&mut self, function: Formula, meter: &mut Meter) -> Metered<Formula> {
        let wires = self.inputs().len() + self.latches.len();
        let (mut guards, of_root) = Guards::of_formulas(&self.gates, &[function], wires, meter)?;
        let is_input = |&atom: &Atom| matches!(self.wire(atom), Wire::Input(_));
        let inputs =
            Vec::from_iter(self.gates.atoms_under(&[function]).into_iter().filter(is_input));
        let guard = guards.hiding(of_root[0], &inputs, meter)?;
        Ok(guards.export(guard, &mut self.gates, meter)?[0])
    }

    /// The circuit with its restrictions turned into its only outputs: first the conjunction of the
    /// constraints, and then each fairness constraint.
    pub(crate) fn restrictions_as_outputs(&self) -> Self {
        let mut result = Self { model: None, ..self.clone() };
        let is_allowed = result.gates.and(&std::mem::take(&mut result.constraints));
        let outputs = [is_allowed].into_iter().chain(std::mem::take(&mut result.fairness));
        result.replace_outputs(outputs.collect());
        result
    }

    /// A circuit with a second copy of the inputs, and an output for each of `outputs` that is true
    /// when both copies give that output the same value. `None` if no path of gates leads from an
    /// input to any of `outputs`.
    pub(crate) fn input_dependence(&self, outputs: &[Atom]) -> Option<Self> {
        let inputs = self.inputs().len();
        let mut result = self.with_more_inputs(vec![String::new(); inputs]);
        // Each gate over the second copy of the inputs. A gate that depends on no input is shared.
        let mut copies = Vec::new();
        let second = |atom: Atom| {
            Formula::atom(if atom.index() < inputs {
                Atom::new(inputs + atom.index())
            } else {
                atom
            })
        };
        let copy =
            |function: Formula, copies: &[Formula]| function.value(second, |gate| copies[gate]);
        for gate in ids(result.gates.gate_count()) {
            let operands = result.gates.operands(gate);
            let others = Vec::from_iter(operands.iter().map(|&operand| copy(operand, &copies)));
            let is_shared = others == operands;
            copies.push(if is_shared { Formula::gate(gate) } else { result.gates.and(&others) });
        }
        let mut agreements = Vec::new();
        for output in outputs {
            let first = result.outputs[output.index() - inputs];
            let second = copy(first, &copies);
            agreements.push(match first == second {
                true => Formula::TRUE,
                false => if_then_else(&mut result.gates, first, second, !second),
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
        self.outputs = outputs;
        self.bad_count = 0;
    }
}

fn if_then_else(gates: &mut Formulas, test: Formula, then: Formula, otherwise: Formula) -> Formula {
    let cases = [gates.and(&[test, then]), gates.and(&[!test, otherwise])];
    gates.or(&cases)
}
