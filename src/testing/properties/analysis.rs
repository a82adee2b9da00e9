//! Membership, ambiguity, simulations and reduction.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::base::store::Id;
use crate::complement::AnalysedNba;
use crate::search::Lookahead;
use crate::testing::bridge::{accepts, model_of, short_words, trimmed};
use crate::testing::generate::{self, Class};
use crate::testing::model::{Loop, Model, ModelCondition};
use crate::testing::oracle::{self, Runs};
use crate::testing::seeds::for_seeds;
use crate::testing::settings;
use crate::testing::settings::scaled_down;
use crate::transform::simulation::{
    SimulationKind, Winning, bisimulation, simulation, two_way_simulation, winning_pairs,
};
use crate::{Ambiguity, Engine, classify, explain, reduce};

#[test]
fn membership_conversion_and_explanation_keep_to_the_condition() {
    for_seeds(2500, |rng| {
        let model = generate::buchi(rng, 1, 4);
        let model = generate::with_any_acceptance(rng, model);
        let automaton = model.automaton();
        let converted = reduce(&automaton, &settings::options(rng, Engine::Auto)).unwrap();
        for word in Loop::all(2, 3) {
            let explained =
                explain(&automaton, &word.word(&automaton), &scaled_down()).unwrap().is_accepted();
            let answers = [accepts(&automaton, &word), accepts(&converted, &word), explained];
            assert_eq!(
                answers,
                [oracle::accepts(&model, &word); 3],
                "{word:?} on {}",
                model.text()
            );
        }
    });
}

#[test]
fn alternation_is_removed_faithfully() {
    for_seeds(600, |rng| {
        let class = generate::pick(rng, &[Class::Uniform, Class::Weak, Class::Deterministic]);
        let mut model = generate::of_class(rng, class, 1, 3);
        model.condition = if rng.bool() { ModelCondition::BUCHI } else { ModelCondition::fin(0) };
        model
            .arcs
            .iter_mut()
            .for_each(|arc| arc.also = (rng.u8(..3) == 0).then(|| rng.usize(..model.states)));
        let automaton = model.automaton();
        let converted = reduce(&automaton, &scaled_down()).unwrap();
        for word in Loop::all(2, 2) {
            let expected = oracle::accepts_alternating(&model, &word);
            assert_eq!(
                [accepts(&automaton, &word), accepts(&converted, &word)],
                [expected; 2],
                "{word:?} on {}",
                model.text()
            );
        }
        for word in Loop::all(2, 4) {
            assert_eq!(
                accepts(&automaton, &word),
                accepts(&converted, &word),
                "{word:?} on {}",
                model.text()
            );
        }
    });
}

#[test]
fn ambiguity_agrees_with_counting_runs() {
    let mut counts = [0; 3];
    for_seeds(1500, |rng| {
        let model = generate::buchi(rng, 1, 5);
        let (claimed, witness) =
            match classify(&model.automaton(), &scaled_down()).unwrap().ambiguity {
                Ambiguity::Unambiguous => (Runs::AtMostOne, None),
                Ambiguity::Finite(word) => (Runs::Several, Some(Loop::of(&word))),
                Ambiguity::Infinite(word) => (Runs::Infinite, Some(Loop::of(&word))),
            };
        counts[claimed as usize] += 1;
        let most = witness
            .iter()
            .chain(&short_words(&model))
            .map(|word| oracle::count_runs(&model, word))
            .max();
        assert_eq!(most, Some(claimed), "{}", model.text());
        assert!(witness.is_none_or(|word| oracle::count_runs(&model, &word) == claimed));
    });
    assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
}

#[test]
fn drawn_classes_are_recognised() {
    for_seeds(200, |rng| {
        let mut class_of = |class| {
            classify(&generate::of_class(rng, class, 2, 6).automaton(), &scaled_down()).unwrap()
        };
        assert!(class_of(Class::Deterministic).deterministic);
        assert!(class_of(Class::ReverseDeterministic).reverse_deterministic);
        assert!(class_of(Class::LimitDeterministic).limit_deterministic);
        assert!(class_of(Class::Weak).weak);
        assert!(class_of(Class::FinitelyAmbiguous).exact_engines.contains(&Engine::Ncb));
    });
}

/// The greatest relation within `start` in which each step of `a` is matched by a step of `b`.
fn naive_simulation(a: &Model, b: &Model, kind: SimulationKind) -> Vec<Vec<bool>> {
    let backward = kind == SimulationKind::Backward;
    let ends = |arc: &crate::testing::model::Arc| {
        if backward { (arc.to, arc.from) } else { (arc.from, arc.to) }
    };
    let mut related: Vec<Vec<bool>> = (0..a.states)
        .map(|p| {
            (0..b.states)
                .map(|q| !backward || !a.initial.contains(&p) || b.initial.contains(&q))
                .collect()
        })
        .collect();
    for _ in 0..a.states * b.states {
        for (step, q) in a.arcs.iter().flat_map(|step| (0..b.states).map(move |q| (step, q))) {
            let mut answers = b.arcs.iter().filter(|arc| {
                ends(arc).0 == q
                    && arc.letter == step.letter
                    && (kind == SimulationKind::Letters || arc.marks >= step.marks)
            });
            related[ends(step).0][q] &= answers.any(|arc| related[ends(step).1][ends(arc).1]);
        }
    }
    related
}

#[test]
fn step_simulations_are_the_naive_fixpoints() {
    for_seeds(600, |rng| {
        // Large right automata with sparse relations take the other branch of the kernel.
        let most = generate::pick(rng, &[5, 5, 20]);
        let a = trimmed(&generate::buchi(rng, 1, 5));
        let b = trimmed(&generate::buchi(rng, 1, most));
        for kind in [SimulationKind::Letters, SimulationKind::Direct, SimulationKind::Backward] {
            let relation = simulation(&a, &b, kind, &mut scaled_down().meter()).unwrap();
            let found: Vec<Vec<bool>> =
                a.states().map(|p| b.states().map(|q| relation.contains(p, q)).collect()).collect();
            assert_eq!(found, naive_simulation(&model_of(&a), &model_of(&b), kind), "{kind:?}");
        }
    });
}

#[test]
fn two_way_simulation_keeps_a_renumbering_and_lies_within_both_simulations() {
    for_seeds(300, |rng| {
        let model = generate::buchi(rng, 1, 6);
        let a = trimmed(&model);
        let b = trimmed(&generate::shuffled(rng, &model));
        let relation = two_way_simulation(&a, &b, &mut scaled_down().meter()).unwrap();
        let [forward, backward] = [SimulationKind::Direct, SimulationKind::Backward]
            .map(|kind| naive_simulation(&model_of(&a), &model_of(&b), kind));
        for p in a.states() {
            let mut partners = b.states().filter(|&q| relation.contains(p, q)).peekable();
            assert!(partners.peek().is_some());
            assert!(
                partners.all(|q| forward[p.index()][q.index()] && backward[p.index()][q.index()])
            );
        }
    });
}

/// Duplicator's positions (p, q, owing), by evaluating νZ.μY.νX as it is written.
fn naive_game(a: &Model, b: &Model, winning: Winning) -> Vec<bool> {
    fn fixpoint(size: usize, start: bool, step: impl Fn(&[bool]) -> Vec<bool>) -> Vec<bool> {
        let mut current = vec![start; size];
        loop {
            let next = step(&current);
            if std::mem::replace(&mut current, next) == current {
                return current;
            }
        }
    }
    let size = 2 * a.states * b.states;
    let wins = |at: usize, [z, y, x]: [&[bool]; 3]| {
        a.arcs.iter().filter(|step| step.from == at / 2 / b.states).all(|step| {
            b.arcs
                .iter()
                .filter(|arc| arc.from == at / 2 % b.states && arc.letter == step.letter)
                .any(|arc| {
                    let to = 2 * (step.to * b.states + arc.to);
                    let owes = (at % 2 == 1 || step.marks == 1) && arc.marks == 0;
                    match winning {
                        Winning::Delayed if owes => y[to + 1],
                        Winning::Fair if arc.marks == 0 => {
                            if step.marks == 1 {
                                y[to]
                            } else {
                                x[to]
                            }
                        }
                        _ => z[to],
                    }
                })
        })
    };
    fixpoint(size, true, |z| {
        fixpoint(size, false, |y| {
            fixpoint(size, true, |x| (0..size).map(|at| wins(at, [z, y, x])).collect())
        })
    })
}

#[test]
fn games_are_solved_exactly_and_lookahead_lies_between_them_and_inclusion() {
    let mut beyond_fair = 0;
    for_seeds(900, |rng| {
        let (a, b) = std::iter::repeat_with(|| generate::pair(rng, 4, false))
            .find(|(a, _)| a.propositions == 1)
            .unwrap();
        let a = trimmed(&a);
        let b = trimmed(&b);
        let meter = &mut scaled_down().meter();
        let left = model_of(&a);
        let right = model_of(&b);
        let pairs = || a.states().flat_map(|p| b.states().map(move |q| (p, q)));
        let allowed =
            rng.bool().then(|| simulation(&a, &b, SimulationKind::Letters, meter).unwrap());
        let [_, fair] = [Winning::Delayed, Winning::Fair].map(|winning| {
            let mut won =
                winning_pairs((&a, &b), winning, pairs(), allowed.as_ref(), meter).unwrap();
            won.sort();
            let expected = naive_game(&left, &right, winning);
            assert_eq!(
                won,
                pairs()
                    .filter(|(p, q)| expected[2 * (p.index() * b.len() + q.index())])
                    .collect::<Vec<_>>(),
                "{winning:?}"
            );
            won
        });
        let analysed = Arc::new(AnalysedNba::over_classes(b.clone(), 2, meter).unwrap());
        let patience = generate::pick(rng, &[0, usize::MAX, usize::MAX]);
        let mut lookahead = Lookahead::new(Arc::new(a.clone()), analysed, patience, meter).unwrap();
        while !lookahead.advance(meter.work() + 50, meter).unwrap() {}
        for (p, q) in pairs() {
            if lookahead.relation().contains(p, q) {
                assert_ne!(
                    oracle::included(
                        &left.starting_at(vec![p.index()]),
                        &right.starting_at(vec![q.index()])
                    ),
                    Some(false)
                );
                beyond_fair += usize::from(!fair.contains(&(p, q)));
            } else {
                assert!(patience == 0 || !fair.contains(&(p, q)));
            }
        }
        if lookahead.proves_inclusion(meter).unwrap() {
            assert_ne!(oracle::included(&left, &right), Some(false));
        }
    });
    assert!(beyond_fair > 100);
}

#[test]
fn bisimulation_is_the_coarsest_stable_partition() {
    let mut merged = 0;
    for_seeds(400, |rng| {
        // Only states that look alike for several steps need refinement.
        let mut model = generate::buchi(rng, 1, 8);
        if rng.bool() {
            let inflated = generate::inflated(rng, &model);
            model = generate::mutated(rng, inflated);
        }
        let nba = trimmed(&model);
        let blocks = bisimulation(&nba, &mut scaled_down().meter()).unwrap();
        // Each state is represented by the first state that is equivalent to it.
        let mut expected = vec![0; nba.len()];
        loop {
            let steps = |state| {
                let edges = nba.edges[state].iter();
                edges
                    .map(|edge| (edge.letter, edge.marks.is_accepting(), expected[edge.target]))
                    .collect()
            };
            let refined = firsts(&nba.states().map(steps).collect::<Vec<BTreeSet<_>>>());
            if std::mem::replace(&mut expected, refined) == expected {
                break;
            }
        }
        assert_eq!(firsts(&blocks), expected);
        merged += expected.iter().enumerate().filter(|&(state, &first)| state != first).count();
    });
    assert!(merged > 200);
}

/// For each item, the index of the first equal item.
fn firsts<T: PartialEq>(items: &[T]) -> Vec<usize> {
    items.iter().map(|item| items.iter().position(|other| other == item).unwrap()).collect()
}

#[test]
fn reduction_keeps_the_language() {
    let mut removed = 0;
    for_seeds(6000, |rng| {
        let model = generate::buchi(rng, 1, 6);
        let options = if rng.bool() { scaled_down() } else { settings::options(rng, Engine::Auto) };
        let reduced = Model::of(&reduce(&model.automaton(), &options).unwrap());
        assert_ne!(oracle::included(&model, &reduced), Some(false), "{}", model.text());
        assert_ne!(oracle::included(&reduced, &model), Some(false), "{}", model.text());
        removed += trimmed(&model).len().max(1).checked_sub(reduced.states).unwrap();
    });
    assert!(removed > 1000);
}
