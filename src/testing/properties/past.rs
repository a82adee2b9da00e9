//! Formulas that nest past and future operators both ways, against the definitions on all short lassos.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::formulas::assert_keeps_to_the_definitions;
use crate::base::graph::Lasso;
use crate::formula::{Assertion, SubformulaValues};
use crate::testing::bridge::assert_right;
use crate::testing::formula::Tree;
use crate::testing::generate::pick;
use crate::testing::model::Loop;
use crate::testing::seeds::for_seeds;
use crate::testing::settings::{SYMBOLIC_METHODS, alone, scaled_down};
use crate::{Ltl, WordLength};

fn parsed(tree: &Tree) -> Ltl {
    tree.text().parse().unwrap()
}

/// Whether an operator of the given tense has one of the other tense inside it.
fn nests(tree: &Tree, is_outer_past: bool) -> bool {
    fn has(tree: &Tree, test: &dyn Fn(&Tree) -> bool) -> bool {
        test(tree) || tree.operands().iter().any(|operand| has(operand, test))
    }
    let is_past = |node: &Tree| match node {
        Tree::Unary(letter, ..) => Some("YZOH".contains(*letter)),
        Tree::Infix(sign, _) if "URWMST".contains(sign) => Some("ST".contains(sign)),
        _ => None,
    };
    has(tree, &|outer| {
        is_past(outer) == Some(is_outer_past)
            && has(outer, &|inner| is_past(inner) == Some(!is_outer_past))
    })
}

fn mixed(rng: &mut Rng) -> Tree {
    loop {
        let tree = Tree::random(rng, 2, 4).with_past(rng);
        if nests(&tree, true) && nests(&tree, false) {
            return tree;
        }
    }
}

fn near_copies(rng: &mut Rng) -> [Tree; 2] {
    let first = mixed(rng);
    let mut second = first.clone();
    second.change_one_place(rng, 2);
    if rng.bool() { [first, second] } else { [second, first] }
}

#[test]
fn the_evaluator_and_the_translation_keep_to_the_definitions() {
    let words = Loop::all(4, 3);
    for_seeds(200, |rng| assert_keeps_to_the_definitions(&mixed(rng), &words, rng));
}

#[test]
fn a_formula_without_its_delays_has_the_same_value() {
    let words = Loop::all(4, 3);
    let mut options = scaled_down();
    options.tuning.min_removed_delay = 1;
    let mut changed = 0;
    for_seeds(1500, |rng| {
        let is_eventual = rng.bool();
        let delayed = |rng: &mut Rng, operand: Tree| {
            let first = rng.usize(..3);
            let last = (rng.u8(..5) > 0).then(|| first + rng.usize(..3));
            Tree::Unary(pick(rng, &['O', 'H']), first, last, operand.into())
        };
        let [a, b] = [(); 2].map(|()| Tree::random(rng, 2, 2).with_past(rng));
        let both = Tree::Infix(pick(rng, &["&", "->", "<->"]), [delayed(rng, a), b].into());
        let goal = if rng.bool() { delayed(rng, both) } else { both };
        let tree = Tree::Unary(if is_eventual { 'F' } else { 'G' }, 0, None, goal.into());
        let formula = parsed(&tree);
        let assertion = Assertion {
            formula: &formula,
            atoms: &formula.alphabet.identity(),
            holds: is_eventual,
        };
        let meter = &mut options.meter();
        let Some((rewritten, atoms)) = assertion.without_delays(meter).unwrap() else { return };
        for word in words.iter().filter(|_| rng.u8(..8) == 0) {
            let letters = word.letters.iter().map(|letter| {
                let holds = |name: &String| letter >> usize::from(name == "p1") & 1 != 0;
                assertion
                    .atoms
                    .iter()
                    .copied()
                    .filter(|&atom| holds(&formula.alphabet.names[atom]))
                    .collect()
            });
            let lasso = Lasso::new(letters.collect(), word.back);
            let value = SubformulaValues::new(&rewritten, &atoms, &lasso, meter).unwrap().holds();
            assert_eq!(value, tree.holds(word, 0), "{formula} on {word:?}");
        }
        changed += 1;
    });
    assert!(changed > 800, "{changed}");
}

/// The formula that only this word satisfies.
fn exactly(word: &Loop) -> Ltl {
    let sign = |letter: usize, bit: usize| if letter >> bit & 1 == 0 { "!" } else { "" };
    let letters =
        word.letters.iter().enumerate().map(|(step, &letter)| {
            format!("X[{step}]({}p0 & {}p1)", sign(letter, 0), sign(letter, 1))
        });
    let round = word.letters.len() - word.back;
    let repeats = format!("X[{}] G((p0 <-> X[{round}] p0) & (p1 <-> X[{round}] p1))", word.back);
    Vec::from_iter(letters.chain([repeats])).join(" & ").parse().unwrap()
}

#[test]
fn each_method_alone_gives_the_value_on_each_short_lasso() {
    let words = Loop::all(4, 2);
    for_seeds(60, |rng| {
        let tree = mixed(rng);
        let formula = parsed(&tree);
        for word in &words {
            let (only_word, holds) = (exactly(word), tree.holds(word, 0));
            for method in SYMBOLIC_METHODS.into_iter().chain(["tableau"]) {
                let answer =
                    alone(method, &only_word, &formula).map(|outcome| outcome.is_included());
                let may_abstain = method == "implication" || method == "bmc" && holds;
                assert!(
                    answer.map_or(may_abstain, |answer| answer == holds),
                    "{method}: {formula} on {word:?}"
                );
            }
        }
    });
}

#[test]
fn each_method_alone_compares_near_copies() {
    let (words, mut counts) = (Loop::all(4, 3), BTreeMap::<_, usize>::new());
    for_seeds(600, |rng| {
        let [a, b] = near_copies(rng);
        let (left, right) = (parsed(&a), parsed(&b));
        let separates = |word: &Loop| a.holds(word, 0) && !b.holds(word, 0);
        let expected = alone("rlive", &left, &right).unwrap().is_included();
        assert!(!(expected && words.iter().any(separates)), "{left} and {right}");
        for method in SYMBOLIC_METHODS.into_iter().chain(["tableau"]) {
            let Some(outcome) = alone(method, &left, &right) else { continue };
            assert_right(&outcome, expected, separates);
            *counts.entry((method, expected)).or_default() += 1;
        }
    });
    assert!(counts.len() == 6 && counts.values().all(|&count| count > 60), "{counts:?}");
}

/// A run on the shortest word may need several rounds of its cycle, which bounded model checking would overlook.
#[test]
fn a_word_is_called_the_shortest_only_if_it_is() {
    let words = Loop::all(4, 3);
    let mut longer_than_one = 0;
    let mut options = scaled_down().threads(1).word_length(WordLength::Shortest);
    options.selection.without = vec!["tableau"];
    for_seeds(400, |rng| {
        let [a, b] = near_copies(rng);
        let outcome = crate::check(&parsed(&a), &parsed(&b), &options).unwrap();
        let Some(word) = outcome.counterexample() else { return };
        let length = Loop::of(word).letters.len();
        let mut shorter = words.iter().filter(|word| word.letters.len() < length);
        assert!(
            outcome.is_shortest() && !shorter.any(|word| a.holds(word, 0) && !b.holds(word, 0))
        );
        longer_than_one += usize::from(length > 1);
    });
    assert!(longer_than_one > 20, "{longer_than_one}");
}
