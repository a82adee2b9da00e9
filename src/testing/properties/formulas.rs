//! Formulas against the textbook's definitions, and against the checks on automata.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::testing::bridge::accepts;
use crate::testing::formula::Tree;
use crate::testing::model::{Loop, Model};
use crate::testing::seeds::for_seeds;
use crate::testing::settings::scaled_down;
use crate::testing::{generate, oracle, settings};
use crate::{Allow, Engine, Ltl, Outcome, Specification, Successors, System, Verdict, check};

fn any_tree(rng: &mut Rng, depth: usize) -> Tree {
    match rng.u8(..6) {
        0 => Tree::fairness(rng, 2, 2),
        1 => Tree::Infix(
            generate::pick(rng, &["&", "->"]),
            [Tree::fairness(rng, 2, 1), Tree::random(rng, 2, 2)].into(),
        ),
        _ => Tree::random(rng, 2, depth),
    }
}

fn parsed(tree: &Tree) -> Ltl {
    tree.text().parse().unwrap()
}

pub(super) fn assert_keeps_to_the_definitions(tree: &Tree, words: &[Loop], rng: &mut Rng) {
    let formula = parsed(tree);
    let options = settings::options(rng, Engine::Auto);
    let [automaton, negation] =
        [&formula, &formula.negation()].map(|each| crate::translate(each, &options).unwrap());
    for word in words {
        let evaluated =
            crate::accepts(&formula, &word.word(&automaton), &options).unwrap().is_included();
        let answers = [evaluated, accepts(&automaton, word), !accepts(&negation, word)];
        assert_eq!(answers, [tree.holds(word, 0); 3], "{formula} on {word:?}");
    }
}

#[test]
fn the_translation_and_the_evaluator_keep_to_the_definitions() {
    let words = Loop::all(4, 3);
    for_seeds(500, |rng| assert_keeps_to_the_definitions(&any_tree(rng, 4), &words, rng));
}

/// A counterexample must separate the formulas by the definitions, and "included" must agree with their automata.
#[track_caller]
fn assert_right(
    outcome: &Outcome,
    separates: impl Fn(&Loop) -> bool,
    by_automata: impl Fn() -> bool,
) {
    match outcome.verdict() {
        Verdict::NotIncluded(word) => assert!(separates(&Loop::of(word)), "{word}"),
        verdict => assert!(*verdict == Verdict::Included && by_automata()),
    }
}

fn is_disjoint(a: &crate::Automaton, formula: &Ltl) -> bool {
    crate::empty(
        &crate::difference(a, &formula.negation(), &scaled_down().allow(Allow::ALL)).unwrap(),
        &scaled_down(),
    )
    .unwrap()
    .is_included()
}

#[test]
fn formulas_are_compared_as_their_automata_are() {
    let mut included = 0;
    for_seeds(3000, |rng| {
        let a = any_tree(rng, 3);
        let b = any_tree(rng, 3);
        let options = settings::options(rng, Engine::Auto).cross_check(rng.u8(..8) == 0);
        let outcome = crate::check(&parsed(&a), &parsed(&b), &options).unwrap();
        assert_eq!(outcome.violated_conjunct().is_some(), !outcome.is_included());
        let by_automata = || {
            is_disjoint(
                &crate::translate(&parsed(&a), &scaled_down()).unwrap(),
                &parsed(&b).negation(),
            )
        };
        assert_right(&outcome, |word| a.holds(word, 0) && !b.holds(word, 0), by_automata);
        included += usize::from(outcome.is_included());
    });
    assert!(included > 300);
}

/// The tableau orders its variables in blocks of eight propositions, so these span three.
const MANY: usize = 20;

#[test]
fn formulas_over_many_propositions_keep_to_the_definitions() {
    let names = Vec::from_iter((0..MANY).map(|at| format!("p{at}")));
    let mut included = 0;
    for_seeds(150, |rng| {
        // The first part gives each proposition its variable.
        let any = (0..MANY).map(Tree::Proposition).reduce(|a, b| Tree::Infix("|", [a, b].into()));
        let parts =
            Vec::from_iter(any.into_iter().chain((1..6).map(|_| Tree::random(rng, MANY, 2))));
        let text = |parts: &[Tree]| Vec::from_iter(parts.iter().map(Tree::text)).join(" & ");
        let goal = Tree::random(rng, MANY, 2);
        let weaker = format!("({}) | {}", text(&parts[rng.usize(..6)..]), goal.text());
        let [a, b, weaker] =
            [text(&parts), goal.text(), weaker].map(|text| text.parse::<Ltl>().unwrap());
        let options = settings::options(rng, Engine::Auto);
        let in_a = |word: &Loop| parts.iter().all(|part| part.holds(word, 0));
        assert!(crate::check(&a, &weaker, &options).unwrap().is_included());
        let outcome = crate::check(&a, &b, &options).unwrap();
        let separates = |word: &Loop| in_a(word) && !goal.holds(word, 0);
        let automaton = crate::translate(&a, &options).unwrap();
        assert_right(&outcome, separates, || is_disjoint(&automaton, &b.negation()));
        included += usize::from(outcome.is_included());
        for _ in 0..40 {
            let letters = Vec::from_iter((0..rng.usize(1..5)).map(|_| rng.usize(..1 << MANY)));
            let word = Loop { back: rng.usize(..letters.len()), letters };
            assert!(!(outcome.is_included() && separates(&word)));
            assert_eq!(
                crate::accepts(&automaton, &word.over(&names), &options).unwrap().is_included(),
                in_a(&word)
            );
        }
    });
    assert!(included > 5, "{included}");
}

/// Here "included" is common, and the short words suffice to decide it.
#[test]
fn a_verdict_is_the_same_with_each_proposition_in_a_block_of_its_own() {
    let block = |at| {
        format!(
            "p{at} | {}",
            Vec::from_iter((0..8).map(|spare| format!("q{at}_{spare}"))).join(" | ")
        )
    };
    let padding = format!("({} | true)", [0, 1, 2].map(block).join(" | "));
    let words = Loop::all(8, 2);
    for_seeds(600, |rng| {
        let a = Tree::random(rng, 3, 3);
        let b = Tree::random(rng, 3, 3);
        let [left, right] =
            [&a, &b].map(|tree| format!("{padding} & {}", tree.text()).parse::<Ltl>().unwrap());
        let outcome = crate::check(&left, &right, &settings::options(rng, Engine::Auto)).unwrap();
        let separates = |word: &Loop| a.holds(word, 0) && !b.holds(word, 0);
        let unpadded =
            || crate::check(&parsed(&a), &parsed(&b), &scaled_down()).unwrap().is_included();
        assert_right(&outcome, separates, || unpadded() && !words.iter().any(separates));
    });
}

/// A Büchi model as a system, whose state says whether it was entered by an accepting arc.
struct Unfolded<'a>(&'a Model);

impl System for Unfolded<'_> {
    type State = (usize, bool);

    fn propositions(&self) -> Vec<String> {
        vec!["p0".into(), "p1".into()]
    }

    fn initial_states(&self) -> Vec<Self::State> {
        self.0.initial.iter().map(|&state| (state, false)).collect()
    }

    fn successors(&self, &(state, _): &Self::State, successors: &mut Successors<Self::State>) {
        for arc in self.0.arcs.iter().filter(|arc| arc.from == state) {
            successors.push([1, 2].map(|bit| arc.letter & bit != 0), (arc.to, arc.marks == 1));
        }
    }

    fn is_accepting(&self, state: &Self::State) -> bool {
        state.1
    }
}

#[test]
fn a_formula_meets_an_automaton_on_either_side_and_a_system() {
    let mut deciders = BTreeSet::new();
    for_seeds(1200, |rng| {
        let tree = any_tree(rng, 3);
        let buchi = generate::buchi(rng, 2, 3);
        let model = if rng.bool() {
            generate::with_any_acceptance(rng, buchi.clone())
        } else {
            buchi.clone()
        };
        let formula = parsed(&tree);
        let automaton = model.automaton();
        let options = settings::options(rng, Engine::Auto);
        let translation = crate::translate(&formula, &scaled_down()).unwrap();

        let outcome = crate::check(&automaton, &formula, &options).unwrap();
        let separates = |word: &Loop| oracle::accepts(&model, word) && !tree.holds(word, 0);
        assert_right(&outcome, separates, || is_disjoint(&automaton, &formula.negation()));

        let outcome = crate::check(&formula, &automaton, &options).unwrap();
        let separates = |word: &Loop| !oracle::accepts(&model, word) && tree.holds(word, 0);
        assert_right(&outcome, separates, || {
            check(&translation, &automaton, &scaled_down()).unwrap().is_included()
        });
        deciders.insert(outcome.engine());

        let mut specification = Specification::new(formula, &options).unwrap();
        let expected = specification.check(&buchi.automaton()).unwrap().is_included();
        let outcome = specification.check_system(&Unfolded(&buchi)).unwrap();
        assert_right(
            outcome.outcome(),
            |word| oracle::accepts(&buchi, word) && !tree.holds(word, 0),
            || expected,
        );
    });
    assert!(deciders.contains("tableau") && deciders.len() > 2, "{deciders:?}");
}
