//! Formulas that are too large for decision diagrams.

use inclusion::{Automaton, Ltl, Options, Reason, Verdict, WordLength};

fn all(parts: impl IntoIterator<Item = String>) -> Ltl {
    Vec::from_iter(parts).join(" & ").parse().unwrap()
}

/// Each request is granted, no two grants overlap, and each grant follows a request.
fn arbiter(clients: usize) -> Vec<String> {
    let exclusion = (0..clients).flat_map(|i| (0..i).map(move |j| format!("G !(g{i} & g{j})")));
    let service = (0..clients).map(|i| format!("G(r{i} -> F g{i}) & G(X g{i} -> r{i})"));
    exclusion.chain(service).collect()
}

/// Parities over n² propositions that are scattered, so that no order of variables suits them.
fn tangle(n: usize) -> Vec<String> {
    let cell = |at: usize| format!("c{}", at % (n * n));
    let equation =
        |at| format!("G({} xor {} xor {} xor !on)", cell(at), cell(7 * at + 1), cell(31 * at + 5));
    (0..n * n).step_by(2).map(equation).collect()
}

fn one_thread() -> Options {
    Options::new().threads(1)
}

#[test]
fn a_specification_implies_itself_reordered_and_less_a_guarantee() {
    let parts = arbiter(40);
    for other in [all(parts.iter().rev().cloned()), all(parts[1..].to_vec())] {
        let outcome = inclusion::check(&all(parts.clone()), &other, &one_thread()).unwrap();
        assert!(
            outcome.is_included()
                && outcome.engine() == "implication"
                && outcome.warnings().is_empty()
        );
    }
}

#[test]
fn a_lost_guarantee_is_named_by_a_shortest_word() {
    let (parts, options) = (arbiter(24), one_thread().word_length(WordLength::Shortest));
    let outcome = inclusion::check(&all(parts[1..].to_vec()), &all(parts), &options).unwrap();
    assert_eq!(outcome.violated_conjunct(), Some("G !(g1 & g0)"));
    assert!(outcome.is_shortest());
}

#[test]
fn a_consequence_is_proved_of_a_formula_and_of_an_automaton() {
    let parts = arbiter(24).into_iter().chain(tangle(12)).chain(["GF r3".to_owned()]);
    let often: Automaton = r#"HOA: v1 Start: 0 AP: 1 "g3" Acceptance: 1 Inf(0)
        --BODY-- State: 0 [t] 0 [0] 1 State: 1 {0} [t] 0 --END--"#
        .parse()
        .unwrap();
    let (a, b) = (all(parts), "GF g3".parse::<Ltl>().unwrap());
    for outcome in
        [inclusion::check(&a, &b, &one_thread()), inclusion::check(&a, &often, &one_thread())]
    {
        assert!(outcome.unwrap().is_included());
    }
}

#[test]
fn a_limit_on_the_last_method_gives_unknown() {
    let a = all(tangle(16));
    let outcome = inclusion::check(&a, &a, &one_thread().cross_check(true)).unwrap();
    assert_eq!(*outcome.verdict(), Verdict::Unknown(Reason::Limit));
}

#[test]
fn a_long_chain_is_one_minimal_conflict() {
    let links = (0..40).map(|link| format!("G(a{link} -> X a{})\n", link + 1));
    let text = format!("a0\nidle: GF a7\n{}G !a40\n", String::from_iter(links));
    let outcome = text.parse::<inclusion::Requirements>().unwrap().empty(&one_thread()).unwrap();
    let conflict = outcome.conflict().unwrap();
    // Either `a0` starts the chain, or `GF a7` starts it further on.
    let expected = if conflict.names()[0] == "idle" { 35 } else { 42 };
    assert!(conflict.is_minimal() && conflict.names().len() == expected, "{conflict:?}");
}
