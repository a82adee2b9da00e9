//! Moves an automaton to another alphabet, and decodes the named letters that `convert` writes in
//! binary.

use std::borrow::Cow;
use std::ops::Range;

use super::label::{Alphabet, Atom, Formula, Formulas, LabelId, Valuation};
use super::{Automaton, Transition};
use crate::base::budget::{Meter, Metered};
use crate::base::limit::Limit;
use crate::base::store::{Id, Rows, bits};

/// A label is evaluated on this many codes at once, one in each bit of a word.
const BLOCK: usize = u64::BITS as usize;

impl Automaton {
    /// The same automaton over `alphabet`. `atoms` maps its own atoms to those of `alphabet`.
    pub(crate) fn over(&self, alphabet: Alphabet, atoms: &[Atom]) -> Self {
        let mut moved = self.clone();
        moved.formulas.rename(&mut moved.labels, atoms);
        moved.alphabet = alphabet;
        moved.headers.move_propositions(atoms);
        moved
    }

    /// Removes the `hidden` propositions from the alphabet. No label may depend on them.
    pub(crate) fn without(mut self, hidden: &Valuation) -> Self {
        if hidden.atoms().is_empty() {
            return self;
        }
        let (alphabet, atoms) = self.alphabet.without(hidden);
        let old = std::mem::take(&mut self.formulas);
        let gates = old.gates_under(&self.labels);
        let copy = self
            .formulas
            .import_gates(&old, &gates, |atom| atoms[atom].map_or(Formula::FALSE, Formula::atom));
        self.labels = self.labels.into_iter().map(copy).collect();
        self.alphabet = alphabet;
        self.headers.forget_labels();
        self
    }

    /// Replaces each edge by one for each named letter that `admitted` lists with its label.
    pub(crate) fn spell_out(
        &mut self,
        admitted: &[(LabelId, Atom)],
        meter: &mut Meter,
    ) -> Metered<()> {
        let letters = Rows::grouped(self.labels.len(), admitted.iter().copied());
        let count: usize = self.edges.items().iter().map(|edge| letters[edge.label].len()).sum();
        Limit::ConvertedEdges.admit(count.saturating_sub(self.edge_count()))?;
        let _memory = meter.hold(count * size_of::<Transition>())?;
        let mut edges = Rows::with_capacity(self.state_count(), count);
        for state in self.edges.ids() {
            for &edge in &self.edges[state] {
                for letter in &letters[edge.label] {
                    edges.push(Transition { label: LabelId::new(letter.index()), ..edge });
                }
            }
            edges.end_row();
        }
        self.edges = edges;
        self.labels = self.alphabet.identity().into_iter().map(Formula::atom).collect();
        self.formulas = Formulas::default();
        self.headers.forget_labels();
        Ok(())
    }

    /// The automaton over named letters, if its propositions encode them in binary. Otherwise
    /// itself.
    pub(crate) fn decoded(&self, meter: &mut Meter) -> Metered<Cow<'_, Self>> {
        let Some(codes) = self.alphabet.codes() else { return Ok(Cow::Borrowed(self)) };
        let mut admitted = Vec::new();
        self.each_admitted_code(0..codes.letters.len(), meter, |label, code| {
            admitted.push((label, Atom::new(code)));
            Limit::ConvertedEdges.admit(admitted.len().saturating_sub(self.labels.len()))
        })?;
        let mut decoded = self.clone();
        decoded.alphabet = Alphabet::decoded(codes);
        decoded.spell_out(&admitted, meter)?;
        Ok(Cow::Owned(decoded))
    }

    /// Restricts the labels to the codes that stand for letters.
    pub(crate) fn without_spare_codes(&self, meter: &mut Meter) -> Metered<Cow<'_, Self>> {
        let Some(codes) = self.alphabet.codes().filter(|codes| codes.has_spare_codes()) else {
            return Ok(Cow::Borrowed(self));
        };
        let mut reads_spare_code = false;
        self.each_admitted_code(codes.letters.len()..codes.code_count(), meter, |_, _| {
            reads_spare_code = true;
            Ok(())
        })?;
        if !reads_spare_code {
            return Ok(Cow::Borrowed(self));
        }
        let mut restricted = self.clone();
        let is_letter = codes.is_letter(&mut restricted.formulas);
        for label in &mut restricted.labels {
            *label = restricted.formulas.and(&[*label, is_letter]);
        }
        Ok(Cow::Owned(restricted))
    }

    /// Calls `visit` with each label and each code in `range` that satisfies the label.
    fn each_admitted_code(
        &self,
        range: Range<usize>,
        meter: &mut Meter,
        mut visit: impl FnMut(LabelId, usize) -> Result<(), Limit>,
    ) -> Metered<()> {
        let all_bits = (1 << self.alphabet.len()) - 1;
        let mut wide_labels = Vec::new();
        let mut roots = Vec::new();
        for (label, &formula) in self.labels.iter().enumerate() {
            meter.tick(self.alphabet.len())?;
            match self.formulas.cube_masks(formula, |atom| atom) {
                // Most labels admit a single code, which needs no evaluation.
                Some([set, clear]) if set ^ clear == all_bits => {
                    if range.contains(&(set as usize)) {
                        visit(LabelId::new(label), set as usize)?;
                    }
                }
                _ => {
                    wide_labels.push(LabelId::new(label));
                    roots.push(formula);
                }
            }
        }
        let gates = self.formulas.gates_under(&roots);
        let mut gate_values = vec![0; self.formulas.gate_count()];
        for first in range.clone().step_by(BLOCK) {
            let block = first..range.end.min(first + BLOCK);
            let has_bit =
                |bit| block.clone().map(|code| (code as u64 >> bit & 1) << (code - first)).sum();
            let bit_values: Vec<u64> = (0..self.alphabet.len()).map(has_bit).collect();
            let value = |gate_values: &[u64], formula: Formula| {
                formula.value(|bit| bit_values[bit], |gate| gate_values[gate])
            };
            for &gate in &gates {
                let operands = self.formulas.operands(gate);
                meter.tick(operands.len())?;
                gate_values[gate] =
                    operands.iter().fold(u64::MAX, |all, &next| all & value(&gate_values, next));
            }
            for (&label, &root) in wide_labels.iter().zip(&roots) {
                let admitted = value(&gate_values, root);
                meter.tick(1 + admitted.count_ones() as usize)?;
                for offset in bits::members::<usize>(&[admitted]) {
                    if offset < block.len() {
                        visit(label, first + offset)?;
                    }
                }
            }
        }
        Ok(())
    }
}
