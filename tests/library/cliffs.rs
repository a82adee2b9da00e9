//! Small inputs on which the obvious way takes exponential or quadratic room.
//!
//! Each has a memory budget that the obvious way would pass.

use std::fmt::Write;

use inclusion::{
    Automaton, Budget, Builder, Format, Options, Specification, check, classify, complement,
    convert, empty, reduce,
};

use crate::{accepts, assert_equivalent, parse};

fn frugal() -> Options {
    Options::new().threads(1).budget(Budget::new().memory(32 << 20))
}

fn names(count: usize) -> Vec<String> {
    (0..count).map(|at| format!("p{at}")).collect()
}

fn bits(names: &[String], number: usize) -> Vec<(&str, bool)> {
    names.iter().enumerate().map(|(at, name)| (name.as_str(), number >> at & 1 != 0)).collect()
}

fn streett(pairs: usize) -> String {
    let each = (0..pairs).map(|pair| format!("(Fin({})|Inf({}))", 2 * pair, 2 * pair + 1));
    format!("{} {}", 2 * pairs, each.collect::<Vec<_>>().join("&"))
}

#[test]
fn many_streett_pairs_are_tested_for_emptiness_as_they_are() {
    // Each loop answers one pair and asks for the next. The last is answered only in a full circle.
    let automaton = |is_circle: bool| {
        let answered = |pair: usize| (pair > 0 || is_circle).then(|| 2 * ((pair + 39) % 40) + 1);
        let edge = |pair: usize| {
            let answer = answered(pair).map_or(String::new(), |set| set.to_string());
            format!("[t] 0 {{{} {answer}}}", 2 * pair)
        };
        let edges: String = (0..40).map(edge).collect();
        let condition = streett(40);
        parse(&format!(
            "HOA: v1 Start: 0 AP: 0 Acceptance: {condition} --BODY-- State: 0 {edges} --END--"
        ))
    };
    assert!(empty(&automaton(false), &frugal()).unwrap().is_included());
    assert!(empty(&automaton(true), &frugal()).unwrap().counterexample().is_some());
}

/// Forty states with random edges under twenty Streett pairs, numbered by `number`.
fn random_streett(number: impl Fn(usize) -> usize, extra_edge: &str) -> Automaton {
    let rng = &mut fastrand::Rng::with_seed(0);
    let mut text =
        format!("HOA: v1 Start: {} AP: 1 \"a\" Acceptance: {} --BODY--", number(0), streett(20));
    for state in 0..40 {
        write!(text, " State: {} {extra_edge}", number(state)).unwrap();
        for label in ["0", "0", "!0", "!0"] {
            let (target, set) = (number(rng.usize(..40)), rng.usize(..40));
            write!(text, " [{label}] {target} {{{set}}}").unwrap();
        }
    }
    parse(&(text + " --END--"))
}

#[test]
fn a_copy_is_proved_without_converting_its_condition() {
    let a = random_streett(|state| state, "");
    for (extra_edge, method) in [("", "copy"), ("[0] 7 {0}", "embedding")] {
        let b = random_streett(|state| (7 * state + 3) % 40, extra_edge);
        let outcome = check(&a, &b, &frugal()).unwrap();
        assert_eq!((outcome.is_included(), outcome.engine()), (true, method));
    }
}

#[test]
fn many_accepting_sccs_take_turns_at_the_breakpoint() {
    let (names, letters) = (names(4), 16);
    let mut builder = Builder::new(names.clone()).initial(0).edge(0, &[], 0, &[]);
    for stopped in 0..letters {
        builder = builder.edge(0, &[], 1 + stopped, &[]);
        for letter in (0..letters).filter(|&letter| letter != stopped) {
            builder = builder.edge(1 + stopped, &bits(&names, letter), 1 + stopped, &[0]);
        }
    }
    let every_letter_recurs = complement(&builder.build().unwrap(), &frugal()).unwrap();
    assert!(every_letter_recurs.state_count() <= letters + 1);
    assert!(empty(&every_letter_recurs, &frugal()).unwrap().counterexample().is_some());
}

#[test]
fn a_long_cube_is_complemented_over_its_label() {
    let names = names(2000);
    let cube: Vec<_> = names.iter().map(|name| (name.as_str(), true)).collect();
    let always = Builder::new(names.clone()).initial(0).edge(0, &cube, 0, &[0]).build().unwrap();
    let result = complement(&always, &frugal()).unwrap();
    assert_eq!(result.state_count(), 2);
    assert_equivalent(&complement(&result, &frugal()).unwrap(), &always);
}

#[test]
fn a_ring_of_named_letters_is_complemented_without_encoding_them() {
    let edges: String =
        (0..200).map(|at| format!("l{at},[{at}]->[{}]\n", (at + 1) % 200)).collect();
    let result = complement(&parse(&format!("[0]\n{edges}[0]\n")), &frugal()).unwrap();
    let written = parse(&convert(&result, Format::Ba, &frugal()).unwrap());
    assert_eq!(written.state_count(), 201);
    assert!(accepts(&written, "l0; cycle{l2}"));
}

#[test]
fn equal_rings_are_merged_at_any_size() {
    let (rng, length) = (&mut fastrand::Rng::with_seed(0), 9000);
    let mut builder = Builder::new(["a"]).initial(0).initial(length);
    for at in 0..length {
        let letter = [("a", rng.bool())];
        for first in [0, length] {
            builder = builder.edge(first + at, &letter, first + (at + 1) % length, &[0]);
        }
    }
    let options = frugal().budget(Budget::new().memory(4 << 20));
    let reduced = reduce(&builder.build().unwrap(), &options).unwrap();
    assert_eq!(reduced.state_count(), length);
    assert!(reduced.warnings()[0].to_string().contains("may not be fully reduced"));
}

#[test]
fn a_star_is_classified_in_room_that_grows_with_its_edges() {
    let spoke = |builder: Builder, leaf| {
        builder.edge(0, &[("a", true)], leaf, &[0]).edge(leaf, &[("a", true)], 0, &[])
    };
    let star = (1..=10_000).fold(Builder::new(["a"]).initial(0), spoke).build().unwrap();
    assert!(!classify(&star, &frugal()).unwrap().deterministic);
}

#[test]
fn a_specification_with_a_wide_condition_keeps_its_budget() {
    let terms = |term: &str, sets: std::ops::Range<usize>, join: &str| {
        sets.map(|set| format!("{term}({set})")).collect::<Vec<_>>().join(join)
    };
    let (any, each) = (terms("Fin", 0..4000, "|"), terms("Inf", 4000..8000, "&"));
    let marks: String = (0..8000).map(|set| format!(" {set}")).collect();
    let b = parse(&format!(
        "HOA: v1 Start: 0 AP: 1 \"a\" Acceptance: 8000 ({any})&{each}
        --BODY-- State: 0 [0] 0 {{{marks}}} [!0] 0 --END--"
    ));
    let budget = 16 << 20;
    let options = Options::new().threads(1).budget(Budget::new().memory(budget));
    let everything = Builder::new(["a"]).initial(0).edge(0, &[], 0, &[0]).build().unwrap();
    let outcome = Specification::new(b, &options).unwrap().check(&everything).unwrap();
    assert!(outcome.counterexample().is_some() && outcome.stats().peak_memory <= budget);
}
