//! Successors of each construction, whole checks, and a prepared specification.

use divan::Bencher;
use divan::counter::ItemsCount;
use fastrand::Rng;
use inclusion::{Automaton, Builder, Engine, Options, Specification, check, universal};

const NAMES: [&str; 3] = ["a", "b", "c"];

fn letter(number: usize, propositions: usize) -> Vec<(&'static str, bool)> {
    NAMES[..propositions]
        .iter()
        .enumerate()
        .map(|(at, &name)| (name, number >> at & 1 != 0))
        .collect()
}

/// A Tabakov-Vardi automaton: `density` edges for each state and letter, on average.
fn random(rng: &mut Rng, states: usize, propositions: usize, density: f64) -> Automaton {
    let accepting: Vec<bool> = (0..states).map(|_| rng.u8(..3) == 0).collect();
    let mut builder = Builder::new(NAMES[..propositions].iter().copied()).initial(0);
    for number in 0..1 << propositions {
        let sources: Vec<usize> = (1..(states as f64 * density) as usize)
            .map(|_| rng.usize(..states))
            .chain([0])
            .collect();
        for source in sources {
            let sets: &[usize] = if accepting[source] { &[0] } else { &[] };
            builder =
                builder.edge(source, &letter(number, propositions), rng.usize(..states), sets);
        }
    }
    builder.build().unwrap()
}

/// Disjoint cycles of coprime lengths, all entered at once: finitely ambiguous, limit-deterministic
/// and universal, with as many subsets as the product of the lengths.
fn cycles() -> Automaton {
    let (mut builder, mut first) = (Builder::new(["a"]), 0);
    for length in [5, 7, 9, 11] {
        builder = builder.initial(first);
        for at in 0..length {
            let sets: &[usize] = if at == 0 { &[0] } else { &[] };
            builder = builder.edge(first + at, &[("a", true)], first + (at + 1) % length, sets);
            builder = builder.edge(first + at, &[("a", false)], first + at, &[0]);
        }
        first += length;
    }
    builder.build().unwrap()
}

/// Macrostates a second. With one state on the left, nearly all the time goes to successors.
#[divan::bench(args = [Engine::Ncb, Engine::Nsbc, Engine::TightRank, Engine::Slice, Engine::Safra], sample_count = 10)]
fn successors(bencher: Bencher, engine: Engine) {
    let (b, options) = (cycles(), Options::new().engine(engine).subsumption(false));
    let macrostates = universal(&b, &options).unwrap().stats().macrostates;
    bencher
        .counter(ItemsCount::new(macrostates))
        .bench(|| assert!(universal(&b, &options).unwrap().is_included()));
}

#[divan::bench(args = [10, 30, 80], sample_count = 5)]
fn twenty_random_pairs(bencher: Bencher, states: usize) {
    let rng = &mut Rng::with_seed(1);
    let pairs: Vec<_> =
        (0..20).map(|_| (random(rng, states, 1, 1.6), random(rng, states, 1, 2.4))).collect();
    let options = Options::new().threads(1);
    bencher.bench(|| {
        pairs.iter().filter(|(a, b)| check(a, b, &options).unwrap().is_included()).count()
    });
}

/// Counts the `a`s in a row that lack a `b`, and must start again before it reaches `states`.
fn deadline_monitor(states: usize) -> Automaton {
    let count = |builder: Builder, state: usize| {
        let builder = builder.edge(state, &[("b", true)], 0, &[0]).edge(
            state,
            &[("a", false), ("b", false)],
            state,
            &[],
        );
        builder.edge(state, &[("a", true), ("b", false)], state + 1, &[])
    };
    (0..states - 1).fold(Builder::new(["a", "b"]).initial(0), count).build().unwrap()
}

/// A thousand automata of 5 states, and one of 300. Only against the dense one are many pairs hard.
fn questions(kind: &str) -> (Vec<Automaton>, Automaton) {
    let rng = &mut Rng::with_seed(2);
    let automata = (0..1000).map(|_| random(rng, 5, 2, 0.6)).collect();
    match kind {
        "monitor" => (automata, deadline_monitor(300)),
        "sparse" => (automata, random(rng, 300, 2, 1.0)),
        _ => (automata, random(rng, 300, 2, 3.0)),
    }
}

#[divan::bench(args = ["monitor", "sparse", "dense"], sample_count = 9, max_time = 2)]
fn thousand_separate_checks(bencher: Bencher, kind: &str) {
    let (automata, b) = questions(kind);
    let options = Options::new().threads(1);
    bencher.bench(|| {
        automata.iter().filter(|a| check(a, &b, &options).unwrap().is_included()).count()
    });
}

/// The preparation is part of what is timed.
#[divan::bench(args = ["monitor", "sparse", "dense"], sample_count = 9, max_time = 2)]
fn thousand_prepared_checks(bencher: Bencher, kind: &str) {
    let (automata, b) = questions(kind);
    bencher.bench(|| {
        let mut specification = Specification::new(b.clone(), &Options::new().threads(1)).unwrap();
        automata.iter().filter(|a| specification.check(a).unwrap().is_included()).count()
    });
}

fn main() {
    divan::main();
}
