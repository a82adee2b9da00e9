//! Converts an [`Automaton`] to the forms that the algorithms work on, whose edges carry guards.

use std::sync::Arc;

use super::acceptance::{BuchiSets, marked, to_nba};
use super::alternation::existential;
use super::export::merge_parallel;
use crate::automaton::label::{Atom, Bdd, Guards, LabelId, Letter};
use crate::automaton::{Automaton, Marked, Marking, Native, Nba};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::{Component, Marks};
use crate::base::store::Interner;
use crate::transform::analysis::cycles::{accepting_part, inner_edges};

/// Converts any automaton to a (generalized) Büchi automaton over guards, without trimming it.
pub(crate) fn guarded(
    automaton: &Automaton,
    atoms: &[Atom],
    sets: BuchiSets,
    guards: &mut Guards,
    meter: &mut Meter,
) -> Metered<Nba<Bdd>> {
    let automaton = existential(automaton, meter)?;
    let labels = guards.import(automaton.labelling(atoms), meter)?;
    let nba = to_nba(&automaton, sets, meter)?;
    merge_parallel(&nba, |label| labels[label], &mut guards.diagram, meter)
}

/// Treats each distinct guard as an opaque letter. An inclusion over such letters implies the
/// inclusion over the real letters, but not conversely.
pub(crate) fn number_guards(
    nba: &Nba<Bdd>,
    table: &mut Interner<Letter, Bdd>,
    meter: &mut Meter,
) -> Metered<Nba> {
    nba.relabelled(|guard| [table.intern(guard)], meter)
}

/// Converts any automaton to a trim one over guards that keeps its condition. Only universal
/// branching is removed.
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

/// As [`native`] for an automaton without universal branching, with an edge for each of the
/// `letters` of a label.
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
        for edge in nba.edges.row_mut(state) {
            edge.marks = marks;
        }
    }
    Ok(Native { nba: nba.trimmed_with(components, accepting, meter)?, marking })
}
