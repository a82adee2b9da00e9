//! Automata whose edges carry sets of letters, as decision diagrams.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::{BuchiSets, existential, to_nba};
use crate::automaton::{Acceptance, Automaton, Draft, Edge, Nba, StateId};
use crate::budget::{Meter, Metered};
use crate::label::{Alphabet, Atom, Bdd, Diagram, Guards, LabelId, Letter};
use crate::store::{Id, Interner, Rows};

/// Any automaton as a (generalized) Büchi automaton over guards, untrimmed.
pub(crate) fn guarded(
    automaton: &Automaton,
    atoms: &[Atom],
    sets: BuchiSets,
    guards: &mut Guards,
    meter: &mut Meter,
) -> Metered<Nba<Bdd>> {
    let automaton = existential(automaton, meter)?;
    let labels = guards.import(automaton.labelling(atoms), meter)?;
    merge_parallel(
        &to_nba(&automaton, sets, meter)?,
        |label| labels[label],
        &mut guards.diagram,
        meter,
    )
}

/// Joins the edges with the same ends and marks, and drops those that no letter can take. In a
/// Büchi automaton the edges between two states are then disjoint.
pub(crate) fn merge_parallel<L: Copy + Ord>(
    nba: &Nba<L>,
    guard_of: impl Fn(L) -> Bdd,
    diagram: &mut Diagram,
    meter: &mut Meter,
) -> Metered<Nba<Bdd>> {
    let mut edges = Rows::with_capacity(nba.len(), 0);
    let mut row: Vec<Edge<L>> = Vec::new();
    for state in nba.states() {
        row.clear();
        row.extend(&nba.edges[state]);
        row.sort_unstable_by_key(|edge| (edge.target, std::cmp::Reverse(edge.marks)));
        meter.tick(4 + 4 * row.len())?;
        for between in row.chunk_by(|a, b| a.target == b.target) {
            let mut accepted = Bdd::FALSE;
            for same in between.chunk_by(|a, b| a.marks == b.marks) {
                let any = same.iter().try_fold(Bdd::FALSE, |any, edge| {
                    diagram.or(any, guard_of(edge.letter), meter)
                })?;
                let Edge { target, marks, .. } = same[0];
                let letter = diagram.and(any, !accepted, meter)?;
                if letter != Bdd::FALSE {
                    edges.push(Edge { letter, target, marks });
                }
                if marks.is_accepting() {
                    accepted = diagram.or(accepted, any, meter)?;
                }
            }
        }
        edges.end_row();
    }
    let mut initial = nba.initial.clone();
    initial.sort_unstable();
    initial.dedup();
    Ok(Nba { initial, edges })
}

/// Makes each distinct guard an opaque letter. What holds of languages over such letters holds of
/// the real ones too, though not the other way round.
pub(crate) fn number_guards(
    nba: &Nba<Bdd>,
    table: &mut Interner<Letter, Bdd>,
    meter: &mut Meter,
) -> Metered<Nba> {
    nba.relabelled(|guard| [table.intern(guard)], meter)
}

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
