//! Looks for a word that refutes the claim that an automaton is stutter-invariant.
//!
//! To decide the claim is as hard as inclusion, so this only tries the words of a few runs.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::automaton::label::{Bdd, Guards, Valuation};
use crate::automaton::{Automaton, membership};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;

/// Enough to cover the runs of a formula's automaton, at a cost near that of writing it.
const RUNS: usize = 16;
/// Long words cost more and show no more.
const LONGEST_RUN: usize = 32;

/// Whether two words were found that differ only in how often letters repeat, and of which the
/// automaton accepts one. The search is seeded, so its result is always the same.
pub(super) fn is_refuted(automaton: &Automaton, meter: &mut Meter) -> Metered<bool> {
    let (atoms, rng) = (automaton.alphabet.identity(), &mut Rng::with_seed(0));
    let mut guards = Guards::new(automaton.alphabet.kind);
    let labels = guards.import(automaton.labelling(&atoms), meter)?;
    for _ in 0..RUNS {
        let Some(run) = random_run(automaton, &labels, rng) else { continue };
        let word = run.map(|&guard| guards.sample(guard));
        let verdict = membership::accepts(automaton, &atoms, &word, meter)?;
        let other =
            Lasso { prefix: restuttered(word.prefix, rng), cycle: restuttered(word.cycle, rng) };
        if membership::accepts(automaton, &atoms, &other, meter)? != verdict {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The guards along a random path, up to the first state that repeats.
fn random_run(automaton: &Automaton, labels: &[Bdd], rng: &mut Rng) -> Option<Lasso<Bdd>> {
    let (mut prefix, mut positions) = (Vec::new(), FxHashMap::default());
    let mut destination = rng.choice(&automaton.initial)?;
    while prefix.len() <= LONGEST_RUN {
        let state = *rng.choice(automaton.targets(destination))?;
        if let Some(start) = positions.insert(state, prefix.len()) {
            let cycle = prefix.split_off(start);
            return Some(Lasso { prefix, cycle });
        }
        let edge =
            rng.choice(&automaton.edges[state]).filter(|edge| labels[edge.label] != Bdd::FALSE)?;
        prefix.push(labels[edge.label]);
        destination = &edge.destination;
    }
    None
}

/// Each stretch of equal letters becomes one or two of them.
fn restuttered(mut letters: Vec<Valuation>, rng: &mut Rng) -> Vec<Valuation> {
    letters.dedup();
    letters.into_iter().flat_map(|letter| vec![letter; 1 + usize::from(rng.bool())]).collect()
}
