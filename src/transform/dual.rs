//! The complement of a deterministic automaton: the same edges under the opposite condition.

use crate::automaton::{Automaton, Draft, EdgeSet, Mark, StateId, Term};
use crate::budget::{Meter, Metered};
use crate::label::{Atom, Bdd, Formula, Guards};
use crate::store::Id;

/// The guard of each label, if the automaton has one initial state and no choice of edges.
pub(crate) fn deterministic_labels(
    automaton: &Automaton,
    atoms: &[Atom],
    guards: &mut Guards,
    meter: &mut Meter,
) -> Metered<Option<Vec<Bdd>>> {
    if automaton.is_alternating() || automaton.initial.len() != 1 {
        return Ok(None);
    }
    let labels = guards.import(automaton.labelling(atoms), meter)?;
    for state in automaton.edges.ids() {
        let own: Vec<Bdd> = automaton.edges[state].iter().map(|edge| labels[edge.label]).collect();
        meter.tick(8 + own.len())?;
        if guards.diagram.overlap(&own, meter)? {
            return Ok(None);
        }
    }
    Ok(Some(labels))
}

/// The complement, or `None` unless the automaton is deterministic and over propositions.
pub(crate) fn dual(automaton: &Automaton, meter: &mut Meter) -> Metered<Option<Automaton>> {
    let (atoms, mut guards) = (automaton.alphabet.identity(), Guards::new(automaton.alphabet.kind));
    if automaton.has_named_letters()
        || deterministic_labels(automaton, &atoms, &mut guards, meter)?.is_none()
    {
        return Ok(None);
    }
    let mut draft = Draft::new();
    draft.formulas = automaton.formulas.clone();
    let sink = StateId::new(automaton.state_count());
    let sink_set = EdgeSet::marked(automaton.acceptance.sets);
    let in_sink = draft.mark_set(&mut vec![sink_set.mark]);
    for state in automaton.edges.ids() {
        let edges = &automaton.edges[state];
        meter.tick(16 + 16 * edges.len())?;
        let formulas: Vec<Formula> =
            edges.iter().map(|edge| automaton.labels[edge.label]).collect();
        for (edge, &formula) in edges.iter().zip(&formulas) {
            let mut marks: Vec<Mark> = automaton.mark_sets[edge.marks].to_vec();
            let (label, marks) = (draft.label(formula), draft.mark_set(&mut marks));
            draft.add_edge(state, label, edge.destination.single(), marks);
        }
        let missing = !draft.formulas.or(&formulas);
        let label = draft.label(missing);
        draft.add_edge(state, label, sink, in_sink);
    }
    let always = draft.label(Formula::TRUE);
    draft.add_edge(sink, always, sink, in_sink);
    draft.add_initial(automaton.initial[0]);
    let mut acceptance = automaton.acceptance.dual();
    acceptance.root = acceptance.formulas.or(&[acceptance.root, Term::Inf(sink_set).formula()]);
    acceptance.sets += 1;
    Ok(Some(draft.finish(automaton.alphabet.clone(), acceptance)))
}
