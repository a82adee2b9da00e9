//! What a program reads back of an automaton builds the same automaton. Only the public API is used.

use crate::testing::seeds::for_seeds;
use crate::testing::settings::scaled_down;
use crate::testing::{bridge, generate, oracle};
use crate::{
    Automaton, Builder, Condition, ConditionShape, Format, Label, LabelShape, Word, convert,
    equivalent,
};

fn joined(parts: impl Iterator<Item = String>, joint: &str) -> String {
    format!("({})", parts.collect::<Vec<_>>().join(joint))
}

fn label_from_shape(label: &Label) -> String {
    match label.shape() {
        LabelShape::Constant(value) => u8::from(value).to_string(),
        LabelShape::Proposition(name, value) => {
            format!("{}\"{name}\"", if value { "" } else { "!" })
        }
        LabelShape::And(parts) => joined(parts.iter().map(label_from_shape), "&&"),
        LabelShape::Or(parts) => joined(parts.iter().map(label_from_shape), "||"),
        LabelShape::Letter(_) => unreachable!(),
    }
}

fn condition_from_shape(condition: &Condition) -> String {
    match condition.shape() {
        ConditionShape::Constant(value) => if value { "t" } else { "f" }.to_owned(),
        ConditionShape::Inf(set) => format!("Inf({set})"),
        ConditionShape::Fin(set) => format!("Fin({set})"),
        ConditionShape::And(parts) => joined(parts.iter().map(condition_from_shape), "&"),
        ConditionShape::Or(parts) => joined(parts.iter().map(condition_from_shape), "|"),
    }
}

fn rebuilt(automaton: &Automaton, by_shape: bool) -> Automaton {
    let names = automaton.alphabet().to_vec();
    let condition = automaton.acceptance();
    let start = if automaton.has_named_letters() {
        Builder::over_letters(names)
    } else {
        Builder::new(names)
    };
    let text = if by_shape { condition_from_shape(&condition) } else { condition.to_string() };
    let mut builder = start.acceptance(condition.set_count(), &text);
    for start in automaton.initial_states() {
        builder = builder.initial_all(start.states());
    }
    for state in 0..automaton.state_count() {
        builder = builder.state_name(state, automaton.state_name(state).unwrap_or_default());
    }
    for edge in automaton.edges() {
        let source = edge.source();
        let label = edge.label();
        let marks = Vec::from_iter(edge.marks());
        builder = match label.shape() {
            LabelShape::Letter(name) => builder.letter_edge(source, name, edge.target(), &marks),
            _ if by_shape => {
                builder.labelled_edge(source, &label_from_shape(&label), edge.target(), &marks)
            }
            _ => builder.labelled_edge(source, &label.to_string(), edge.target(), &marks),
        };
    }
    builder.build().unwrap()
}

#[test]
fn an_automaton_that_is_read_back_and_rebuilt_is_equivalent() {
    let options = scaled_down();
    for_seeds(300, |rng| {
        let propositions = rng.usize(0..3);
        let shape = generate::buchi(rng, propositions, 4);
        let model = if rng.bool() { generate::with_any_acceptance(rng, shape) } else { shape };
        let original = model.automaton();
        let copy = rebuilt(&original, rng.bool());
        assert!(equivalent(&original, &copy, &options).unwrap().is_included());
        for word in bridge::short_words(&model) {
            assert_eq!(bridge::accepts(&copy, &word), oracle::accepts(&model, &word));
        }

        let lettered: Automaton =
            convert(&original, Format::Ba, &options).unwrap().parse().unwrap();
        let copy = rebuilt(&lettered, true);
        assert!(equivalent(&lettered, &copy, &options).unwrap().is_included());
        assert!(
            (0..lettered.state_count())
                .all(|state| copy.state_name(state) == lettered.state_name(state))
        );
    });
}

#[test]
fn universal_branching_is_read_back() {
    for_seeds(100, |rng| {
        let mut model = generate::buchi(rng, 1, 3);
        let states = model.states;
        model.arcs.iter_mut().for_each(|arc| arc.also = rng.bool().then(|| rng.usize(..states)));
        let copy = rebuilt(&model.automaton(), rng.bool());
        for word in bridge::short_words(&model) {
            assert_eq!(bridge::accepts(&copy, &word), oracle::accepts_alternating(&model, &word));
        }
    });
}

#[test]
fn a_label_admits_the_letters_of_its_arcs() {
    for_seeds(100, |rng| {
        let model = generate::buchi(rng, 2, 4);
        let automaton = model.automaton();
        for (letter, holding) in [&[][..], &["p0"], &["p1"], &["p0", "p1"]].into_iter().enumerate()
        {
            let word = Word::over_propositions(["p0", "p1"], &[], &[holding]).unwrap();
            let step = word.cycle_letters().next().unwrap();
            assert!(step.names().eq(holding.iter().copied()));
            let admitting =
                automaton.edges().filter(|edge| edge.label().admits(|name| step.holds(name)));
            let mut arcs: Vec<_> = model.arcs.iter().filter(|arc| arc.letter == letter).collect();
            arcs.sort();
            arcs.dedup();
            assert_eq!(admitting.count(), arcs.len());
        }
    });
}
