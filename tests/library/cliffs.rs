//! Small inputs on which the obvious way takes exponential or quadratic memory.
//!
//! Each has a memory budget that the obvious way would pass.

use std::fmt::Write;

use inclusion::{
    Automaton, Budget, Builder, Claim, Format, Ltl, Options, Specification, Validity, certify,
    check, classify, complement, convert, empty, reduce, verify,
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

/// Finite words over `a` with an end marker. B guesses which of the last 24 letters is `a`, or accepts at once.
#[test]
fn finite_words_are_compared_by_their_smallest_subsets() {
    let words = |length: usize| {
        let sink = length + 1;
        let mut builder =
            Builder::new(["a", "end"]).initial(0).edge(sink, &[("end", true)], sink, &[0]);
        builder = builder.edge(0, &[("end", false)], 0, &[]).edge(0, &[("end", true)], sink, &[]);
        for state in 0..length {
            let label = [("end", false), ("a", true)];
            builder = builder.edge(state, &label[..1 + usize::from(state == 0)], state + 1, &[]);
        }
        builder.edge(length, &[("end", true)], sink, &[]).build().unwrap()
    };
    let outcome = check(&words(0), &words(24), &frugal().tune("only=mix").unwrap()).unwrap();
    assert!(outcome.is_included() && outcome.stats().product_states < 10);
}

#[test]
fn a_label_with_a_contradiction_in_a_proposition_of_its_own_is_never_taken() {
    let automaton = |names: &str, label: &str| {
        parse(&format!(
            "HOA: v1 Start: 0 AP: {names} Acceptance: 0 t --BODY-- State: 0 [{label}] 0 --END--"
        ))
    };
    let b = automaton("1 \"a\"", "0");
    for (label, is_included) in [("!0&1&!1", true), ("!0&(1|0)&!1", true), ("!0&1", false)] {
        let a = automaton("2 \"a\" \"own\"", label);
        assert_eq!(check(&a, &b, &frugal()).unwrap().is_included(), is_included, "{label}");
    }
}

/// Each edge of the ring has one of the sets, and only the loop at state 0 rejects.
#[test]
fn a_condition_needs_no_copy_of_the_edges_through_which_every_cycle_accepts() {
    let ring = String::from_iter(
        (1..40).map(|state| format!(" State: {state} [0] {} {{{}}}", (state + 1) % 40, state % 3)),
    );
    let condition = "Fin(3) | Inf(0) & Inf(1) & Inf(2)";
    let start = "State: 0 [0] 1 [!0] 0 {3}";
    let a = parse(&format!(
        "HOA: v1 Start: 0 AP: 1 \"a\" Acceptance: 4 {condition} --BODY-- {start}{ring} --END--"
    ));
    let options = ["bisimulation", "direct", "backward", "delayed", "fair"]
        .iter()
        .fold(frugal(), |options, step| options.tune(&format!("reduce_{step}=false")).unwrap());
    let converted = reduce(&a, &options).unwrap();
    assert_eq!(converted.state_count(), 40);
    assert_equivalent(&a, &converted);
}

#[test]
fn a_complement_is_the_same_on_any_number_of_threads() {
    let rng = &mut fastrand::Rng::with_seed(3);
    let mut builder = Builder::new(["a"]).initial(0);
    for state in 0..18 {
        for value in [false, false, true, true] {
            let marks = if rng.u8(..5) == 0 { &[0][..] } else { &[] };
            builder = builder.edge(state, &[("a", value)], rng.usize(..20), marks);
        }
    }
    let b = builder.build().unwrap();
    let [one, two] =
        [1, 2].map(|threads| complement(&b, &Options::new().threads(threads)).unwrap());
    assert_eq!(one.to_string(), two.to_string());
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
            // With one choice in a ring, only a simulation could tell that no more is to be done.
            for step in 1..=1 + usize::from(at == 0) {
                builder = builder.edge(first + at, &letter, first + (at + step) % length, &[0]);
            }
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

/// One state. An edge mentions 48 propositions in their order, and the others have these labels.
fn after_a_long_cube(labels: &[String]) -> Automaton {
    let cube = names(48).join(" & ");
    let builder = Builder::new(names(48)).initial(0).labelled_edge(0, &cube, 0, &[0]);
    labels
        .iter()
        .fold(builder, |builder, label| builder.labelled_edge(0, label, 0, &[0]))
        .build()
        .unwrap()
}

#[test]
fn the_order_of_the_propositions_suits_the_labels() {
    let pairs =
        |form: fn(usize, usize) -> String| Vec::from_iter((0..24).map(|at| form(at, at + 24)));
    let equal = pairs(|x, y| format!("(p{x} & p{y} | !p{x} & !p{y})"));
    let both = pairs(|x, y| format!("p{x} & p{y}"));
    let neighbours = Vec::from_iter((1..48).map(|at| format!("p{} & p{at}", at - 1)));
    for labels in [
        vec![equal.join(" & ")],
        vec![both.join(" | ")],
        both,
        [neighbours, vec![equal.join(" & ")]].concat(),
    ] {
        let (a, b) = (after_a_long_cube(&[]), after_a_long_cube(&labels));
        assert!(!check(&b, &a, &frugal()).unwrap().is_included());
        for claim in [Claim::Included(&a, &b), Claim::Equivalent(&b, &b)] {
            let outcome = certify(claim, &Options::new()).unwrap();
            assert_eq!(
                verify(claim, outcome.certificate().unwrap(), &Options::new()).unwrap(),
                Validity::Valid
            );
        }
    }
}

#[test]
fn the_order_of_a_formula_gives_way_to_that_of_the_labels() {
    let equal = Vec::from_iter((0..24).map(|x| format!("(p{x} & p{0} | !p{x} & !p{0})", x + 24)));
    let (a, options) = (after_a_long_cube(&[equal.join(" & ")]), Options::new());
    let formula: Ltl = format!("G({} -> p47)", names(47).join(" & ")).parse().unwrap();
    assert!(
        empty(&inclusion::difference(&a, &formula, &options).unwrap(), &options)
            .unwrap()
            .is_included()
    );
    let claim = inclusion::Claim::Included(&a, &formula);
    let outcome = inclusion::certify(claim, &options).unwrap();
    assert_eq!(
        inclusion::verify(claim, outcome.certificate().unwrap(), &options).unwrap(),
        Validity::Valid
    );
}

#[test]
fn persistences_are_translated_together() {
    let states = |text: &str| {
        inclusion::translate(&text.parse::<Ltl>().unwrap(), &frugal()).unwrap().state_count()
    };
    assert_eq!(states("FG a & FG b & FG(c | d) & FG !e"), 2);
    assert_eq!(states("FG(a | X b) & FG(b | X c) & FG d"), states("FG((a | X b) & (b | X c) & d)"));
}

#[test]
fn two_equal_rings_are_reduced_without_a_table_of_pairs() {
    const LENGTH: usize = 15_000;
    let ring = |builder: Builder, first: usize| {
        (0..LENGTH).fold(builder.initial(first), |builder, at| {
            builder.edge(first + at, &[("a", at > 0)], first + (at + 1) % LENGTH, &[0])
        })
    };
    let rings = [0, LENGTH].into_iter().fold(Builder::new(["a"]), ring).build().unwrap();
    let reduced = reduce(&rings, &Options::new().budget(Budget::new().memory(16 << 20))).unwrap();
    assert!(reduced.state_count() == LENGTH && reduced.warnings().is_empty());
}

#[test]
fn a_condition_is_converted_by_its_prime_implicants() {
    // That is `Inf(0) | Fin(1)`, for which one copy of the four states is enough.
    let condition = "(Inf(0) | Fin(1) | Fin(2) & Inf(3)) & (Inf(0) | Fin(1) | Fin(3) & Inf(2)) & (Fin(4) | Inf(4))";
    let edges = (0..4).flat_map(|state| (0..6).map(move |set| (state, set)));
    let letters = names(6);
    let builder = edges.fold(
        Builder::over_letters(&letters).acceptance(6, condition).initial(0),
        |builder, (state, set)| {
            builder.letter_edge(state, &letters[set], (state + set) % 4, &[set])
        },
    );
    let classes = classify(&builder.build().unwrap(), &frugal()).unwrap();
    assert_eq!(classes.sccs.weak + classes.sccs.deterministic + classes.sccs.general, 2);
}

#[test]
fn a_dense_specification_answers_from_what_it_has_stored() {
    let rng = &mut fastrand::Rng::with_seed(2);
    let mut random = |states: usize, edges: usize| {
        let mut builder = Builder::over_letters(["a", "b", "c"]).initial(0);
        for letter in ["a", "b", "c"].repeat(edges) {
            let (source, target) = (rng.usize(..states), rng.usize(..states));
            builder =
                builder.letter_edge(source, letter, target, &[0][..usize::from(source % 3 == 0)]);
        }
        builder.build().unwrap()
    };
    let (b, options) = (random(200, 700), Options::new().threads(1));
    let mut specification = Specification::new(b.clone(), &options).unwrap();
    let mut hard = 0;
    for a in (0..20).map(|_| random(5, 4)) {
        let (alone, prepared) =
            (check(&a, &b, &options).unwrap(), specification.check(&a).unwrap());
        assert_eq!(
            (prepared.is_included(), prepared.engine()),
            (alone.is_included(), "stored-mix")
        );
        hard += usize::from(alone.engine() != "mix");
    }
    assert!(hard > 5, "{hard}");
    let other = Builder::over_letters(["a", "d"]).initial(0).letter_edge(0, "a", 0, &[]);
    let other = other.letter_edge(0, "d", 0, &[0]).build().unwrap();
    assert!(!specification.check(&other).unwrap().is_included());
}
