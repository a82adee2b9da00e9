//! Takes propositions out of an automaton's labels.

use super::existential;
use crate::automaton::Automaton;
use crate::automaton::label::{Atom, Guards};
use crate::base::budget::{Meter, Metered};

/// The automaton that accepts a word if this one does for some values of the `hidden` propositions.
pub(crate) fn projection(
    automaton: &Automaton,
    hidden: &[Atom],
    meter: &mut Meter,
) -> Metered<Automaton> {
    let mut result = existential(automaton, meter)?.into_owned();
    let atoms = result.alphabet.identity();
    let mut guards = Guards::for_labels(result.alphabet.kind, &[result.labelling(&atoms)], meter)?;
    let labels = guards.import(result.labelling(&atoms), meter)?;
    for (label, guard) in result.labels.iter_mut().zip(labels) {
        let guard = guards.hiding(guard, hidden, meter)?;
        *label = guards.export(guard, &mut result.formulas, meter)?[0];
    }
    result.headers.forget_language();
    Ok(result)
}
