//! Reads and checks an automaton against a renumbered copy, at sizes that grow tenfold.

use std::fmt::Write;
use std::time::Duration;

use divan::Bencher;
use fastrand::Rng;
use inclusion::{Automaton, Budget, Options, check};

const STATES: [usize; 3] = [1000, 10_000, 100_000];
const BUCHI: &str = "1 Inf(0)";
const STREETT: &str = "8 (Fin(0)|Inf(1)) & (Fin(2)|Inf(3)) & (Fin(4)|Inf(5)) & (Fin(6)|Inf(7))";

/// Two edges for each state and letter, to random targets. Only the numbering depends on `shuffle`.
fn text(states: usize, acceptance: &str, shuffle: u64, extra_edges: bool) -> String {
    let (rng, mut numbers) = (&mut Rng::with_seed(0), (0..states).collect::<Vec<_>>());
    Rng::with_seed(shuffle).shuffle(&mut numbers);
    let sets: usize = acceptance[..1].parse().unwrap();
    let mut text =
        format!("HOA: v1 Start: {} AP: 1 \"a\" Acceptance: {acceptance} --BODY--", numbers[0]);
    for (at, state) in numbers.iter().enumerate() {
        write!(text, "\nState: {state}").unwrap();
        for label in ["0", "0", "!0", "!0"] {
            let (target, set) = (numbers[rng.usize(..states)], rng.usize(..3 * sets));
            let marks = if set < sets { set.to_string() } else { String::new() };
            write!(text, " [{label}] {target} {{{marks}}}").unwrap();
        }
        if extra_edges && at % 100 == 99 {
            write!(text, " [0] {state}").unwrap();
        }
    }
    text + " --END--"
}

fn compare(bencher: Bencher, states: usize, acceptance: &str, extra_edges: bool) {
    let texts = [text(states, acceptance, 1, false), text(states, acceptance, 2, extra_edges)];
    let options = Options::new().budget(Budget::new().timeout(Duration::from_secs(10)));
    bencher.bench(|| {
        let [a, b] = texts.each_ref().map(|text| text.parse::<Automaton>().unwrap());
        assert!(check(&a, &b, &options).unwrap().is_included());
    });
}

#[divan::bench(args = STATES, sample_count = 7)]
fn buchi_copy(bencher: Bencher, states: usize) {
    compare(bencher, states, BUCHI, false);
}

#[divan::bench(args = STATES, sample_count = 7)]
fn buchi_with_more_edges(bencher: Bencher, states: usize) {
    compare(bencher, states, BUCHI, true);
}

#[divan::bench(args = STATES, sample_count = 7)]
fn streett_copy(bencher: Bencher, states: usize) {
    compare(bencher, states, STREETT, false);
}

#[divan::bench(args = STATES, sample_count = 7)]
fn streett_with_more_edges(bencher: Bencher, states: usize) {
    compare(bencher, states, STREETT, true);
}

fn main() {
    divan::main();
}
