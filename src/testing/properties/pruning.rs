//! The sets and relations that decide what a search leaves out.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::automaton::StateId;
use crate::automaton::label::Letter;
use crate::base::store::{Id, bits};
use crate::base::tuning::Tuning;
use crate::complement::{AnalysedNba, Construction, Layout, Safra, SetId, Subsets, Tracking};
use crate::testing::bridge::trimmed;
use crate::testing::generate;
use crate::testing::generate::{Class, pick};
use crate::testing::seeds::for_seeds;
use crate::testing::settings::scaled_down;
use crate::transform::analysis::kinds::{SccKind, closure};
use crate::transform::simulation::{SimulationKind, simulation};
use crate::{Engine, check};

#[test]
fn sets_behave_alike_as_ids_and_as_bits() {
    for_seeds(150, |rng| {
        let model = generate::buchi(rng, 1, 4);
        let meter = &mut scaled_down().meter();
        let nba = trimmed(&generate::inflated(rng, &model));
        let analysed = Arc::new(AnalysedNba::over_classes(nba.clone(), 2, meter).unwrap());
        let mut subsets = Subsets::new(
            analysed,
            &Tuning { set_padding: pick(rng, &[0, 4, 40]), ..Tuning::default() },
        );
        let mut plain: Vec<BTreeSet<StateId>> = Vec::new();
        for odds in [2, 2, 4, 30, 30, 60] {
            let drawn: BTreeSet<StateId> = nba.states().filter(|_| rng.u8(..odds) == 0).collect();
            plain.extend([drawn.iter().copied().filter(|_| rng.bool()).collect(), drawn]);
        }
        for own in &plain {
            let set = subsets.sets.intern(own.iter().rev().copied());
            assert_eq!(subsets.sets.members(set), Vec::from_iter(own.iter().copied()));
            assert_eq!(
                subsets.sets.signature(set),
                own.iter()
                    .map(|state| 1 << (state.index() % 64))
                    .collect::<BTreeSet<u64>>()
                    .iter()
                    .sum::<u64>()
            );
            for other in &plain {
                let id = subsets.sets.intern(other.iter().copied());
                let mut words = vec![0; subsets.sets.width()];
                other.iter().for_each(|&state| bits::insert(&mut words, state));
                assert_eq!(
                    [subsets.sets.is_subset(set, id), subsets.sets.is_within(set, &words)],
                    [own.is_subset(other); 2]
                );
                assert_eq!(
                    (subsets.sets.meets(set, &words), set == id),
                    (!own.is_disjoint(other), own == other)
                );
            }
            for letter in [0, 1].map(Letter::new) {
                let after = subsets.after(set, letter, meter).unwrap();
                let edges = own
                    .iter()
                    .flat_map(|&state| &nba.edges[state])
                    .filter(|edge| edge.letter == letter);
                assert_eq!(
                    BTreeSet::from_iter(subsets.sets.members(after)),
                    edges.map(|edge| edge.target).collect()
                );
            }
        }
    });
}

#[test]
fn no_state_is_dropped_for_one_that_could_put_acceptance_off() {
    let mut counts = [0; 3];
    for_seeds(1000, |rng| {
        let nba = trimmed(&generate::buchi(rng, 1, 7));
        let meter = &mut scaled_down().meter();
        let direct = simulation(&nba, &nba, SimulationKind::Direct, meter).unwrap();
        let mut analysed = AnalysedNba::over_classes(nba.clone(), 2, meter).unwrap();
        analysed.prune_by(&direct).unwrap();
        let redundancy = analysed.redundancy.as_ref().unwrap();
        let after: Vec<Vec<bool>> =
            nba.states().map(|state| closure(&nba, |other| other == state)).collect();
        let drops = |small: StateId, big: StateId| {
            redundancy.anywhere.contains(small, big) || redundancy.within.contains(small, big)
        };
        for (small, big) in nba.states().flat_map(|small| nba.states().map(move |big| (small, big)))
        {
            assert_eq!(redundancy.below.contains(big, small), direct.contains(small, big));
            assert!(!drops(small, big) || (direct.contains(small, big) && !drops(big, small)));
            let together = after[small][big] && after[big][small];
            if redundancy.anywhere.contains(small, big) {
                assert!(!after[big][small] || (together && !analysed.kind_of(small).accepts()));
                counts[usize::from(together)] += 1;
            } else if redundancy.within.contains(small, big) {
                assert!(together);
                counts[2] += 1;
            }
        }
    });
    assert!(counts.iter().all(|&count| count > 10), "{counts:?}");
}

#[test]
fn every_spurious_lasso_brings_a_layout_nearer_to_exact() {
    let mut several = 0;
    for_seeds(1500, |rng| {
        let nba = trimmed(&generate::of_class(rng, Class::ManySccs, 1, 12));
        let analysed =
            AnalysedNba::over_classes(nba.clone(), 2, &mut scaled_down().meter()).unwrap();
        let general = analysed.kinds.iter().filter(|&&kind| kind == SccKind::General).count();
        for state in nba.states() {
            let mut layout = Layout::by_component(&analysed, Tracking::Ncb);
            layout.make_exact(state);
            assert_eq!(
                layout.uses(Tracking::Ncb),
                general > 1 && analysed.kind_of(state) == SccKind::General
            );
            assert_eq!(layout.uses(Tracking::Slices), general > 0);
        }
        several += usize::from(general > 1);
    });
    assert!(several > 0);
}

#[test]
fn subsumption_spares_every_engine_some_states() {
    let mut states = vec![[0, 0]; Engine::ALL.len()];
    for_seeds(300, |rng| {
        let b = generate::of_class(rng, Class::LimitDeterministic, 1, 4).automaton();
        for (&engine, totals) in Engine::ALL.iter().zip(&mut states) {
            for (total, subsumption) in totals.iter_mut().zip([true, false]) {
                let mut options = scaled_down().engine(engine).subsumption(subsumption).threads(1);
                options.selection.without = vec!["copy"];
                *total += check(&b, &b, &options).unwrap().stats().product_states;
            }
        }
    });
    assert!(states.iter().all(|[with, without]| with < without), "{states:?}");
}

#[test]
fn dominance_is_equality_unless_a_construction_says_more() {
    let nba = trimmed(&generate::buchi(&mut fastrand::Rng::with_seed(0), 1, 3));
    let analysed = Arc::new(AnalysedNba::over_classes(nba, 2, &mut scaled_down().meter()).unwrap());
    let trees = Safra::new(&analysed);
    let sets = Subsets::new(analysed, &Tuning::default()).sets;
    let dominates = |annotation: &[u32]| {
        trees.dominates(&sets, (SetId::EMPTY, &[1]), (SetId::EMPTY, annotation))
    };
    assert!(dominates(&[1]) && !dominates(&[2]));
}
