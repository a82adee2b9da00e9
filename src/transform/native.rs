//! Trims an automaton under its own condition.

use std::sync::Arc;

use super::cycles::accepting_part;
use super::existential;
use super::marked::{inner_edges, marked};
use crate::automaton::label::{Atom, Bdd, Guards, LabelId};
use crate::automaton::{Automaton, Marked, Marking, Native, Nba};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::{Component, Marks};

/// Any automaton over guards. Only universal branching is converted.
pub(crate) fn native(
    automaton: &Automaton,
    atoms: &[Atom],
    guards: &mut Guards,
    meter: &mut Meter,
) -> Metered<Native<Bdd>> {
    let automaton = existential(automaton, meter)?;
    let labels = guards.import(automaton.labelling(atoms), meter)?;
    native_over(&automaton, |label| Some(labels[label]).filter(|&guard| guard != Bdd::FALSE), meter)
}

/// An automaton without universal branching, with an edge for each of the `letters` of a label.
pub(crate) fn native_over<L: Copy + Ord, I: IntoIterator<Item = L>>(
    automaton: &Automaton,
    letters: impl Fn(LabelId) -> I,
    meter: &mut Meter,
) -> Metered<Native<L>> {
    let source = marked(automaton);
    let _memory = meter.hold(source.bytes())?;
    let each = |Marked { letter, marks }: Marked<LabelId>| {
        letters(letter).into_iter().map(move |letter| Marked { letter, marks })
    };
    trimmed_under(source.relabelled(each, meter)?, Arc::new(automaton.marking()), meter)
}

/// Keeps the states on the runs that `marking` accepts. Rows must be sorted.
pub(crate) fn trimmed_under<L: Copy + Ord>(
    mut nba: Nba<Marked<L>>,
    marking: Arc<Marking>,
    meter: &mut Meter,
) -> Metered<Native<L>> {
    let components = nba.components(meter)?.0;
    let inner = inner_edges(&nba, &components);
    let _memory = meter.hold(nba.bytes() + inner.bytes())?;
    let mut accepting = Vec::with_capacity(components.count);
    for component in inner.ids() {
        accepting.push(accepting_part(&inner[component], &marking, |_| true, meter)?.is_some());
    }
    for state in nba.states().filter(|&state| components.of[state] != Component::UNREACHED) {
        let marks = Marks::ACCEPTING.when(accepting[components.of[state]]);
        nba.edges.row_mut(state).iter_mut().for_each(|edge| edge.marks = marks);
    }
    Ok(Native { nba: nba.trimmed_with(components, accepting, meter)?, marking })
}
