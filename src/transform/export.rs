//! From guards back to labels that can be printed.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::merge_parallel;
use crate::automaton::{Acceptance, Automaton, Draft, Nba, StateId};
use crate::budget::{Meter, Metered};
use crate::label::{Alphabet, Bdd, Guards, LabelId};
use crate::store::Id;

/// A Büchi automaton over guards as an [`Automaton`]. Where a state's marked edges could as well
/// be all its edges, they are, so that the marks can be printed on states.
pub(crate) fn export(
    nba: &Nba<Bdd>,
    alphabet: Alphabet,
    guards: &mut Guards,
    meter: &mut Meter,
) -> Metered<Automaton> {
    let merged = merge_parallel(nba, |guard| guard, &mut guards.diagram, meter)?;
    let mut draft = Draft::new();
    let mut labels = FxHashMap::<Bdd, Vec<LabelId>>::default();
    let mut memory = meter.lease();
    let accepting_states = super::state_based::accepting_states(&merged, meter)?;
    for state in merged.states() {
        draft.begin(state);
        for edge in &merged.edges[state] {
            if let Entry::Vacant(entry) = labels.entry(edge.letter) {
                let formulas = guards.export(edge.letter, &mut draft.formulas, meter)?;
                entry.insert(formulas.into_iter().map(|formula| draft.label(formula)).collect());
            }
            let marks = draft.buchi_marks(
                accepting_states.as_ref().map_or(edge.marks.is_accepting(), |states| states[state]),
            );
            meter.tick(8 + labels[&edge.letter].len())?;
            labels[&edge.letter]
                .iter()
                .for_each(|&label| draft.add_edge(state, label, edge.target, marks));
        }
        memory.resize(draft.bytes() + merged.bytes())?;
    }
    // Other tools expect an initial state even of an empty automaton.
    let fallback = merged.initial.is_empty().then(|| StateId::new(merged.len()));
    for &state in merged.initial.iter().chain(&fallback) {
        let start = draft.state(state);
        draft.add_initial(start);
    }
    Ok(draft.finish(alphabet, Acceptance::buchi()))
}
