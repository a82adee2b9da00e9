//! Labels over the named letters of an `Alphabet:` header.

use crate::automaton::{Automaton, Transition};
use crate::budget::{Meter, Metered};
use crate::label::{Evaluation, Formula, Formulas, LabelId};
use crate::limit::Limit;
use crate::store::{Id, Rows};

/// Replaces each edge by one for each letter that its label admits.
pub(super) fn spell_out(automaton: &mut Automaton, meter: &mut Meter) -> Metered<()> {
    let (letters, mut admitted) = (automaton.alphabet.identity(), Vec::new());
    for &letter in &letters {
        meter.tick(automaton.labels.len() + automaton.formulas.all_operands().len())?;
        let mut truth = Evaluation::new(&automaton.formulas, |atom| atom == letter);
        let admitting =
            (0..automaton.labels.len()).filter(|&label| truth.holds(automaton.labels[label]));
        admitted.extend(admitting.map(|label| (LabelId::new(label), LabelId::new(letter.index()))));
        Limit::ConvertedEdges.admit(admitted.len())?;
    }
    let admitted = Rows::grouped(automaton.labels.len(), admitted.iter().copied());
    let count: usize = automaton.edges.items().iter().map(|edge| admitted[edge.label].len()).sum();
    Limit::ConvertedEdges.admit(count.saturating_sub(automaton.edge_count()))?;
    let _memory = meter.hold(count * size_of::<Transition>())?;
    let mut edges = Rows::with_capacity(automaton.state_count(), count);
    for state in automaton.edges.ids() {
        let spelled = |edge: &Transition| {
            admitted[edge.label]
                .iter()
                .zip(std::iter::repeat(*edge))
                .map(|(&label, edge)| Transition { label, ..edge })
        };
        edges.push_row(automaton.edges[state].iter().flat_map(spelled));
    }
    automaton.edges = edges;
    automaton.labels = letters.into_iter().map(Formula::atom).collect();
    automaton.formulas = Formulas::default();
    Ok(())
}
