//! Slices a large circuit to what one requirement depends on, so that a list of requirements takes
//! linear time.

use rustc_hash::FxHashMap;

use super::{Conventions, Declared};
use crate::automaton::label::Formula;
use crate::circuit::Circuit;
use crate::formula::Ltl;

/// A slice is checked on its own only if the circuit is at least this many times larger.
const MIN_SIZE_RATIO: usize = 16;

pub(crate) struct Slicer<'a> {
    circuit: &'a Circuit,
    declared: Declared<'a>,
    inputs: FxHashMap<&'a str, Formula>,
    /// The outputs and the latches.
    others: FxHashMap<&'a str, Formula>,
}

impl<'a> Slicer<'a> {
    pub(crate) fn new(circuit: &'a Circuit) -> Self {
        let mut others = FxHashMap::default();
        // An output hides a latch with the same name, and an earlier latch hides a later one.
        for (name, function) in circuit.output_signals().chain(circuit.latch_signals()) {
            others.entry(name).or_insert(function);
        }
        let inputs = circuit.input_signals().collect();
        Self { circuit, declared: Declared::by(circuit.into()), inputs, others }
    }

    /// The slice for the signals of `formula`. `None` if it is not much smaller than the circuit,
    /// or if the formula's propositions are not plain names of signals.
    pub(crate) fn small_part(&self, formula: &Ltl, conventions: Conventions) -> Option<Circuit> {
        if conventions.is_by_position() || formula.is_tlsf() || formula.promela.is_some() {
            return None;
        }
        let formula = formula.interpreted(&self.declared, conventions.allowed).ok()?;
        let mut inputs = Vec::new();
        let mut outputs = Vec::new();
        for name in formula.propositions().iter().map(String::as_str) {
            match self.inputs.get(name) {
                Some(&input) => inputs.push(input),
                None => outputs.push((name, *self.others.get(name)?)),
            }
        }
        let part = self.circuit.slice(inputs, &outputs);
        (MIN_SIZE_RATIO * part.size() <= self.circuit.size()).then_some(part)
    }
}
