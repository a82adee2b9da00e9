//! Automata whose propositions are the bits of named letters, as `convert` writes them.

use std::borrow::Cow;
use std::ops::Range;

use super::Automaton;
use crate::automaton::label::{Alphabet, Atom, Formula, Formulas, LabelId, LetterCodes, Node};
use crate::base::budget::{Meter, Metered};
use crate::base::limit::Limit;
use crate::base::store::Id;

/// A label is evaluated on this many codes at once, one in each bit of a word.
const BLOCK: usize = u64::BITS as usize;

/// Holds of the codes that are letters.
pub(super) fn is_letter(codes: &LetterCodes, formulas: &mut Formulas) -> Formula {
    if !codes.has_spare_codes() {
        return Formula::TRUE;
    }
    // Compares the code with the number of letters, from the lowest bit up.
    (0..codes.bits).fold(Formula::FALSE, |is_less, bit| {
        let operands = [!Formula::atom(Atom::new(bit)), is_less];
        match codes.letters.len() >> bit & 1 {
            0 => formulas.and(&operands),
            _ => formulas.or(&operands),
        }
    })
}

impl Automaton {
    /// Over the named letters, if the propositions are their bits, and otherwise as it is.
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

    /// Whether a label admits a code that is no letter.
    fn reads_spare_codes(&self, meter: &mut Meter) -> Metered<bool> {
        let mut found = false;
        if let Some(codes) = self.alphabet.codes().filter(|codes| codes.has_spare_codes()) {
            self.each_admitted_code(codes.letters.len()..codes.code_count(), meter, |_, _| {
                found = true;
                Ok(())
            })?;
        }
        Ok(found)
    }

    /// The same automaton, with no edge on a code that is no letter.
    pub(crate) fn without_spare_codes(&self, meter: &mut Meter) -> Metered<Cow<'_, Self>> {
        let (Some(codes), true) = (self.alphabet.codes(), self.reads_spare_codes(meter)?) else {
            return Ok(Cow::Borrowed(self));
        };
        let mut restricted = self.clone();
        let is_letter = is_letter(codes, &mut restricted.formulas);
        for label in &mut restricted.labels {
            *label = restricted.formulas.and(&[*label, is_letter]);
        }
        restricted.headers.forget_language();
        Ok(Cow::Owned(restricted))
    }

    /// Visits each label with each of the codes in `range` that it admits.
    fn each_admitted_code(
        &self,
        range: Range<usize>,
        meter: &mut Meter,
        mut visit: impl FnMut(LabelId, usize) -> Result<(), Limit>,
    ) -> Metered<()> {
        let all_bits = (1 << self.alphabet.len()) - 1;
        let (mut wide_labels, mut roots) = (Vec::new(), Vec::new());
        for (label, &formula) in self.labels.iter().enumerate() {
            meter.tick(self.alphabet.len())?;
            match self.formulas.cube_masks(formula, |atom| atom) {
                // Most labels spell one code, which needs no evaluation.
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
                let plain = match formula.node() {
                    Node::Atom(bit) => bit_values[bit],
                    Node::And(gate) => gate_values[gate],
                };
                if formula.is_negated() { !plain } else { plain }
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
                for offset in crate::base::store::bits::members::<usize>(&[admitted]) {
                    if offset < block.len() {
                        visit(label, first + offset)?;
                    }
                }
            }
        }
        Ok(())
    }
}
