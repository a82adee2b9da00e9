//! `check`, `equivalent`, a specification and a system give one answer, for automata and for formulas.

use std::collections::BTreeSet;

use super::verdicts::assert_verdict;
use crate::Language;
use crate::testing::formula::Tree;
use crate::testing::generate::{self, Class};
use crate::testing::model::{Loop, Model};
use crate::testing::seeds::for_seeds;
use crate::testing::settings::scaled_down;
use crate::testing::{oracle, settings};
use crate::{
    Allow, Engine, ErrorKind, Ltl, Outcome, Side, Specification, Successors, System, check,
};

/// A state is a model's state and whether an accepting edge led there.
impl System for Model {
    type State = (usize, bool);

    fn propositions(&self) -> Vec<String> {
        (0..self.propositions).rev().map(|at| format!("p{at}")).collect()
    }

    fn initial_states(&self) -> Vec<Self::State> {
        self.initial.iter().map(|&state| (state, false)).collect()
    }

    fn successors(&self, state: &Self::State, successors: &mut Successors<Self::State>) {
        for arc in self.arcs.iter().filter(|arc| arc.from == state.0) {
            successors.push(
                (0..self.propositions).rev().map(|at| arc.letter >> at & 1 != 0),
                (arc.to, arc.marks == 1),
            );
        }
    }

    fn is_accepting(&self, state: &Self::State) -> bool {
        state.1
    }
}

/// Asks about `a` through each entry point, and checks that a system's run comes with its counterexample.
fn by_every_entry_point(
    a: &Model,
    b: &Model,
    used: &mut Specification,
    rng: &mut fastrand::Rng,
) -> [Outcome; 5] {
    let mut options = || settings::options(rng, Engine::Auto);
    let mut fresh = Specification::new(b.automaton(), &options()).unwrap();
    let [as_fresh_system, as_used_system] = [&fresh, &*used].map(|specification| {
        let result = specification.check_system(a).unwrap();
        assert_eq!(result.run().is_none(), result.outcome().is_included());
        result.outcome().clone()
    });
    let left = a.automaton();
    let right = b.automaton();
    let [forth, back] = [[&left, &right], [&right, &left]]
        .map(|[a, b]| check(a, b, &options().cross_check(true)).unwrap());
    for [a, b] in [[&left, &right], [&right, &left]] {
        let is_equivalent = crate::equivalent(a, b, &options()).unwrap().is_included();
        assert_eq!(is_equivalent, forth.is_included() && back.is_included());
    }
    [
        forth,
        fresh.check(&a.automaton()).unwrap(),
        used.check(&a.automaton()).unwrap(),
        as_fresh_system,
        as_used_system,
    ]
}

#[test]
fn just_the_empty_automata_are_refused_for_that_under_any_acceptance() {
    let mut empty = 0;
    for_seeds(500, |rng| {
        let a = generate::pair(rng, 3, true).0;
        let nothing = Model::buchi(a.propositions, 1);
        let Some(is_empty) = oracle::included_under_any_acceptance(&a, &nothing) else { return };
        let result = crate::check(&a.automaton(), &"true".parse::<Ltl>().unwrap(), &scaled_down());
        let refusal = is_empty.then_some(ErrorKind::Refused(Allow::Empty));
        assert_eq!(result.err().map(|error| error.kind()), refusal);
        empty += usize::from(is_empty);
    });
    assert!(empty > 20, "{empty}");
}

#[test]
fn every_entry_point_gives_the_oracles_answer() {
    let mut methods = BTreeSet::new();
    for_seeds(200, |rng| {
        let (near_copy, b) = generate::pair(rng, 5, false);
        let mut used =
            Specification::new(b.automaton(), &settings::options(rng, Engine::Auto)).unwrap();
        let others: Vec<Model> = (0..20).map(|_| generate::buchi(rng, b.propositions, 4)).collect();
        for a in others.iter().chain([&near_copy, &b]) {
            let Some(expected) = oracle::included(a, &b) else { continue };
            for outcome in by_every_entry_point(a, &b, &mut used, rng) {
                assert_verdict(&outcome, a, &b, expected);
                methods.insert(outcome.engine());
            }
        }
    });
    assert!(
        ["stored-mix", "breadth-first", "depth-first"].iter().all(|name| methods.contains(name))
    );
}

/// The specification's universal states are merged, and the letters that it lacks must stay rejected.
#[test]
fn a_dense_specification_keeps_its_words() {
    let mut verdicts = [0; 2];
    for_seeds(150, |rng| {
        let mut b = Model::buchi(2, 4);
        let letters = rng.usize(2..=4);
        b.initial = vec![0];
        for letter in (0..letters).flat_map(|letter| [letter; 8]) {
            b.add(rng.usize(..4), letter, rng.usize(..4), u8::from(rng.u8(..3) == 0));
        }
        let mut specification = Specification::new(b.automaton(), &scaled_down()).unwrap();
        for _ in 0..10 {
            let a = generate::buchi(rng, 2, 2);
            let Some(expected) = oracle::included(&a, &b) else { continue };
            assert_verdict(&specification.check(&a.automaton()).unwrap(), &a, &b, expected);
            verdicts[usize::from(expected)] += 1;
        }
    });
    assert!(verdicts.iter().all(|&count| count > 200), "{verdicts:?}");
}

/// The oracle for inclusion knows only Büchi acceptance, so this test uses membership of short words.
#[test]
fn every_entry_point_gives_one_answer_under_any_acceptance() {
    let mut methods = BTreeSet::new();
    let mut included = 0;
    for_seeds(250, |rng| {
        let class =
            generate::pick(rng, &[Class::Deterministic, Class::Deterministic, Class::ManySccs]);
        let shape = generate::of_class(rng, class, 1, 3);
        let b = generate::with_any_acceptance(rng, shape.clone());
        let mut used =
            Specification::new(b.automaton(), &settings::options(rng, Engine::Auto)).unwrap();
        for round in 0..8 {
            // A part of B's own edges makes inclusion likely.
            let mut a = if round % 2 == 0 { generate::buchi(rng, 1, 3) } else { shape.clone() };
            a.arcs.retain(|_| rng.u8(..5) > 0);
            let is_missed = |word: &Loop| oracle::accepts(&a, word) && !oracle::accepts(&b, word);
            let outcomes = by_every_entry_point(&a, &b, &mut used, rng);
            let expected =
                outcomes.iter().all(Outcome::is_included) && !Loop::all(2, 3).iter().any(is_missed);
            outcomes.iter().for_each(|outcome| assert_verdict(outcome, &a, &b, expected));
            methods.extend(outcomes.iter().map(Outcome::engine));
            let is_stored_dual = |outcome: &Outcome| {
                outcome.engine() == "stored-mix"
                    && settings::is_proved_by(
                        outcome,
                        crate::decide::witness::ComplementKind::OwnCondition,
                    )
            };
            methods.extend(outcomes.iter().any(is_stored_dual).then_some("the stored dual"));
            included += usize::from(expected);
        }
    });
    assert!(
        included > 300 && methods.contains("the stored dual") && methods.contains("dual"),
        "{included} {methods:?}"
    );
}

/// A language as a formula, and as a Büchi automaton for the oracle.
struct BothKinds {
    tree: Tree,
    formula: Ltl,
    model: Model,
}

impl BothKinds {
    /// The model comes from the translation, so it is held to the formula's definition on short words.
    fn random(rng: &mut fastrand::Rng, words: &[Loop]) -> Self {
        let tree =
            if rng.u8(..5) == 0 { Tree::fairness(rng, 2, 1) } else { Tree::random(rng, 2, 2) };
        let formula: Ltl = format!("(p0 | p1 | true) & {}", tree.text()).parse().unwrap();
        let buchi = crate::complement(&formula.negation(), &scaled_down()).unwrap();
        let model = Model::of(&buchi);
        assert!(words.iter().all(|word| oracle::accepts(&model, word) == tree.holds(word, 0)));
        Self { tree, formula, model }
    }
}

#[test]
fn every_entry_point_gives_the_oracles_answer_with_either_side_as_a_formula() {
    let words = Loop::all(4, 3);
    let mut methods = BTreeSet::new();
    let mut equivalent = 0;
    for_seeds(400, |rng| {
        let [a, b] = [(); 2].map(|()| BothKinds::random(rng, &words));
        let both_ways =
            oracle::included(&a.model, &b.model).zip(oracle::included(&b.model, &a.model));
        let Some((forth, back)) = both_ways else { return };
        equivalent += usize::from(forth && back);
        let mut options = || settings::options(rng, Engine::Auto).cross_check(rng.u8(..4) == 0);
        // `side` is the side that the outcome calls left.
        let mut judge = |outcome: &Outcome, expected: bool, side: Side| {
            assert_eq!(outcome.is_included(), expected, "{} and {}", a.formula, b.formula);
            if let Some(word) = outcome.counterexample().map(Loop::of) {
                let is_in_a = outcome.accepted_by() == Some(side);
                assert_eq!([&a, &b].map(|own| own.tree.holds(&word, 0)), [is_in_a, !is_in_a]);
            }
            methods.insert(outcome.engine());
        };
        let automata = [&a, &b].map(|own| own.model.automaton());
        let kinds = |own: usize| [Language::from(&automata[own]), (&[&a, &b][own].formula).into()];
        let mut specifications = [
            Specification::new(automata[1].clone(), &options().cross_check(false)).unwrap(),
            Specification::new(b.formula.clone(), &options().cross_check(false)).unwrap(),
        ];
        for (right, specification) in kinds(1).into_iter().zip(&mut specifications) {
            judge(specification.check_system(&a.model).unwrap().outcome(), forth, Side::Left);
            for left in kinds(0) {
                judge(&crate::check(left, right, &options()).unwrap(), forth, Side::Left);
                judge(&specification.check(left).unwrap(), forth, Side::Left);
                judge(
                    &crate::equivalent(left, right, &options()).unwrap(),
                    forth && back,
                    Side::Left,
                );
                judge(
                    &crate::equivalent(right, left, &options()).unwrap(),
                    forth && back,
                    Side::Right,
                );
            }
        }
    });
    assert!(equivalent > 5 && methods.contains("tableau") && methods.len() > 6, "{methods:?}");
}
