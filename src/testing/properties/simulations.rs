//! Simulation over labels, and embedding into a B whose states are merged, each with no other method beside it.

use fastrand::Rng;

use crate::testing::generate::{self, pick};
use crate::testing::model::{Arc, Model, ModelCondition};
use crate::testing::oracle;
use crate::testing::seeds::for_seeds;
use crate::testing::settings::{only, scaled_down};

fn proves(method: &'static str, a: &Model, b: &Model, rng: &mut Rng) -> bool {
    let mut options = scaled_down().threads(1);
    options.tuning.many_propositions = 0;
    options.tuning.max_truth_table_propositions = pick(rng, &[0, 10]);
    only(method, &a.automaton(), &b.automaton(), options)
        .is_some_and(|outcome| outcome.is_included())
}

#[test]
fn simulation_over_labels_is_sound_and_against_a_deterministic_b_complete() {
    let mut proofs = [0; 2];
    for_seeds(2000, |rng| {
        let sets = pick(rng, &[1, 2, 3]);
        // The oracle gives up on many automata with three states and three sets.
        let mut b = generate::buchi(rng, 2, if sets == 3 { 2 } else { 3 });
        b.arcs.iter_mut().for_each(|arc| arc.marks = rng.u8(..1 << sets) | rng.u8(..1 << sets));
        b.condition = (0..sets).map(ModelCondition::inf).reduce(ModelCondition::and).unwrap();
        b.sets = sets;
        let is_deterministic = rng.bool();
        if is_deterministic {
            b.initial.truncate(1);
            b.arcs.sort_by_key(|arc| (arc.from, arc.letter));
            b.arcs.dedup_by_key(|arc| (arc.from, arc.letter));
        }
        let a =
            if rng.bool() { generate::mutated(rng, b.clone()) } else { generate::buchi(rng, 2, 2) };
        let Some(is_included) = oracle::included_under_any_acceptance(&a, &b) else { return };
        let is_proved = proves("label-simulation", &a, &b, rng);
        assert!(is_included || !is_proved, "wrongly proved: {} {}", a.text(), b.text());
        assert!(
            is_proved || !(is_deterministic && is_included),
            "missed: {} {}",
            a.text(),
            b.text()
        );
        proofs[usize::from(is_deterministic)] += usize::from(is_proved);
    });
    assert!(proofs.iter().all(|&count| count > 200), "{proofs:?}");
}

#[test]
fn embedding_is_sound_where_b_chooses_early() {
    let mut proofs = 0;
    for_seeds(1500, |rng| {
        let (a, mut b) = generate::pair(rng, 3, true);
        // A copy of one state gets the same incoming arcs, and takes over some of the state's outgoing arcs.
        let state = rng.usize(..b.states);
        let twin = b.states;
        b.states += 1;
        let arrivals = Vec::from_iter(
            b.arcs.iter().filter(|arc| arc.to == state).map(|&arc| Arc { to: twin, ..arc }),
        );
        b.arcs
            .iter_mut()
            .filter(|arc| arc.from == state && rng.bool())
            .for_each(|arc| arc.from = twin);
        b.arcs.extend(arrivals);
        b.initial.extend((b.initial.contains(&state) == (rng.u8(..4) > 0)).then_some(twin));
        if proves("embedding", &a, &b, rng) {
            assert_ne!(oracle::included_under_any_acceptance(&a, &b), Some(false));
            proofs += 1;
        }
    });
    assert!(proofs > 200, "{proofs}");
}
