//! Verdicts against the naive algorithms.

use std::collections::{BTreeMap, BTreeSet};

use crate::decide::witness::ComplementKind;
use crate::testing::model::{Arc, Loop, Model};
use crate::testing::seeds::for_seeds;
use crate::testing::settings::scaled_down;
use crate::testing::{generate, oracle, settings};
use crate::{Budget, Engine, Outcome, Reason, Verdict, check, classify, empty, equivalent};

#[track_caller]
pub(super) fn assert_verdict(outcome: &Outcome, a: &Model, b: &Model, expected: bool) {
    let context = || format!("{} on\n{}\n{}", outcome.engine(), a.text(), b.text());
    match outcome.verdict() {
        Verdict::Included => assert!(expected, "wrongly included: {}", context()),
        Verdict::NotIncluded(word) => assert!(
            oracle::accepts(a, &Loop::of(word)) && !oracle::accepts(b, &Loop::of(word)),
            "bad word {word}: {}",
            context()
        ),
        Verdict::Unknown(reason) => panic!("{reason}: {}", context()),
    }
}

#[test]
fn auto_is_exact_under_every_tuning() {
    let mut deciders = BTreeSet::new();
    for_seeds(4000, |rng| {
        let (a, b) = generate::pair(rng, 6, false);
        let Some(expected) = oracle::included(&a, &b) else { return };
        let left = a.automaton();
        let right = b.automaton();
        for _ in 0..5 {
            let options = settings::options(rng, Engine::Auto).cross_check(rng.u8(..8) == 0);
            let outcome = check(&left, &right, &options).unwrap();
            if settings::is_proved_by(&outcome, ComplementKind::MixWithSlices) {
                deciders.insert("the mix with slices");
            }
            assert_verdict(&outcome, &a, &b, expected);
            deciders.insert(outcome.engine());
        }
    });
    let expected = [
        "copy",
        "embedding",
        "lookahead",
        "mix",
        "the mix with slices",
        "reduced-mix",
        "reduced-safra",
        "reduced-simulation",
        "short-words",
        "simulation",
        "universal-states",
    ];
    assert!(expected.iter().all(|name| deciders.contains(name)), "{deciders:?}");
}

/// A gets a further proposition, with any values. Its labels are cubes, or sums of cubes.
#[test]
fn a_proposition_that_only_a_mentions_gets_its_values_from_a_run() {
    for_seeds(1500, |rng| {
        let (mut a, b) = generate::pair(rng, 3, true);
        let Some(expected) = oracle::included_under_any_acceptance(&a, &b) else { return };
        let extra = a.letters();
        let with_values = |model: &mut Model, values: &mut dyn FnMut() -> Vec<usize>| {
            let arcs = std::mem::take(&mut model.arcs);
            for arc in arcs {
                model.arcs.extend(
                    values().into_iter().map(|bit| Arc { letter: arc.letter | bit, ..arc }),
                );
            }
            model.propositions += 1;
        };
        let mut wide_b = b.clone();
        with_values(&mut wide_b, &mut || vec![0, extra]);
        with_values(&mut a, &mut || {
            generate::pick(rng, &[&[0][..], &[extra], &[0, extra]]).to_vec()
        });
        let left = if rng.bool() { a.automaton() } else { a.unmerged() };
        let mut options = settings::options(rng, Engine::Auto).cross_check(rng.u8(..8) == 0);
        options.tuning.projection = true;
        assert_verdict(&check(&left, &b.automaton(), &options).unwrap(), &a, &wide_b, expected);
    });
}

#[test]
fn named_engines_are_never_wrong_and_exact_on_their_classes() {
    for_seeds(2500, |rng| {
        let (a, b) = generate::pair(rng, 4, false);
        let Some(expected) = oracle::included(&a, &b) else { return };
        let left = a.automaton();
        let right = b.automaton();
        let exact = classify(&right, &scaled_down()).unwrap().exact_engines;
        // Ranks to 2n are too many beyond a few states.
        let is_cheap = |engine: &&Engine| {
            **engine != Engine::Rank || b.states <= 3 || exact.contains(&Engine::Ncb)
        };
        for &engine in Engine::ALL[1..].iter().filter(is_cheap) {
            let outcome = check(&left, &right, &settings::options(rng, engine)).unwrap();
            if exact.contains(&engine) || *outcome.verdict() != Verdict::Unknown(Reason::Inexact) {
                assert_verdict(&outcome, &a, &b, expected);
            }
        }
    });
}

/// As `trap-owner`, but in one SCC, where trimming leaves the mark in place. Random automata do not
/// tell the paper's δ(S ∩ S_min) from the rule of its DAG.
#[test]
fn a_state_keeps_no_edge_into_a_target_that_another_owns() {
    let mut a = Model::buchi(1, 1);
    let mut b = Model::buchi(1, 4);
    a.add(0, 1, 0, 1);
    for (from, letter, to) in [(0, 1, 0), (0, 1, 1), (1, 1, 2), (2, 1, 2), (2, 1, 3), (3, 0, 0)] {
        b.add(from, letter, to, u8::from(from == 1));
    }
    for_seeds(30, |rng| {
        let b = generate::shuffled(rng, &b);
        for engine in [Engine::Auto, Engine::Ncb, Engine::TightRank, Engine::Rank] {
            let outcome =
                check(&a.automaton(), &b.automaton(), &settings::options(rng, engine)).unwrap();
            assert_verdict(&outcome, &a, &b, false);
        }
    });
}

#[test]
fn sets_of_several_words_give_the_same_verdicts() {
    let mut decided = 0;
    for_seeds(300, |rng| {
        let (a, b) = generate::pair(rng, 4, false);
        let Some(expected) = oracle::included(&a, &b) else { return };
        let left = a.automaton();
        let right = generate::inflated(rng, &b).automaton();
        for engine in [
            Engine::Auto,
            Engine::Auto,
            Engine::Ncb,
            Engine::Nsbc,
            Engine::TightRank,
            Engine::Slice,
            Engine::Safra,
        ] {
            let mut options = settings::options(rng, engine).budget(Budget::new().memory(1 << 20));
            // Reduction would undo the inflation.
            options.tuning.reduce_bisimulation = false;
            options.tuning.reduce_direct = false;
            options.tuning.reduce_backward = false;
            options.tuning.reduce_delayed = false;
            options.tuning.reduce_fair = false;
            let outcome = check(&left, &right, &options).unwrap();
            if !matches!(outcome.verdict(), Verdict::Unknown(_)) {
                assert_verdict(&outcome, &a, &b, expected);
                decided += 1;
            }
        }
    });
    assert!(decided > 1500);
}

#[test]
fn verdicts_agree_with_short_words_under_any_acceptance() {
    for_seeds(600, |rng| {
        let (a, b) = generate::pair(rng, 3, true);
        let words = Loop::all(a.letters(), if a.letters() > 2 { 2 } else { 4 });
        let may_be_included =
            words.iter().all(|word| !oracle::accepts(&a, word) || oracle::accepts(&b, word));
        let engines = [Engine::Auto, Engine::Auto, Engine::Safra];
        let outcomes = engines.map(|engine| {
            check(&a.automaton(), &b.automaton(), &settings::options(rng, engine)).unwrap()
        });
        for outcome in &outcomes {
            assert_verdict(
                outcome,
                &a,
                &b,
                may_be_included && outcomes.iter().all(Outcome::is_included),
            );
        }
    });
}

#[test]
fn auto_is_exact_under_any_acceptance() {
    let mut deciders = BTreeSet::new();
    for_seeds(2500, |rng| {
        let (a, b) = generate::pair(rng, 3, true);
        let Some(expected) = oracle::included_under_any_acceptance(&a, &b) else { return };
        let left = a.automaton();
        let right = b.automaton();
        for _ in 0..4 {
            let outcome = check(&left, &right, &settings::options(rng, Engine::Auto)).unwrap();
            assert_verdict(&outcome, &a, &b, expected);
            deciders.insert(outcome.engine());
            if outcome.engine() == "dual"
                && !crate::classify(&right, &scaled_down()).unwrap().deterministic
            {
                deciders.insert("dual of a nondeterministic B");
            }
        }
    });
    let expected =
        ["copy", "dual", "dual of a nondeterministic B", "embedding", "guided", "native-mix"];
    assert!(expected.iter().all(|name| deciders.contains(name)), "{deciders:?}");
}

/// In the whole schedule, a wrong proof can hide behind a refutation that comes first.
#[test]
fn each_method_alone_is_right_where_it_answers() {
    let mut answers = BTreeMap::<&str, usize>::new();
    for_seeds(2500, |rng| {
        let any_acceptance = rng.u8(..4) > 0;
        let (a, b) = generate::pair(rng, 3, any_acceptance);
        let b = if rng.bool() { generate::mutated(rng, b) } else { b };
        let Some(expected) = oracle::included_under_any_acceptance(&a, &b) else { return };
        let left = a.automaton();
        let right = b.automaton();
        for name in ["copy", "embedding", "dual", "guided", "short-words", "universal-states"] {
            let options = settings::options(rng, Engine::Auto);
            let Some(outcome) = settings::only(name, &left, &right, options) else { continue };
            assert_verdict(&outcome, &a, &b, expected);
            *answers.entry(name).or_default() += 1;
        }
    });
    assert!(answers.len() == 6 && answers.values().all(|&count| count > 100), "{answers:?}");
}

#[test]
fn emptiness_is_exact_under_any_acceptance() {
    for_seeds(1500, |rng| {
        let model = generate::buchi(rng, 1, 5);
        let a = generate::with_any_acceptance(rng, model);
        let nothing = Model::buchi(1, 1);
        let Some(expected) = oracle::included_under_any_acceptance(&a, &nothing) else { return };
        let outcome = empty(&a.automaton(), &settings::options(rng, Engine::Auto)).unwrap();
        assert_verdict(&outcome, &a, &nothing, expected);
    });
}

#[test]
fn equivalence_is_inclusion_both_ways() {
    for_seeds(500, |rng| {
        let (a, b) = generate::pair(rng, 4, false);
        let (Some(forward), Some(backward)) = (oracle::included(&a, &b), oracle::included(&b, &a))
        else {
            return;
        };
        let outcome =
            equivalent(&a.automaton(), &b.automaton(), &settings::options(rng, Engine::Auto))
                .unwrap();
        let (accepting, rejecting) =
            if outcome.accepted_by() == Some(crate::Side::Right) { (&b, &a) } else { (&a, &b) };
        assert_verdict(&outcome, accepting, rejecting, forward && backward);
    });
}
