//! Translates a formula to an automaton, by building the whole product of an automaton and a
//! tableau.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{native, trimmed_under};
use crate::automaton::label::{Alphabet, Atom, Bdd, Guards};
use crate::automaton::{
    Acceptance, Automaton, Draft, Edge, Mark, MarkSetId, Marked, Marking, Native, Nba, StateId,
};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Marks;
use crate::base::limit::Limit;
use crate::base::store::{Id, Interner, Rows, ids};
use crate::base::tuning::Tuning;
use crate::formula::{Assertion, Ltl, Promises, Tableau, TableauState};

impl Ltl {
    /// A trim generalized Büchi automaton for the words of which the formula is true.
    pub(crate) fn translation(&self, meter: &mut Meter) -> Metered<Automaton> {
        let Self { alphabet, file, promela, .. } = self;
        let assertion = Assertion { formula: self, atoms: &alphabet.identity(), holds: true };
        let automaton = translated(assertion, alphabet, meter)?;
        Ok(Automaton {
            name: Some(self.to_string()),
            file: file.clone(),
            promela: promela.clone(),
            ..automaton
        })
    }
}

/// An automaton over `alphabet` for the words of which the assertion is true.
pub(crate) fn translated(
    assertion: Assertion,
    alphabet: &Alphabet,
    meter: &mut Meter,
) -> Metered<Automaton> {
    intersection((&Automaton::unconstrained(), &[]), assertion, alphabet, meter)
}

/// An automaton over `alphabet` for the words of `automaton` of which the assertion is true. Its
/// condition is the automaton's, and a generalized Büchi set for each promise.
pub(crate) fn intersection(
    (automaton, atoms): (&Automaton, &[Atom]),
    assertion: Assertion,
    alphabet: &Alphabet,
    meter: &mut Meter,
) -> Metered<Automaton> {
    Guards::falling_back_on_labels(&[automaton.labelling(atoms)], meter, |order, meter| {
        product((automaton, atoms), assertion, alphabet, order, meter)
    })
}

fn product(
    (automaton, atoms): (&Automaton, &[Atom]),
    assertion: Assertion,
    alphabet: &Alphabet,
    order: &[Atom],
    meter: &mut Meter,
) -> Metered<Automaton> {
    let tuning = Tuning { rewrite_fairness: false, ..*meter.tuning() };
    let mut tableau = Tableau::new(alphabet.len(), tuning);
    for &atom in order {
        tableau.guards().atom(atom);
    }
    let formula = tableau.normal_form(assertion, meter)?;
    let start = tableau.state(&[formula], meter)?;
    let left = native(automaton, atoms, tableau.guards(), meter)?;
    let mut nodes = Interner::<StateId, (StateId, TableauState)>::default();
    let initial = left.nba.initial.iter().map(|&state| nodes.intern((state, start))).collect();
    let mut kinds = Interner::<MarkSetId, (MarkSetId, Promises)>::default();
    let mut edges = Rows::default();
    let mut steps = Vec::new();
    let mut memory = meter.lease();
    while let Some(&(state, formulas)) = nodes.keys().get(edges.len()) {
        for own in &left.nba.edges[state] {
            let from = (formulas, own.letter.letter);
            tableau.edges(from, None, &mut steps, meter)?;
            for step in steps.drain(..) {
                let marks = kinds.intern((own.letter.marks, step.promises));
                let letter = Marked { letter: step.guard, marks };
                let target = nodes.intern((own.target, step.target));
                edges.push(Edge { letter, target, marks: Marks::NONE });
            }
        }
        edges.end_row();
        Limit::ConvertedEdges.admit(edges.items().len())?;
        memory.resize(tableau.bytes() + nodes.bytes() + kinds.bytes() + 2 * edges.bytes())?;
    }
    let marking = marking(&left, kinds.keys(), &tableau, meter)?;
    let product = trimmed_under(Nba { initial, edges }.sorted(meter)?, Arc::new(marking), meter)?;
    to_automaton(&product, alphabet, tableau.guards(), meter)
}

/// The condition of the product: that of `left`, and for each promise the set of edges that do not
/// make it.
fn marking(
    left: &Native<Bdd>,
    kinds: &[(MarkSetId, Promises)],
    tableau: &Tableau,
    meter: &mut Meter,
) -> Metered<Marking> {
    let count = kinds.iter().filter_map(|&(_, promises)| tableau.promises(promises).last()).max();
    let sets = count.map_or(0, |last| last.index() + 1);
    let mut mark_sets = Rows::default();
    Limit::AcceptanceSets.admit(sets + left.marking.acceptance.sets)?;
    let _memory = meter.hold(2 * kinds.len() * sets * size_of::<Mark>())?;
    for &(_, promises) in kinds {
        meter.tick(sets)?;
        let kept = (0..sets)
            .filter(|&set| tableau.promises(promises).binary_search(&Id::new(set)).is_err());
        mark_sets.push_row(kept.map(Mark::new));
    }
    let pairs: Vec<_> = kinds.iter().map(|&(own, _)| own).zip(ids(kinds.len())).collect();
    let right = Marking { acceptance: Acceptance::generalized_buchi(sets), mark_sets };
    Ok(left.marking.and(&right, &pairs))
}

/// Converts the product to an [`Automaton`], without the sets that contain all or none of the edges
/// on cycles.
fn to_automaton(
    Native { nba, marking }: &Native<Bdd>,
    alphabet: &Alphabet,
    guards: &mut Guards,
    meter: &mut Meter,
) -> Metered<Automaton> {
    let is_on_cycle =
        |source: StateId, target: StateId| nba.components.of[source] == nba.components.of[target];
    let recurrent = nba.edges.entries().filter(|&(source, edge)| is_on_cycle(source, edge.target));
    let present = recurrent.map(|(_, edge)| edge.letter.marks);
    let needed = marking.acceptance.among(present, &marking.mark_sets, meter)?;
    let mut numbers = Interner::<Mark, Mark>::default();
    let mut formulas = Default::default();
    for term in needed.terms() {
        numbers.intern(term.set().mark);
    }
    let root = needed.copy_into(&mut formulas, |mark| numbers.intern(mark));
    let mut draft = Draft::new();
    let mut labels = FxHashMap::default();
    let mut memory = meter.lease();
    for (source, edge) in nba.edges.entries() {
        let label = match labels.entry(edge.letter.letter) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => {
                let formula = guards.export(edge.letter.letter, &mut draft.formulas, meter)?[0];
                *new.insert(draft.label(formula))
            }
        };
        let own = marking.mark_sets[edge.letter.marks]
            .iter()
            .filter(|_| is_on_cycle(source, edge.target));
        let marks = draft.mark_set(&mut own.filter_map(|mark| numbers.find(mark)).collect());
        draft.add_edge(source, label, edge.target, marks);
        meter.tick(16 + numbers.len())?;
        memory.resize(draft.bytes())?;
    }
    // Other tools expect an initial state even of an empty automaton.
    for &state in nba.initial.iter().chain(nba.initial.is_empty().then_some(&StateId::new(0))) {
        draft.add_initial_state(state);
    }
    Ok(draft.finish(alphabet.clone(), Acceptance { sets: numbers.len(), formulas, root }))
}
