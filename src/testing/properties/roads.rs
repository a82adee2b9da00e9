//! `check`, a specification and a system give one answer.

use std::collections::BTreeSet;

use super::verdicts::assert_verdict;
use crate::testing::generate::{self, Class};
use crate::testing::model::{Loop, Model};
use crate::testing::seeds::for_seeds;
use crate::testing::{oracle, settings};
use crate::{Engine, Outcome, Specification, Successors, System, check};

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

/// Asks about `a` by each road, and checks that a system's run comes with its counterexample.
fn by_every_road(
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
    [
        check(&a.automaton(), &b.automaton(), &options().cross_check(true)).unwrap(),
        fresh.check(&a.automaton()).unwrap(),
        used.check(&a.automaton()).unwrap(),
        as_fresh_system,
        as_used_system,
    ]
}

fn says_no_word(outcome: &Outcome) -> bool {
    outcome.warnings().iter().any(|warning| warning.to_string().contains("has no word"))
}

#[test]
fn just_the_empty_automata_get_that_warning_under_any_acceptance() {
    let mut empty = 0;
    for_seeds(500, |rng| {
        let a = generate::pair(rng, 3, true).0;
        let nothing = Model::buchi(a.propositions, 1);
        let Some(is_empty) = oracle::included_under_any_acceptance(&a, &nothing) else { return };
        let outcome = check(&a.automaton(), &a.automaton(), &settings::options(rng, Engine::Auto));
        assert_eq!(says_no_word(&outcome.unwrap()), is_empty);
        empty += usize::from(is_empty);
    });
    assert!(empty > 20, "{empty}");
}

#[test]
fn every_road_gives_the_oracles_answer() {
    let mut methods = BTreeSet::new();
    for_seeds(200, |rng| {
        let (near_copy, b) = generate::pair(rng, 5, false);
        let mut used =
            Specification::new(b.automaton(), &settings::options(rng, Engine::Auto)).unwrap();
        let others: Vec<Model> = (0..20).map(|_| generate::buchi(rng, b.propositions, 4)).collect();
        for a in others.iter().chain([&near_copy, &b]) {
            let Some(expected) = oracle::included(a, &b) else { continue };
            let is_empty = oracle::included(a, &Model::buchi(a.propositions, 1));
            for outcome in by_every_road(a, &b, &mut used, rng) {
                assert_eq!(Some(says_no_word(&outcome)), is_empty);
                assert_verdict(&outcome, a, &b, expected);
                methods.insert(outcome.engine());
            }
        }
    });
    assert!(
        ["stored-mix", "breadth-first", "depth-first"].iter().all(|name| methods.contains(name))
    );
}

/// The oracle for inclusion knows only Büchi acceptance, so here it is membership of short words.
#[test]
fn every_road_gives_one_answer_under_any_acceptance() {
    let (mut methods, mut included) = (BTreeSet::new(), 0);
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
            let outcomes = by_every_road(&a, &b, &mut used, rng);
            let expected =
                outcomes.iter().all(Outcome::is_included) && !Loop::all(2, 3).iter().any(is_missed);
            outcomes.iter().for_each(|outcome| assert_verdict(outcome, &a, &b, expected));
            methods.extend(outcomes.iter().map(Outcome::engine));
            included += usize::from(expected);
        }
    });
    assert!(
        included > 300 && methods.contains("stored-dual") && methods.contains("dual"),
        "{included} {methods:?}"
    );
}
