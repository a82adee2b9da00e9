//! Random circuits against their automata by brute force.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::Language;
use crate::testing::bridge::assert_right;
use crate::testing::formula::Tree;
use crate::testing::model::{Loop, Model};
use crate::testing::netlist::{Netlist, SIGNALS};
use crate::testing::seeds::for_seeds;
use crate::testing::settings::scaled_down;
use crate::testing::settings::{alone, by_fair_cycles, options, tune_transition_systems};
use crate::testing::{generate, oracle};
use crate::{Allow, Engine, Ltl, Outcome, WordLength, trace};

/// Checks the pair under random options, and traces any counterexample.
fn checked(rng: &mut Rng, a: Language, b: Language) -> Outcome {
    let length = generate::pick(rng, &[WordLength::AsFound, WordLength::Short]);
    let options = options(rng, Engine::Auto).cross_check(rng.u8(..4) == 0).word_length(length);
    let outcome = crate::check(a, b, &options).unwrap();
    assert!(
        outcome
            .counterexample()
            .is_none_or(|word| trace(a, b, word, &options).unwrap().rejection().is_some())
    );
    outcome
}

#[test]
fn simulation_and_unfolding_have_the_words_of_the_brute_force_automaton() {
    let words = Loop::all(1 << SIGNALS, 2);
    let options = scaled_down();
    let names = Vec::from_iter((0..SIGNALS).map(|at| format!("p{at}")));
    let mut accepted = 0;
    for_seeds(400, |rng| {
        let netlist = Netlist::random(rng);
        let circuit = netlist.circuit(rng);
        let model = netlist.model();
        let unfolded = crate::translate(&circuit, &options).unwrap();
        assert!(crate::equivalent(&unfolded, &model.automaton(), &options).unwrap().is_included());
        for word in &words {
            let outcome = crate::accepts(&circuit, &word.over(&names), &options).unwrap();
            assert_eq!(outcome.is_included(), oracle::accepts(&model, word), "{word:?}");
            accepted += usize::from(outcome.is_included());
        }
    });
    assert!(accepted > 2000, "{accepted}");
}

#[test]
fn each_method_alone_checks_a_circuit_against_a_formula() {
    let words = Loop::all(1 << SIGNALS, 2);
    let mut counts = BTreeMap::<_, usize>::new();
    for_seeds(2500, |rng| {
        let netlist = Netlist::random(rng);
        let [tree, _] = Tree::pair(rng, SIGNALS);
        let circuit = netlist.circuit(rng);
        let model = netlist.model();
        let formula = tree.text().parse::<Ltl>().unwrap();
        let expected = alone("tableau", &model.automaton(), &formula).unwrap().is_included();
        let separates = |word: &Loop| !tree.holds(word, 0) && oracle::accepts(&model, word);
        assert!(!expected || !words.iter().any(separates));
        for method in ["unfolding", "cone-rlive", "rlive", "bmc"] {
            let Some(outcome) = alone(method, &circuit, &formula) else {
                assert_eq!(method, "bmc");
                continue;
            };
            assert_right(&outcome, expected, separates);
            *counts.entry((method, expected)).or_default() += 1;
        }
        assert_right(&by_fair_cycles(rng, &circuit, &formula), expected, separates);
        let nothing = Model::buchi(SIGNALS, 1);
        let is_empty = oracle::included_under_any_acceptance(&model, &nothing).unwrap();
        assert_right(&by_fair_cycles(rng, &circuit, &nothing.automaton()), is_empty, |word| {
            oracle::accepts(&model, word)
        });
        assert_right(&checked(rng, (&circuit).into(), (&formula).into()), expected, separates);
    });
    assert!(counts.len() == 7 && counts.values().all(|&count| count > 500), "{counts:?}");
}

#[test]
fn a_circuit_stands_on_either_side_of_a_circuit_an_automaton_or_a_formula() {
    let mut included = [0; 4];
    for_seeds(500, |rng| {
        let first = Netlist::random(rng);
        let netlists = [first.mutated(rng), first];
        let circuits = netlists.each_ref().map(|own| own.circuit(rng));
        let models = netlists.each_ref().map(Netlist::model);
        let automata = models.each_ref().map(|model| model.automaton());
        let tree = Tree::requirements(rng, SIGNALS);
        let formula: Ltl = tree.text().parse().unwrap();
        let has = |side: usize, word: &Loop| oracle::accepts(&models[side], word);
        let separates = |word: &Loop| has(1, word) && !has(0, word);
        let by_automata =
            || crate::check(&automata[1], &automata[0], &scaled_down()).unwrap().is_included();
        let expected = oracle::included_under_any_acceptance(&models[1], &models[0])
            .unwrap_or_else(by_automata);
        let implied = crate::check(&formula, &automata[0], &scaled_down()).unwrap().is_included();
        let pairs: [(Language, Language); 4] = [
            ((&circuits[1]).into(), (&circuits[0]).into()),
            ((&circuits[1]).into(), (&automata[0]).into()),
            ((&automata[1]).into(), (&circuits[0]).into()),
            ((&formula).into(), (&circuits[0]).into()),
        ];
        for ((a, b), count) in pairs.into_iter().zip(&mut included) {
            let is_formula = matches!(a, Language::Formula(_));
            let separates = |word: &Loop| {
                if is_formula { tree.holds(word, 0) && !has(0, word) } else { separates(word) }
            };
            let outcomes = ["bmc", "rlive"].into_iter().filter_map(|method| alone(method, a, b));
            for outcome in outcomes.chain([checked(rng, a, b)]) {
                assert_right(&outcome, if is_formula { implied } else { expected }, separates);
                *count += usize::from(outcome.is_included());
            }
        }
    });
    assert!(included.iter().all(|&count| count > 50), "{included:?}");
}

#[test]
fn bad_states_and_justice_have_the_verdicts_of_brute_force_and_witnesses_that_replay() {
    let mut counts = BTreeMap::<_, usize>::new();
    for_seeds(3000, |rng| {
        let sizes = [rng.usize(1..3), rng.usize(2..5), rng.usize(2..9), 1];
        let mut netlist = Netlist::with_sizes(rng, sizes);
        netlist.add_properties(rng);
        let fair_runs = netlist.with_justice_as_fairness().model();
        let nothing = Model::buchi(fair_runs.propositions, 1);
        let Some(is_just) = oracle::included_under_any_acceptance(&fair_runs, &nothing) else {
            return;
        };
        let expected = [!netlist.reaches_bad_state(), is_just];
        let properties = netlist.circuit(rng).properties().unwrap();
        let mut by_diagrams =
            scaled_down().allow(Allow::ALL).threads(1).tune("only=fair-cycles").unwrap();
        tune_transition_systems(rng, &mut by_diagrams);
        for options in [options(rng, Engine::Auto), by_diagrams] {
            for (index, outcome) in properties.check(&options).unwrap().iter().enumerate() {
                assert_eq!(
                    outcome.is_included(),
                    expected[index],
                    "property {index} of {netlist:?}"
                );
                *counts.entry((index, expected[index])).or_default() += 1;
                if !expected[index] {
                    let witness = properties
                        .witness(index, outcome.counterexample().unwrap(), &options)
                        .unwrap();
                    assert!(netlist.is_witness(&witness), "{witness} for {netlist:?}");
                }
            }
        }
    });
    assert!(counts.len() == 4 && counts.values().all(|&count| count > 500), "{counts:?}");
}
