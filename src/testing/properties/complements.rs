//! Complements, their sizes, and the relations that prune them.

use std::sync::Arc;

use crate::automaton::label::Letter;
use crate::base::budget::Meter;
use crate::base::graph::Recurrence;
use crate::base::store::{Id, Interner};
use crate::base::tuning::Tuning;
use crate::complement::{
    AnalysedNba, Colour, Complement, Coverage, LazyComplement, MacroId, Subsets,
};
use crate::decide::prepare::recipe_of;
use crate::search::Antichain;
use crate::testing::bridge::{accepts, model_of, short_words, trimmed};
use crate::testing::generate::pick;
use crate::testing::model::{Loop, Model};
use crate::testing::seeds::{counted, for_seeds};
use crate::testing::settings::scaled_down;
use crate::testing::{generate, oracle, settings};
use crate::transform::simulation::{SimulationKind, simulation};
use crate::{Engine, ErrorKind, classify, complement, difference, raw_complement};

#[test]
fn complements_and_differences_have_the_right_words() {
    for_seeds(500, |rng| {
        let any_acceptance = rng.u8(..4) == 0;
        let (a, b) = generate::pair(rng, if any_acceptance { 2 } else { 3 }, any_acceptance);
        let left = a.automaton();
        let right = b.automaton();
        let exact = classify(&right, &scaled_down()).unwrap().exact_engines;
        let is_small = |engine| {
            engine != Engine::Rank
                || (b.states <= 3 && !any_acceptance)
                || exact.contains(&Engine::Ncb)
        };
        let words: Vec<_> = short_words(&b)
            .into_iter()
            .map(|word| (oracle::accepts(&a, &word), oracle::accepts(&b, &word), word))
            .collect();
        for &engine in Engine::ALL.iter().filter(|&&engine| is_small(engine)) {
            let options = settings::options(rng, engine);
            let is_difference = rng.bool();
            let result = if is_difference {
                difference(&left, &right, &options)
            } else {
                complement(&right, &options)
            };
            // The tuning decides how a condition is converted, and thus the classes of the result.
            if !classify(&right, &options).unwrap().exact_engines.contains(&engine) {
                assert_eq!(result.unwrap_err().kind(), ErrorKind::Inexact);
                continue;
            }
            let result = result.unwrap();
            for (in_a, in_b, word) in &words {
                assert_eq!(
                    accepts(&result, word),
                    (*in_a || !is_difference) && !in_b,
                    "{engine} on {word:?}\n{}",
                    b.text()
                );
            }
        }
    });
}

#[test]
fn raw_complements_are_right_and_within_their_bounds() {
    for_seeds(400, |rng| {
        let mut b = generate::buchi(rng, 1, 4);
        let accepting: Vec<bool> = (0..b.states).map(|_| rng.u8(..3) == 0).collect();
        b.arcs.iter_mut().for_each(|arc| arc.marks = u8::from(accepting[arc.from]));
        let automaton = b.automaton();
        let n = b.states as u32;
        let is_finite =
            classify(&automaton, &scaled_down()).unwrap().exact_engines.contains(&Engine::Ncb);
        let bounds = [
            (Engine::Ncb, 2usize.pow(n) + 4usize.pow(n)),
            (Engine::TightRank, 2usize.pow(n) + 4usize.pow(n)),
            (Engine::Nsbc, nsbc_bound(&b)),
            (Engine::Rank, if is_finite { 6usize.pow(n) } else { (6 * b.states).pow(n) }),
            (Engine::Slice, 2 + (3 * b.states).pow(n) + 2usize.pow(n)),
        ];
        for (engine, bound) in
            bounds.into_iter().filter(|&(engine, _)| engine != Engine::Rank || is_finite || n <= 2)
        {
            let raw = match raw_complement(&automaton, &scaled_down().engine(engine)) {
                Err(error)
                    if error.kind() == ErrorKind::Inexact
                        && (engine == Engine::Nsbc || !is_finite) =>
                {
                    continue;
                }
                result => result.unwrap(),
            };
            assert!(
                raw.state_count() <= bound,
                "{engine} gives {} states for {}",
                raw.state_count(),
                b.text()
            );
            let names: std::collections::HashSet<_> =
                raw.edges.ids().map(|state| raw.name_or_number(state)).collect();
            assert_eq!(names.len(), raw.state_count(), "{engine} names two states alike");
            for word in Loop::all(2, 3) {
                assert_ne!(
                    accepts(&raw, &word),
                    oracle::accepts(&b, &word),
                    "{engine} on {word:?}\n{}",
                    b.text()
                );
            }
        }
    });
}

#[test]
fn raw_complements_start_at_the_top_rank() {
    let mut b = Model::buchi(0, 3);
    [(0, 0, 0), (0, 1, 0), (1, 2, 1), (2, 1, 0)]
        .into_iter()
        .for_each(|(from, to, marks)| b.add(from, 0, to, marks));
    let raw = raw_complement(&b.automaton(), &scaled_down().engine(Engine::Rank)).unwrap();
    assert_eq!(raw.name_or_number(raw.initial[0].single()), "({0:6}, {})");
}

/// 2^|Q| + 2^|Q_N| · 3^|F| · 4^|Q_D \ F|
fn nsbc_bound(model: &Model) -> usize {
    let accepts = |state| model.arcs.iter().any(|arc| arc.from == state && arc.marks == 1);
    let mut limit: Vec<bool> = (0..model.states).map(accepts).collect();
    (0..model.states)
        .for_each(|_| model.arcs.iter().for_each(|arc| limit[arc.to] |= limit[arc.from]));
    let choices = |state| {
        if accepts(state) {
            3
        } else if limit[state] {
            4
        } else {
            2
        }
    };
    (1 << model.states) + (0..model.states).map(choices).product::<usize>()
}

/// All of a lazy complement as a model, with the macrostate behind each state.
fn unfolded(complement: &mut Complement, meter: &mut Meter) -> Option<(Model, Vec<MacroId>)> {
    let (mut model, mut macrostates) = (Model::buchi(1, 0), Interner::<usize, MacroId>::default());
    macrostates.intern(complement.initial());
    while let Some(&from) = macrostates.keys().get(model.states) {
        for letter in 0..2 {
            for &(to, colour) in complement
                .successors(from, Letter::new(letter), Recurrence::Accepting, meter)
                .unwrap()
            {
                model.add(
                    model.states,
                    letter,
                    macrostates.intern(to),
                    u8::from(colour == Colour::ACCEPTING),
                );
            }
        }
        model.states += 1;
        if macrostates.len() > 40 {
            return None;
        }
    }
    Some((model, macrostates.keys().to_vec()))
}

/// The mix then compares macrostates that differ in the weak state alone.
fn deterministic_then_weak(rng: &mut fastrand::Rng) -> Model {
    let mut model = generate::of_class(rng, generate::Class::Deterministic, 1, 3);
    let weak = model.states;
    model.add(rng.usize(..weak), rng.usize(..2), weak, 0);
    model.add(weak, rng.usize(..2), weak, 1);
    Model { states: weak + 1, ..model }
}

#[test]
fn covering_implies_containment() {
    let mut proper_covers = [0; 6];
    for_seeds(2000, |rng| {
        let meter = &mut scaled_down().meter();
        let b =
            if rng.u8(..4) > 0 { generate::buchi(rng, 1, 5) } else { deterministic_then_weak(rng) };
        let b = trimmed(&b);
        let right = model_of(&b);
        let at = rng.usize(..6);
        let engine = Engine::ALL[at];
        let mut analysed = AnalysedNba::over_classes(b.clone(), 2, meter).unwrap();
        if engine == Engine::Auto && rng.bool() {
            analysed.prune_by(&simulation(&b, &b, SimulationKind::Direct, meter).unwrap()).unwrap();
        }
        let analysed = Arc::new(analysed);
        let recipe = recipe_of(engine, &analysed, |_| Ok(rng.bool())).unwrap();
        let mut complement = Complement::new(
            Subsets::new(
                analysed,
                &Tuning { set_padding: pick(rng, &[0, 1, 3]), ..Tuning::default() },
            ),
            recipe,
        )
        .unwrap();
        let Some((model, macrostates)) = counted(unfolded(&mut complement, meter)) else { return };
        let words = Loop::all(2, 3);
        // A construction that is not exact may also accept words that B accepts; those do not count.
        let language = |state: usize| {
            let members = complement.subsets.sets.members(complement.set(macrostates[state]));
            let own = model.starting_at(vec![state]);
            let from_set = right.starting_at(members.iter().map(|state| state.index()).collect());
            words
                .iter()
                .map(|word| !oracle::accepts(&from_set, word) && oracle::accepts(&own, word))
                .collect::<Vec<_>>()
        };
        let languages: Vec<_> = (0..model.states).map(language).collect();
        for big in 0..model.states {
            let same_letters = rng.u8(..4) > 0;
            let mut antichain = Antichain::new(same_letters);
            antichain.insert(Id::new(0), macrostates[big], &complement, meter).unwrap();
            for small in (0..model.states).filter(|&small| {
                antichain.covers(Id::new(0), macrostates[small], &complement, meter).unwrap()
            }) {
                assert!(
                    languages[small].iter().zip(&languages[big]).all(|(small, big)| small <= big),
                    "{engine}: {big} covers {small} of {}",
                    right.text()
                );
                let is_total = complement.coverage(macrostates[big]) == Coverage::Total;
                assert!(
                    same_letters
                        || is_total
                        || complement.set(macrostates[big]) == complement.set(macrostates[small])
                );
                proper_covers[at] += usize::from(big != small && !macrostates[big].is_bare());
            }
        }
    });
    assert!(proper_covers.iter().all(|&count| count > 20), "{proper_covers:?}");
}
