//! Conversions between the oracles' models and the product's automata.

use super::model::{Loop, Model};
use crate::Automaton;
use crate::automaton::{Edge, Nba, StateId, Trimmed};
use crate::base::graph::Marks;
use crate::base::store::{Id, Rows};
use crate::testing::settings::scaled_down;

pub(super) fn accepts(automaton: &Automaton, word: &Loop) -> bool {
    crate::accepts(automaton, &word.word(automaton), &scaled_down()).unwrap().is_included()
}

pub(super) fn short_words(model: &Model) -> Vec<Loop> {
    Loop::all(model.letters(), if model.letters() > 2 { 2 } else { 4 })
}

pub(super) fn trimmed(model: &Model) -> Trimmed {
    let edge = |arc: &crate::testing::model::Arc| {
        (
            StateId::new(arc.from),
            Edge {
                letter: Id::new(arc.letter),
                target: Id::new(arc.to),
                marks: Marks::ACCEPTING.when(arc.marks == 1),
            },
        )
    };
    let nba = Nba {
        initial: model.initial.iter().map(|&state| Id::new(state)).collect(),
        edges: Rows::grouped(model.states, model.arcs.iter().map(edge)),
    };
    let meter = &mut scaled_down().meter();
    nba.sorted(meter).unwrap().trimmed(meter).unwrap()
}

/// The model of an automaton over two letters.
pub(super) fn model_of(nba: &Nba) -> Model {
    let mut model = Model::buchi(1, nba.len())
        .starting_at(nba.initial.iter().map(|state| state.index()).collect());
    for (from, edge) in nba.edges.entries() {
        model.add(
            from.index(),
            edge.letter.index(),
            edge.target.index(),
            u8::from(edge.marks.is_accepting()),
        );
    }
    model
}

/// Asserts that the verdict is the expected one, and that a counterexample separates the sides.
#[track_caller]
pub(super) fn assert_right(
    outcome: &crate::Outcome,
    expected: bool,
    separates: impl Fn(&Loop) -> bool,
) {
    assert_eq!(outcome.is_included(), expected, "{}", outcome.engine());
    if let Some(word) = outcome.counterexample() {
        assert!(separates(&Loop::of(word)), "{}: {word}", outcome.engine());
    }
}
