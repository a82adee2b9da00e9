//! Labels over the named letters of an `Alphabet:` header.

use crate::automaton::Automaton;
use crate::automaton::label::{Evaluation, LabelId};
use crate::base::budget::{Meter, Metered};
use crate::base::limit::Limit;
use crate::base::store::Id;

/// Replaces each edge by one for each letter that its label admits.
pub(super) fn spell_out(automaton: &mut Automaton, meter: &mut Meter) -> Metered<()> {
    let mut admitted = Vec::new();
    for letter in automaton.alphabet.identity() {
        meter.tick(automaton.labels.len() + automaton.formulas.all_operands().len())?;
        let mut truth = Evaluation::new(&automaton.formulas, |atom| atom == letter);
        let admitting =
            (0..automaton.labels.len()).filter(|&label| truth.holds(automaton.labels[label]));
        admitted.extend(admitting.map(|label| (LabelId::new(label), letter)));
        Limit::ConvertedEdges.admit(admitted.len())?;
    }
    automaton.spell_out(&admitted, meter)
}
