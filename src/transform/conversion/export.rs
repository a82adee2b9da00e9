//! Converts Büchi automata back to forms that can be printed: labels for guards, and marks on
//! states.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::automaton::label::{Alphabet, Bdd, Diagram, Guards, LabelId};
use crate::automaton::{Acceptance, Automaton, Draft, Edge, Nba, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Marks;
use crate::base::store::{Id, Rows, sorted_set};

/// Converts a Büchi automaton over guards to an [`Automaton`]. Where possible, a state's edges are
/// all marked or all unmarked, so that the marks can be printed on states.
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

/// As [`export`], for a Büchi automaton over the labels of `source`.
pub(crate) fn with_labels(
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
    let accepting_states = accepting_states(nba, meter)?;
    for state in nba.states() {
        draft.begin(state);
        for edge in &nba.edges[state] {
            let of_state = accepting_states.as_ref().map(|states| states[state]);
            let marks = draft.buchi_marks(of_state.unwrap_or(edge.marks.is_accepting()));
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
        draft.add_initial_state(state);
    }
    Ok(draft.finish(alphabet, Acceptance::buchi()))
}

/// A state-based Büchi automaton, as the paper and the `.ba` format use. An edge is marked iff it
/// enters an accepting state.
pub(crate) struct StateBased<L> {
    pub(crate) nba: Nba<L>,
    pub(crate) accepting: Vec<bool>,
    /// The state of the source automaton that each state stands for.
    origins: Vec<StateId>,
}

/// The accepting states, if each state marks all of its edges or none. Edges that lie on no cycle
/// are ignored where that helps.
fn accepting_states<L: Copy + Ord>(nba: &Nba<L>, meter: &mut Meter) -> Metered<Option<Vec<bool>>> {
    let uniform = |counts: &dyn Fn(StateId, &Edge<L>) -> bool| {
        let accepts = |state| {
            let counted = nba.edges[state].iter().filter(|edge| counts(state, edge));
            let mut marks = counted.map(|edge| edge.marks.is_accepting());
            let first = marks.next().unwrap_or(false);
            marks.all(|other| other == first).then_some(first)
        };
        nba.states().map(accepts).collect::<Option<Vec<bool>>>()
    };
    if let Some(states) = uniform(&|_, _| true) {
        return Ok(Some(states));
    }
    let (components, _) = nba.components(meter)?;
    Ok(uniform(&|state, edge| components.of[state] == components.of[edge.target]))
}

impl<L: Copy + Ord> StateBased<L> {
    /// Keeps the states as they are if the marks allow it. Otherwise each target of a marked edge
    /// gets an accepting copy.
    pub(crate) fn new(source: &Nba<L>, meter: &mut Meter) -> Metered<Self> {
        let mut origins: Vec<StateId> = source.states().collect();
        let mut copies: Vec<Option<StateId>> = vec![None; source.len()];
        let accepting = match accepting_states(source, meter)? {
            Some(accepting) => accepting,
            None => {
                for edge in source.edges.items().iter().filter(|edge| edge.marks.is_accepting()) {
                    copies[edge.target].get_or_insert_with(|| {
                        origins.push(edge.target);
                        StateId::new(origins.len() - 1)
                    });
                }
                (0..origins.len()).map(|state| state >= source.len()).collect()
            }
        };
        let mut edges = Rows::default();
        for &origin in &origins {
            edges.push_row(source.edges[origin].iter().map(|edge| {
                let copy = copies[edge.target].filter(|_| edge.marks.is_accepting());
                let target = copy.unwrap_or(edge.target);
                Edge { target, marks: Marks::ACCEPTING.when(accepting[target]), ..*edge }
            }));
        }
        let nba = Nba { initial: source.initial.clone(), edges }.sorted(meter)?;
        Ok(Self { nba, accepting, origins })
    }

    /// A name for each state, given the automaton that this was converted from. A copy gets a
    /// prime, and a state that `source` lacks is called `new` with a number.
    pub(crate) fn names(&self, source: &Automaton) -> Vec<String> {
        let name = |(state, &origin): (usize, &StateId)| {
            let is_original = !source.is_alternating() && origin.index() < source.state_count();
            let base = if is_original {
                source.name_or_number(origin).into_owned()
            } else {
                format!("new{}", origin.index())
            };
            if state == origin.index() { base } else { base + "'" }
        };
        self.origins.iter().enumerate().map(name).collect()
    }
}

/// Merges the edges that have the same ends and marks, and drops those with an empty guard. In a
/// Büchi automaton the edges between two states then have disjoint guards.
pub(crate) fn merge_parallel<L: Copy + Ord>(
    nba: &Nba<L>,
    guard_of: impl Fn(L) -> Bdd,
    diagram: &mut Diagram,
    meter: &mut Meter,
) -> Metered<Nba<Bdd>> {
    let mut edges = Rows::with_capacity(nba.len(), 0);
    let mut row = Vec::<Edge<L>>::new();
    let mut guards = Vec::new();
    for state in nba.states() {
        row.clear();
        row.extend(&nba.edges[state]);
        row.sort_unstable_by_key(|edge| (edge.target, std::cmp::Reverse(edge.marks)));
        meter.tick(4 + 4 * row.len())?;
        for between in row.chunk_by(|a, b| a.target == b.target) {
            let mut accepted = Bdd::FALSE;
            for same in between.chunk_by(|a, b| a.marks == b.marks) {
                guards.clear();
                guards.extend(same.iter().map(|edge| guard_of(edge.letter)));
                let any = diagram.any(&mut guards, meter)?;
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
    Ok(Nba { initial: sorted_set(nba.initial.iter().copied()), edges })
}
