//! Pecan's `VAR_MAP:`.

use inclusion::{
    Automaton, Format, MatchPropositions, Options, check, complement, difference, empty, reduce,
};

use super::{always, always_text, converted, counterexample, refusal};
use crate::{accepts, assert_equivalent, parse, read};

fn mapped(map: &str, propositions: &[&str], label: &str) -> Automaton {
    parse(&always_text(&format!("VAR_MAP: {map}"), propositions, "", label))
}

/// Always `x`, and always `y`, in files that differ only in their maps.
fn x_and_y() -> [Automaton; 2] {
    ["{'x': ['p'], 'y': ['q']}", "{'x': ['q'], 'y': ['p']}"]
        .map(|map| mapped(map, &["p", "q"], "0"))
}

#[test]
fn variables_are_matched_and_name_the_word_where_the_maps_differ() {
    let [x, y] = x_and_y();
    assert_eq!(counterexample(&x, &y).unwrap(), "cycle{x.0 & !y.0}");
    assert_eq!(counterexample(&x, &mapped("{'x': ['r']}", &["r"], "0")), None);
    assert_eq!(refusal(&x, &y), "");
    assert!(accepts(&x, "cycle{x}") && accepts(&x, "cycle{p}") && !accepts(&y, "cycle{!y.0}"));
}

#[test]
fn maps_that_agree_leave_the_names_alone() {
    let [x, _] = x_and_y();
    let y = mapped("{\"y\": [\"q\",], 'z': [], 'unused': ['r'],}", &["q"], "0");
    assert_eq!(counterexample(&x, &y).unwrap(), "cycle{p & !q}");
}

#[test]
fn the_tracks_of_a_variable_are_matched_in_order() {
    let low = mapped("{'x': ['p', 'q']}", &["p", "q"], "0");
    assert_eq!(counterexample(&low, &mapped("{'x': ['q', 'p']}", &["p", "q"], "1")), None);
    assert!(counterexample(&low, &mapped("{'x': ['q', 'p']}", &["p", "q"], "0")).is_some());
}

#[test]
fn one_name_for_different_things_is_not_matched() {
    let x = mapped("{'x': ['p']}", &["p"], "0");
    assert!(counterexample(&x, &mapped("{'y': ['p']}", &["p"], "0")).is_some());
    let stray = mapped("{'y': ['q']}", &["p"], "0");
    assert_eq!(counterexample(&x, &stray).unwrap(), "cycle{x.0 & !p}");
    assert!(refusal(&x, &stray).contains("`p` belongs to a variable in A but to none in B"));
    let [a, b] = ["{'x': ['p']}", "{'x': ['q']}"].map(|map| mapped(map, &["free"], "0"));
    assert_eq!(counterexample(&a, &b), None);
}

#[test]
fn a_file_without_a_map_is_matched_by_name_or_by_variable() {
    let [x, _] = x_and_y();
    assert_eq!(counterexample(&x, &always(&["p"], "0")), None);
    assert!(refusal(&always(&["p"], "0"), &x).contains("B has a `VAR_MAP:` but A has none"));
    assert_equivalent(&always(&["x"], "0"), &x);
    assert_eq!(refusal(&x, &always(&["x"], "0")), "");
    assert_eq!(counterexample(&x, &always(&["y"], "0")).unwrap(), "cycle{p & !y}");
}

#[test]
fn maps_that_cannot_be_matched_are_refused() {
    let x = mapped("{'x': ['p']}", &["p"], "0");
    for (other, cause) in [
        (mapped("{'x': ['p', 'q']}", &["p"], "0"), "`x` has 1 propositions in A but 2 in B"),
        (mapped("{'x': ['q'], 'y': ['q']}", &["q"], "0"), "`q` stands twice"),
        (mapped("{'x': ['q']}", &["x.0"], "0"), "`x.0` is named like a variable's track"),
    ] {
        let error = check(&x, &other, &Options::new()).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
        assert_equivalent(&other, &other);
    }
}

#[test]
fn positions_overrule_the_maps_only_if_that_is_allowed() {
    let ([x, y], options) =
        (x_and_y(), Options::new().match_propositions(MatchPropositions::ByPosition));
    let error = check(&x, &y, &options).unwrap_err();
    assert!(error.to_string().contains("against their `VAR_MAP:`"));
    assert!(check(&x, &x, &options).unwrap().is_included());
    assert!(check(&x, &y, &options.allow(inclusion::Allow::ALL)).unwrap().is_included());
}

#[test]
fn the_map_survives_conversions_and_operations() {
    let ([x, y], options) = (x_and_y(), Options::new());
    let stored = |result: Automaton| converted(&result, Format::Hoa);
    assert!(x.to_string().starts_with("HOA: v1\n"));
    assert_equivalent(&stored(y.clone()), &mapped("{'y': ['r']}", &["r"], "0"));
    assert!(counterexample(&stored(reduce(&x, &options).unwrap()), &y).is_some());
    let not_y = stored(complement(&y, &options).unwrap());
    let rest = stored(difference(&x, &y, &options).unwrap());
    assert!(!empty(&rest, &options).unwrap().is_included());
    assert_eq!((counterexample(&rest, &x), counterexample(&rest, &not_y)), (None, None));
    assert!(converted(&x, Format::Ba).alphabet().iter().all(|letter| letter.contains("x.0")));
}

#[test]
fn a_stored_map_is_read() {
    let stored = read("tests/library/written/var-map.hoa");
    assert_equivalent(
        &stored,
        &mapped("{'x': ['a', 'b'], 'y': ['c']}", &["a", "b", "c"], "0 & !1 & 2"),
    );
}

#[test]
fn names_are_python_strings() {
    let primed = mapped(r#"{"x'": ['p'], '\x41\u00e9\'': ['q']}"#, &["p", "q"], "0 & 1");
    assert!(accepts(&primed, "cycle{\"x'\" & \"Aé'\"}"));
}

#[test]
fn a_malformed_map_or_header_is_an_error() {
    for map in
        ["", "{'x': 'p'}", "{'x': ['p']", "{'x: ['p']}", "{'x': [], 'x': []}", r"{'\x4': []}"]
    {
        let text = always_text(&format!("VAR_MAP: {map}"), &["p"], "", "0");
        assert!(format!("{:#}", text.parse::<Automaton>().unwrap_err()).contains("Pecan writes"));
    }
    for values in [r#""x" "p""#, r#""x" 2 "p""#, r#"1 "p""#, r#""x" 0 "x" 0"#] {
        let text = always_text("", &["p"], &format!("var-map: {values}"), "0");
        let error = text.parse::<Automaton>().unwrap_err();
        assert!(error.to_string().contains("`var-map:` does not fit"), "{values}");
    }
}
