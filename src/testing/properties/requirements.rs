//! Lists, conflicts, vacuity and the causes of a failure, each against its definition.

use fastrand::Rng;

use crate::Language;
use crate::testing::formula::Tree;
use crate::testing::model::Loop;
use crate::testing::seeds::for_seeds;
use crate::testing::settings::scaled_down;
use crate::testing::{generate, oracle, settings};
use crate::{Allow, Engine, Ltl, Rejection, Requirements};

fn parsed(tree: &Tree) -> Ltl {
    tree.text().parse().unwrap()
}

fn list_of(trees: &[Tree]) -> Requirements {
    Vec::from_iter(trees.iter().map(Tree::text)).join("\n").parse().unwrap()
}

#[test]
fn a_list_has_the_verdicts_of_separate_checks() {
    let mut included = 0;
    for_seeds(300, |rng| {
        let buchi = generate::buchi(rng, 2, 5);
        let model = generate::with_any_acceptance(rng, buchi);
        // Some requirements have fewer propositions than the system, and so see less of its labels.
        let any = |rng: &mut Rng| {
            let propositions = rng.usize(1..3);
            Tree::random(rng, propositions, 3)
        };
        let trees = Vec::from_iter((0..rng.usize(2..7)).map(|_| any(rng)));
        let system = model.automaton();
        let list = list_of(&trees);
        let options = settings::options(rng, Engine::Auto).threads(rng.usize(1..4));
        let outcomes = list.check(&system, &options).unwrap();
        assert_eq!(outcomes.len(), trees.len());
        for (tree, outcome) in trees.iter().zip(outcomes) {
            let alone = settings::alone("rlive", &system, &parsed(tree)).unwrap();
            assert_eq!(outcome.is_included(), alone.is_included(), "{}", tree.text());
            if let Some(word) = outcome.counterexample().map(Loop::of) {
                assert!(oracle::accepts(&model, &word) && !tree.holds(&word, 0));
            }
            included += usize::from(outcome.is_included());
        }
    });
    assert!(included > 200, "{included}");
}

#[test]
fn a_conflict_is_inconsistent_and_needs_each_of_its_members() {
    let mut sizes = Vec::new();
    for_seeds(400, |rng| {
        let propositions = rng.usize(2..6);
        let trees =
            Vec::from_iter((0..rng.usize(2..12)).map(|_| Tree::random(rng, propositions, 2)));
        let outcome = list_of(&trees).empty(&settings::options(rng, Engine::Auto)).unwrap();
        let Some(conflict) = outcome.conflict() else {
            let word = Loop::of(outcome.counterexample().unwrap());
            return assert!(trees.iter().all(|tree| tree.holds(&word, 0)));
        };
        let member = |name: &String| &trees[name.parse::<usize>().unwrap() - 1];
        let members = Vec::from_iter(conflict.names().iter().map(member));
        let word_of = |members: &[&Tree]| {
            let text: String = members.iter().map(|tree| tree.text() + " & ").collect();
            let all =
                crate::translate(&(text + "true").parse::<crate::Ltl>().unwrap(), &scaled_down())
                    .unwrap();
            crate::empty(&all, &scaled_down()).unwrap().counterexample().map(Loop::of)
        };
        assert!(conflict.is_minimal() && word_of(&members).is_none());
        for left_out in 0..members.len() {
            let rest = [&members[..left_out], &members[left_out + 1..]].concat();
            let word = word_of(&rest).unwrap();
            assert!(rest.iter().all(|tree| tree.holds(&word, 0)));
        }
        sizes.push(members.len());
    });
    assert!([1, 2, 3].iter().all(|size| sizes.contains(size)), "{sizes:?}");
}

/// The largest subtrees of `part` in whose place a new proposition lets `whole` pass.
fn vacuous_by_substitution(a: Language, whole: &Tree, part: &Tree) -> Vec<String> {
    let changed = parsed(&whole.replacing(part, &Tree::Proposition(9)));
    match part {
        Tree::Constant(_) => Vec::new(),
        _ if crate::check(a, &changed, &scaled_down().allow(Allow::ALL)).unwrap().is_included() => {
            vec![part.bare_text()]
        }
        _ => part
            .operands()
            .iter()
            .flat_map(|inner| vacuous_by_substitution(a, whole, inner))
            .collect(),
    }
}

#[test]
fn the_vacuous_parts_are_those_that_anything_can_replace() {
    let mut with = 0;
    let mut without = 0;
    for_seeds(1000, |rng| {
        let [weaker, tree] = Tree::pair(rng, 2);
        let formula = parsed(&weaker);
        let system = generate::buchi(rng, 2, 2).automaton();
        let a = if rng.u8(..3) > 0 { Language::from(&formula) } else { Language::from(&system) };
        let options = settings::options(rng, Engine::Auto).vacuity(true);
        let outcome = crate::check(a, &parsed(&tree), &options).unwrap();
        assert_eq!(outcome.vacuity().is_some(), outcome.is_included());
        let Some(vacuity) = outcome.vacuity() else { return };
        let found = Vec::from_iter(vacuity.parts().iter().map(|part| part.text.clone()));
        assert_eq!(found, vacuous_by_substitution(a, &tree, &tree), "{}", tree.text());
        assert!(vacuity.is_complete());
        *if found.is_empty() { &mut without } else { &mut with } += 1;
    });
    assert!(with > 100 && without > 20, "{with} {without}");
}

fn subtree<'a>(tree: &'a Tree, text: &str) -> Option<&'a Tree> {
    let inner = || tree.operands().iter().find_map(|operand| subtree(operand, text));
    (tree.bare_text() == text).then_some(tree).or_else(inner)
}

#[test]
fn each_cause_of_a_failure_is_true_of_the_word() {
    let names = ["p0", "p1"].map(String::from);
    for_seeds(4000, |rng| {
        let tree = if rng.bool() { Tree::random(rng, 2, 4) } else { Tree::requirements(rng, 2) };
        let letters = Vec::from_iter((0..rng.usize(1..7)).map(|_| rng.usize(..4)));
        let word = Loop { back: rng.usize(..letters.len()), letters };
        let explanation =
            crate::explain(&parsed(&tree), &word.over(&names), &scaled_down()).unwrap();
        let Some(Rejection::FormulaFails { assumptions, causes, .. }) = explanation.rejection()
        else {
            return assert!(tree.holds(&word, 0));
        };
        let holds = |text: &str, step: usize| subtree(&tree, text).unwrap().holds(&word, step);
        assert!(!causes.is_empty() && assumptions.iter().all(|text| holds(text, 0)));
        for cause in causes {
            let mut steps = cause.position
                ..=cause
                    .last
                    .unwrap_or(cause.position + (1 + tree.settling_rounds()) * word.letters.len());
            assert!(
                steps.all(|step| holds(&cause.part, step) == cause.value),
                "{}: {cause:?}",
                tree.text()
            );
        }
    });
}
