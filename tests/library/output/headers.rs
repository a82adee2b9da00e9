//! `convert` keeps the headers of a HOA file that still hold, and only those.

use inclusion::{Format, Options, convert, convert_pair, reduce};

use crate::{hoa, parse, read};

const LOOP: &str = "State: 0 [t] 0";

/// The converted automaton, with `headers` after its acceptance condition.
fn written(acceptance: &str, headers: &str, body: &str) -> String {
    let automaton = parse(&hoa(&format!("{acceptance} {headers}"), body));
    let text = convert(&automaton, Format::Hoa, &Options::new()).unwrap();
    assert_eq!(parse(&text).to_string(), text);
    text
}

fn has_line(text: &str, line: &str) -> bool {
    text.lines().any(|other| other == line)
}

#[test]
fn headers_that_hold_are_kept() {
    for header in [
        "controllable-AP: 1",
        "controllable-AP:",
        r#"tool: "ltl2tgba" "2.13""#,
        r#"my-note: t 12 word "a \"b\"""#,
        "acc-name: my-own 3",
        "spot-state-player: 1",
        "spot.highlight.states: 0 5",
        "spot.highlight.edges: 1 5",
    ] {
        assert!(has_line(&written("0 t", header, LOOP), header), "{header}");
    }
}

#[test]
fn headers_that_are_stale_or_that_others_would_refuse_are_dropped() {
    for (header, body) in [
        ("controllable-AP: 2", LOOP),
        ("controllable-AP: a", LOOP),
        ("tool: unquoted", LOOP),
        ("note: @alias", LOOP),
        ("note: 1.5", LOOP),
        ("properties: state-labels implicit-labels !complete", LOOP),
        ("spot-state-player: 0 1", LOOP),
        ("spot.highlight.states: 1 5", "State: 0 [t] 90 State: 90"),
        ("spot.highlight.edges: 1 5", "State: 1 [t] 0 State: 0 [t] 1"),
    ] {
        assert_eq!(written("0 t", header, body), written("0 t", "", body), "{header}");
    }
}

#[test]
fn the_name_of_a_condition_is_kept_if_the_condition_is_its_canonical_one() {
    let canonical = [
        ("all", "0 t"),
        ("none", "0 f"),
        ("Buchi", "1 Inf(0)"),
        ("co-Buchi", "1 Fin(0)"),
        ("generalized-Buchi 2", "2 Inf(0)&Inf(1)"),
        ("generalized-co-Buchi 2", "2 Fin(0)|Fin(1)"),
        ("Rabin 2", "4 (Fin(0)&Inf(1))|(Fin(2)&Inf(3))"),
        ("Streett 2", "4 (Fin(0)|Inf(1))&(Fin(2)|Inf(3))"),
        ("generalized-Rabin 2 2 0", "4 (Fin(0)&Inf(1)&Inf(2))|Fin(3)"),
        ("parity min odd 3", "3 Fin(0) & (Inf(1) | Fin(2))"),
        ("parity min even 3", "3 Inf(0) | (Fin(1) & Inf(2))"),
        ("parity max odd 3", "3 Fin(2) & (Inf(1) | Fin(0))"),
        ("parity max even 4", "4 Fin(3) & (Inf(2) | (Fin(1) & Inf(0)))"),
    ];
    for (name, own) in canonical {
        for (_, condition) in canonical {
            let header = format!("acc-name: {name}");
            assert_eq!(
                has_line(&written(condition, &header, LOOP), &header),
                own == condition,
                "{name}"
            );
        }
    }
    assert!(has_line(&written("1 Inf(0)", "acc-name: Rabin 2000000000", LOOP), "acc-name: Buchi"));
}

#[test]
fn only_the_properties_of_the_layout_are_written() {
    let claims = "properties: deterministic complete stutter-invariant my-own";
    assert_eq!(written("0 t", claims, LOOP), written("0 t", "", LOOP));
    let lying = read("tests/cases/lying-properties.B.hoa").to_string();
    let properties = Vec::from_iter(lying.lines().filter(|line| line.starts_with("properties:")));
    assert_eq!(properties, ["properties: trans-labels explicit-labels state-acc"]);
}

#[test]
fn a_converted_pair_renumbers_its_controllable_propositions() {
    let b = parse(r#"HOA: v1 AP: 2 "c" "a" controllable-AP: 0 Acceptance: 0 t --BODY-- --END--"#);
    let a = parse(&hoa("0 t controllable-AP: 1", LOOP));
    let [a, b] = convert_pair(&a, &b, Format::Hoa, &Options::new()).unwrap();
    assert!(has_line(&a, "controllable-AP: 1") && has_line(&b, "controllable-AP: 2"), "{a}{b}");
}

#[test]
fn a_computed_automaton_repeats_no_claim() {
    let automaton = parse(&hoa("0 t acc-name: all properties: tight", LOOP));
    let text = reduce(&automaton, &Options::new()).unwrap().to_string();
    assert!(!text.contains("all") && !text.contains("tight"), "{text}");
}
