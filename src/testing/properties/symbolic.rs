//! The methods that use no tableau, each alone, against the definitions and against the tableau.

use std::collections::BTreeMap;

use crate::formula::Assertion;
use crate::symbolic::{Demands, to_automaton};
use crate::testing::bridge::{accepts, assert_right};
use crate::testing::formula::Tree;
use crate::testing::model::Loop;
use crate::testing::seeds::for_seeds;
use crate::testing::settings::scaled_down;
use crate::testing::settings::{SYMBOLIC_METHODS, alone};
use crate::testing::{generate, oracle};
use crate::{Allow, Ltl, Verdict, WordLength};

fn parsed(tree: &Tree) -> Ltl {
    tree.text().parse().unwrap()
}

#[test]
fn each_method_alone_agrees_with_the_short_lassos_and_the_tableau() {
    let (words, mut counts) = (Loop::all(4, 3), BTreeMap::<_, usize>::new());
    for_seeds(4000, |rng| {
        let [a, b] = Tree::pair(rng, 2);
        let left = parsed(&a);
        let right = parsed(&b);
        let separates = |word: &Loop| a.holds(word, 0) && !b.holds(word, 0);
        let has_short_word = words.iter().any(separates);
        let expected = alone("tableau", &left, &right).unwrap().is_included();
        assert!(!(expected && has_short_word));
        for method in SYMBOLIC_METHODS {
            let Some(outcome) = alone(method, &left, &right) else {
                assert!(method == "implication" || method == "bmc" && !has_short_word, "{method}");
                continue;
            };
            assert_right(&outcome, expected, separates);
            *counts.entry((method, expected)).or_default() += 1;
        }
    });
    assert!(counts.len() == 4 && counts.values().all(|&count| count > 700), "{counts:?}");
}

#[test]
fn the_solver_takes_an_automaton_under_any_condition_on_either_side() {
    let mut included = [0; 2];
    for_seeds(600, |rng| {
        let tree = Tree::requirements(rng, 2);
        let buchi = generate::buchi(rng, 2, 3);
        let model = if rng.bool() { generate::with_any_acceptance(rng, buchi) } else { buchi };
        let formula = parsed(&tree);
        let automaton = model.automaton();
        let sides: [crate::Language; 2] = [(&automaton).into(), (&formula).into()];
        let mut by_tableau = scaled_down().allow(Allow::ALL);
        by_tableau.selection.without = vec!["symbolic-system"];
        // An automaton on the right is complemented whole, which is slow under many Streett pairs.
        for left in 0..if model.sets > 4 { 1 } else { 2 } {
            let a = sides[left];
            let b = sides[1 - left];
            let expected = crate::check(a, b, &by_tableau).unwrap().is_included();
            let separates = |word: &Loop| {
                let values = [oracle::accepts(&model, word), tree.holds(word, 0)];
                values[left] && !values[1 - left]
            };
            for outcome in alone("bmc", a, b).into_iter().chain([alone("rlive", a, b).unwrap()]) {
                assert_right(&outcome, expected, separates);
            }
            included[left] += usize::from(expected);
        }
    });
    assert!(included.iter().all(|count| (60..540).contains(count)), "{included:?}");
}

#[test]
fn a_system_that_is_written_out_keeps_to_the_definitions() {
    let words = Loop::all(4, 3);
    for_seeds(200, |rng| {
        let [tree, _] = Tree::pair(rng, 2);
        let meter = &mut scaled_down().meter();
        let formula = parsed(&tree);
        let assertion =
            Assertion { formula: &formula, atoms: &formula.alphabet.identity(), holds: true };
        let system = Demands { assertions: vec![assertion], ..Demands::default() }
            .system(formula.alphabet.len(), meter);
        let automaton = to_automaton(&system.unwrap(), &formula.alphabet, meter).unwrap();
        for word in &words {
            assert_eq!(accepts(&automaton, word), tree.holds(word, 0), "{formula} on {word:?}");
        }
    });
}

#[test]
fn the_solver_shortens_a_counterexample_to_the_shortest() {
    let words = Loop::all(4, 4);
    let mut longer_than_one = 0;
    let mut options = scaled_down().threads(1).word_length(WordLength::Shortest);
    options.selection.without = vec!["tableau", "bmc"];
    for_seeds(600, |rng| {
        let [a, b] = Tree::pair(rng, 2);
        let outcome = crate::check(&parsed(&a), &parsed(&b), &options).unwrap();
        let Verdict::NotIncluded(word) = outcome.verdict() else { return };
        let length = Loop::of(word).letters.len();
        let mut shorter = words.iter().filter(|word| word.letters.len() < length);
        assert!(
            outcome.is_shortest() && !shorter.any(|word| a.holds(word, 0) && !b.holds(word, 0))
        );
        longer_than_one += usize::from(length > 1);
    });
    assert!(longer_than_one > 50, "{longer_than_one}");
}

#[test]
fn implication_sees_through_what_simplifiers_do() {
    for (a, b) in [
        ("G a & G b & (c U d)", "(c U d) & G(b & a)"),
        ("GF a | GF b", "GF(b | a)"),
        ("FG a & FG b", "FG(a & b)"),
        ("G(X a | X b)", "X G(a | b)"),
        ("(a U b) | G a", "a W b"),
        ("F a & (a R b)", "a M b"),
        ("(a U c) & (b U c)", "(a & b) U c"),
        ("GF r -> G(a & b)", "FG !r | (G b & G a)"),
    ] {
        let [a, b] = [a, b].map(|text| text.parse::<Ltl>().unwrap());
        assert!(alone("implication", &a, &b).is_some(), "{a} and {b}");
        assert!(alone("implication", &b, &a).is_some(), "{b} and {a}");
    }
}
