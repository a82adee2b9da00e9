//! Pairs of formulas, most of them near copies, by each method alone and by all together, against Spot.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::spot::Spot;
use super::{TOO_HARD, assert_rare, seeds};
use crate::testing::formula::Tree;
use crate::testing::generate::pick;
use crate::testing::settings::{self, SYMBOLIC_METHODS, alone};
use crate::{Engine, Ltl, Options};

#[test]
#[ignore = "needs Spot"]
fn implications() {
    let (mut spot, mut counts) = (Spot::start(), BTreeMap::<_, usize>::new());
    let seeds = seeds(51_000);
    let mut skipped = 0;
    for seed in seeds.clone() {
        let rng = &mut Rng::with_seed(seed);
        let propositions = pick(rng, &[2, 3, 3, 5]);
        let texts = Tree::pair(rng, propositions).map(|tree| tree.without_past().text());
        let Some(expected) = spot.implies(&texts[0], &texts[1]) else {
            skipped += 1;
            continue;
        };
        let [a, b] = texts.map(|text| text.parse::<Ltl>().unwrap());
        let tuned = settings::options(rng, Engine::Auto).cross_check(rng.u8(..8) == 0);
        let together =
            [Options::new(), tuned].map(|options| crate::check(&a, &b, &options).unwrap());
        let outcomes = SYMBOLIC_METHODS.map(|method| (method, alone(method, &a, &b)));
        for (method, outcome) in
            outcomes.into_iter().chain(["auto", "auto, tuned"].into_iter().zip(together.map(Some)))
        {
            assert!(outcome.is_some() || method != "rlive", "seed {seed}: rlive gave up");
            let Some(outcome) = outcome else { continue };
            assert_eq!(outcome.is_included(), expected, "seed {seed}: {method} on {a} and {b}");
            *counts
                .entry((method, if expected { "included" } else { "not included" }))
                .or_default() += 1;
        }
    }
    counts
        .iter()
        .for_each(|((method, verdict), count)| println!("{count:>8} {verdict} by {method}"));
    println!("{skipped:>8} pairs too hard for Spot, and skipped");
    assert_rare("pairs too hard for Spot", skipped, seeds.count(), TOO_HARD);
    for method in SYMBOLIC_METHODS {
        assert!(counts.keys().any(|&(other, _)| other == method), "{method} decided nothing");
    }
}
