//! The public API, as a program uses it.

mod alphabets;
mod alternation;
mod bad_input;
mod budgets;
mod cases;
mod certificates;
mod circuits;
mod cliffs;
mod formats;
mod formula_certificates;
mod formulas;
mod large_formulas;
mod layers;
mod lists;
mod never_claims;
mod operations;
mod output;
mod parts;
mod portfolio;
mod readers;
mod streams;
mod system_runs;
mod systems;
mod tlsf;

use std::path::{Path, PathBuf};

use inclusion::{Automaton, Builder, Options, Word};

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

fn read(name: &str) -> Automaton {
    Automaton::read(path(name)).unwrap()
}

#[track_caller]
fn parse(text: &str) -> Automaton {
    text.parse().unwrap_or_else(|error| panic!("{error:#}"))
}

/// An automaton over `a` and `b` that starts in state 0.
fn hoa(acceptance: &str, body: &str) -> String {
    format!(
        "HOA: v1 Start: 0 AP: 2 \"a\" \"b\" Acceptance: {acceptance}\n--BODY--\n{body}\n--END--\n"
    )
}

/// Cycles of prime lengths, entered all at once: universal, with 10^14 subsets.
fn primes() -> Automaton {
    let (mut builder, mut first) = (Builder::new(["a"]), 0);
    for length in [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41] {
        builder = (0..length).fold(builder.initial(first), |builder, at| {
            builder.edge(first + at, &[], first + (at + 1) % length, &[0])
        });
        first += length;
    }
    builder.build().unwrap()
}

#[track_caller]
fn accepts(automaton: &Automaton, word: &str) -> bool {
    inclusion::accepts(automaton, &Word::parse(word, automaton).unwrap(), &Options::new())
        .unwrap()
        .is_included()
}

#[track_caller]
fn assert_equivalent(a: &Automaton, b: &Automaton) {
    let outcome = inclusion::equivalent(a, b, &Options::new()).unwrap();
    assert!(outcome.is_included(), "{:?}", outcome.counterexample().map(Word::to_string));
}
