//! Automata for finite runs. A finite run is made infinite by repeating an end marker, which is an
//! extra last proposition or letter.

use super::analysis::emptiness::Liveness;
use super::existential;
use crate::automaton::label::{AlphabetKind, Atom, Formula, Legend};
use crate::automaton::{Acceptance, Automaton, Draft, MarkSetId, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::store::Id;

/// The name of the end marker. It cannot clash, since no reader allows NUL in a name.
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
