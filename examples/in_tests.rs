//! Assertions about automata under `cargo test`. A failure prints the counterexample.
//!
//!     cargo test --example in_tests

use std::path::Path;
use std::time::Duration;

use inclusion::{Automaton, Budget, Options, Verdict, check};

fn sample(name: &str) -> Automaton {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").join(name);
    Automaton::read(path).unwrap_or_else(|error| panic!("{error:#}"))
}

#[track_caller]
fn assert_included(a: &Automaton, b: &Automaton) {
    let options = Options::new().budget(Budget::new().timeout(Duration::from_secs(60)));
    match check(a, b, &options).unwrap().verdict() {
        Verdict::Included => {}
        Verdict::NotIncluded(word) => panic!("not included: {word}"),
        Verdict::Unknown(reason) => panic!("undecided: {reason}"),
    }
}

#[test]
fn the_arbiter_grants_every_request() {
    assert_included(&sample("arbiter.hoa"), &sample("response.hoa"));
}

#[test]
#[should_panic(expected = "not included: req & !grant; cycle{!req & !grant}")]
fn the_lazy_arbiter_does_not() {
    assert_included(&sample("lazy-arbiter.hoa"), &sample("response.hoa"));
}

fn main() {
    assert_included(&sample("arbiter.hoa"), &sample("response.hoa"));
    println!("included");
}
