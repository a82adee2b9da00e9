//! Operations that need no search: the complement of a deterministic automaton, and
//! automata for finite runs.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::analysis::emptiness::Liveness;
use super::conversion::with_labels;
use super::{BuchiSets, existential, to_nba};
use crate::automaton::label::{AlphabetKind, Atom, Bdd, Formula, Guards, LabelId, Legend};
use crate::automaton::{Acceptance, Automaton, Draft, EdgeSet, MarkSetId, StateId, Term};
use crate::base::budget::{Meter, Metered};
use crate::base::limit::Limit;
use crate::base::store::{Id, ids};

/// The complement as a Büchi automaton, or `None` if the automaton is not deterministic. It keeps
/// the automaton's labels, so letters are never enumerated.
pub(crate) fn deterministic_complement(
    automaton: &Automaton,
    meter: &mut Meter,
) -> Metered<Option<Automaton>> {
    let Some(dual) = dual(automaton, meter)? else { return Ok(None) };
    let dual = dual.without_spare_codes(meter)?;
    let _memory = meter.hold(4 * dual.bytes())?;
    let nba = to_nba(&dual, BuchiSets::One, meter)?.trimmed(meter)?;
    with_labels(&nba, &dual, meter).map(Some)
}

/// The complement of a deterministic automaton: the same edges and an accepting sink, under the
/// negated condition. Returns `None` if the automaton is not deterministic.
pub(crate) fn dual(automaton: &Automaton, meter: &mut Meter) -> Metered<Option<Automaton>> {
    if automaton.is_alternating() || automaton.initial.len() != 1 {
        return Ok(None);
    }
    let mut guards = Guards::new(automaton.alphabet.kind);
    let of_label = guards.import(automaton.labelling(&automaton.alphabet.identity()), meter)?;
    // The letters that each state can read.
    let mut of_state = Vec::new();
    for state in automaton.edges.ids() {
        let own = Vec::from_iter(automaton.edges[state].iter().map(|edge| of_label[edge.label]));
        meter.tick(8 + own.len())?;
        let Some(all) = guards.diagram.disjoint_union(&own, meter)? else { return Ok(None) };
        of_state.push(all);
    }
    drop(guards);
    let mut draft = Draft::new();
    let mut memory = meter.lease();
    draft.formulas = automaton.formulas.clone();
    let sink = StateId::new(automaton.state_count());
    let sink_set = EdgeSet::marked(automaton.acceptance.sets);
    let in_sink = draft.mark_set(&mut vec![sink_set.mark]);
    // The labels of the edges into the sink, keyed by the letters that a state can read.
    let mut gaps = FxHashMap::<Bdd, Vec<LabelId>>::default();
    for state in automaton.edges.ids() {
        let edges = automaton.edges[state].iter().filter(|edge| of_label[edge.label] != Bdd::FALSE);
        for edge in edges.clone() {
            let label = draft.label(automaton.labels[edge.label]);
            let marks = draft.mark_set(&mut automaton.mark_sets[edge.marks].to_vec());
            draft.add_edge(state, label, edge.destination.single(), marks);
        }
        if of_state[state] != Bdd::TRUE {
            if let Entry::Vacant(entry) = gaps.entry(of_state[state]) {
                let read = edges.map(|edge| automaton.labels[edge.label]).collect();
                entry.insert(other_letters(automaton, read, &mut draft));
            }
            let gap = &gaps[&of_state[state]];
            for &label in gap {
                draft.add_edge(state, label, sink, MarkSetId::UNMARKED);
            }
            meter.tick(4 * gap.len())?;
        }
        meter.tick(16 + 16 * automaton.edges[state].len())?;
        memory.resize(2 * draft.bytes())?;
        Limit::ConvertedEdges
            .admit(draft.edge_count().saturating_sub(2 * automaton.edge_count()))?;
    }
    for label in other_letters(automaton, Vec::new(), &mut draft) {
        draft.add_edge(sink, label, sink, in_sink);
    }
    draft.add_initial_state(automaton.initial[0].single());
    let mut acceptance = automaton.acceptance.dual();
    acceptance.root = acceptance.formulas.or(&[acceptance.root, Term::Inf(sink_set).formula()]);
    acceptance.sets += 1;
    Ok(Some(draft.finish(automaton.alphabet.clone(), acceptance)))
}

/// Labels for the letters that none of `read` admits: one formula, or one for each named letter.
fn other_letters(automaton: &Automaton, mut read: Vec<Formula>, draft: &mut Draft) -> Vec<LabelId> {
    if !automaton.has_named_letters() {
        let rest = !draft.formulas.or(&read);
        return vec![draft.label(rest)];
    }
    read.sort_unstable();
    let all = ids(automaton.alphabet.len()).map(Formula::atom);
    let unread = all.filter(|letter| read.binary_search(letter).is_err());
    unread.map(|letter| draft.label(letter)).collect()
}

/// A finite run is made infinite by repeating an *end marker*, which is an extra last proposition or
/// letter. This name for it cannot clash, since no reader allows NUL in a name.
pub(crate) const END_MARKER: &str = "\0end";

/// The finite runs that end in one of the `last` states. The automaton must not be alternating.
pub(crate) fn runs_ending_in(
    automaton: &Automaton,
    last: impl IntoIterator<Item = StateId>,
) -> Automaton {
    let mut alphabet = automaton.alphabet.clone();
    let marker = Formula::atom(Atom::new(alphabet.len()));
    alphabet.names.push(END_MARKER.to_owned());
    alphabet.legend = Legend::Plain;
    let mut draft = Draft::new();
    draft.formulas = automaton.formulas.clone();
    let before_end = |&label: &Formula| {
        let label = match alphabet.kind {
            AlphabetKind::Propositions => draft.formulas.and(&[label, !marker]),
            AlphabetKind::NamedLetters => label,
        };
        draft.label(label)
    };
    let labels = Vec::from_iter(automaton.labels.iter().map(before_end));
    for state in automaton.start_states() {
        draft.add_initial_state(state);
    }
    for (source, edge) in automaton.edges.entries() {
        draft.add_edge(source, labels[edge.label], edge.destination.single(), MarkSetId::UNMARKED);
    }
    for state in automaton.edges.ids() {
        draft.name_state(state, &automaton.name_or_number(state));
    }
    let end = StateId::new(automaton.state_count());
    let marker = draft.label(marker);
    for state in last {
        draft.add_edge(state, marker, end, MarkSetId::UNMARKED);
    }
    let accepting = draft.buchi_marks(true);
    draft.add_edge(end, marker, end, accepting);
    draft.finish(alphabet, Acceptance::buchi())
}

/// The finite prefixes of the automaton's words. Every other finite word is a bad prefix.
pub(crate) fn prefixes(automaton: &Automaton, meter: &mut Meter) -> Metered<Automaton> {
    let automaton = existential(automaton, meter)?;
    let is_useful = Liveness::of(&automaton, meter)?.useful_states(meter)?;
    Ok(runs_ending_in(&automaton, automaton.edges.ids().filter(|&state| is_useful[state])))
}
