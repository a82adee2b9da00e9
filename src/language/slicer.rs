//! Cuts a large circuit down to what one requirement depends on, so that a list takes linear time.

use rustc_hash::FxHashMap;

use super::{Conventions, Declared};
use crate::automaton::label::Formula;
use crate::circuit::Circuit;
use crate::formula::Ltl;

/// A part is worth a check of its own if the circuit is so many times larger.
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
        Self {
            circuit,
            declared: Declared::by(circuit.into()),
            inputs: circuit.input_signals().collect(),
            // An output hides a latch of its name, and of two such latches the first counts.
            others: Vec::from_iter(circuit.output_signals().chain(circuit.latch_signals()))
                .into_iter()
                .rev()
                .collect(),
        }
    }

    /// The part that has all the signals of `formula`, unless that is much of the circuit, or the formula needs
    /// more than plain names of signals.
    pub(crate) fn small_part(&self, formula: &Ltl, conventions: Conventions) -> Option<Circuit> {
        if conventions.is_by_position() || formula.is_tlsf() || formula.promela.is_some() {
            return None;
        }
        let formula = formula.interpreted(&self.declared, conventions.allowed).ok()?;
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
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
