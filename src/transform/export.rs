//! From guards back to labels that can be printed.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::merge_parallel;
use crate::automaton::label::{Alphabet, Bdd, Guards, LabelId};
use crate::automaton::{Acceptance, Automaton, Draft, Nba, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::store::Id;

/// A Büchi automaton over guards as an [`Automaton`]. Where a state's marked edges could as well
/// be all its edges, they are, so that the marks can be printed on states.
pub(crate) fn export(
    nba: &Nba<Bdd>,
    alphabet: Alphabet,
    guards: &mut Guards,
    meter: &mut Meter,
) -> Metered<Automaton> {
    let merged = merge_parallel(nba, |guard| guard, &mut guards.diagram, meter)?;
    let mut labels = FxHashMap::<Bdd, Vec<LabelId>>::default();
    let mut draft = Draft::new();
    for edge in merged.edges.items() {
        if let Entry::Vacant(entry) = labels.entry(edge.letter) {
            let formulas = guards.export(edge.letter, &mut draft.formulas, meter)?;
            entry.insert(formulas.into_iter().map(|formula| draft.label(formula)).collect());
        }
    }
    written_into(draft, &merged, |guard| labels[&guard].iter().copied(), alphabet, meter)
}

/// The same for a Büchi automaton over the labels of `source`.
pub(super) fn with_labels(
    nba: &Nba<LabelId>,
    source: &Automaton,
    meter: &mut Meter,
) -> Metered<Automaton> {
    let mut draft = Draft::new();
    draft.formulas = source.formulas.clone();
    let labels: Vec<LabelId> = source.labels.iter().map(|&formula| draft.label(formula)).collect();
    written_into(draft, nba, |label| [labels[label]], source.alphabet.clone(), meter)
}

fn written_into<L: Copy + Ord, I: IntoIterator<Item = LabelId>>(
    mut draft: Draft,
    nba: &Nba<L>,
    labels: impl Fn(L) -> I,
    alphabet: Alphabet,
    meter: &mut Meter,
) -> Metered<Automaton> {
    let mut memory = meter.lease();
    let accepting_states = super::state_based::accepting_states(nba, meter)?;
    for state in nba.states() {
        draft.begin(state);
        for edge in &nba.edges[state] {
            let marks = draft.buchi_marks(
                accepting_states.as_ref().map_or(edge.marks.is_accepting(), |states| states[state]),
            );
            for label in labels(edge.letter) {
                meter.tick(4)?;
                draft.add_edge(state, label, edge.target, marks);
            }
        }
        memory.resize(draft.bytes() + nba.bytes())?;
    }
    // Other tools expect an initial state even of an empty automaton.
    let fallback = nba.initial.is_empty().then(|| StateId::new(nba.len()));
    for &state in nba.initial.iter().chain(&fallback) {
        let start = draft.state(state);
        draft.add_initial(start);
    }
    Ok(draft.finish(alphabet, Acceptance::buchi()))
}
