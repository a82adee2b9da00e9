//! TLSF against formulas that were worked out from its definitions.

use inclusion::{Error, ErrorKind, Ltl, Options, Reader};

/// The sections are on line 5.
fn file(info: &str, global: &str, sections: &str) -> String {
    format!(
        "INFO {{ TITLE: \"t\" DESCRIPTION: \"d\" {info} }}\nGLOBAL {{ PARAMETERS {{ n = 3; }}\nDEFINITIONS {{ {global} }} }}\n\
        MAIN {{ INPUTS {{ a; b; r[n]; }} OUTPUTS {{ x; y; g[n]; }}\n{sections} }}"
    )
}

fn guarantee(global: &str, statement: &str) -> String {
    file("SEMANTICS: Mealy TARGET: Mealy", global, &format!("GUARANTEE {{ {statement}; }}"))
}

#[track_caller]
fn assert_means(text: &str, expected: &str) {
    assert_equivalent(&text.parse().unwrap_or_else(|error| panic!("{error:#}")), expected);
}

#[track_caller]
fn assert_equivalent(formula: &Ltl, expected: &str) {
    let outcome =
        inclusion::equivalent(formula, &expected.parse::<Ltl>().unwrap(), &Options::new()).unwrap();
    assert!(outcome.is_included(), "{formula} is not {expected}");
}

#[test]
fn the_sections_under_each_semantics_and_target() {
    let sections = "INITIALLY { a } PRESET { x } REQUIRE { b -> X a } ASSERT { y -> b; x || y } ASSUME { G F r[0] } GUARANTEE { F g[0] }";
    let standard =
        "<a> -> [x] & (G(<b> -> X <a>) & GF <r_0> -> G(([y] -> <b>) & ([x] | [y])) & F [g_0])";
    let strict = "<a> -> [x] & ((([y] -> <b>) & ([x] | [y])) W !(<b> -> X <a>)) & (G(<b> -> X <a>) & GF <r_0> -> F [g_0])";
    for (semantics, target, input, output) in [
        ("Mealy", "Mealy", "", ""),
        ("Moore", "Moore", "", ""),
        ("Moore", "Mealy", "X ", ""),
        ("Mealy", "Moore", "", "X "),
    ] {
        for (variant, expected) in [("", standard), (",Strict", strict)] {
            let as_written = expected.replace("->", "→");
            let expected =
                as_written.replace('<', &format!("({input}")).replace('[', &format!("({output}"));
            let text =
                file(&format!("SEMANTICS: {semantics}{variant} TARGET: {target}"), "", sections);
            let converted = Reader::new(text.as_bytes()).convert_to_target(true).ltl().unwrap();
            assert_equivalent(&converted, &expected.replace(['>', ']'], ")"));
            assert_means(&text, &as_written.replace(['<', '['], "(").replace(['>', ']'], ")"));
        }
    }
}

#[test]
fn expressions() {
    for (statement, expected) in [
        ("a -> b U x && y || a", "(a -> b) U ((x & y) | a)"),
        ("a W b U x R y", "((a W b) U x) R y"),
        ("NOT a AND b IMPLIES x EQUIV y", "(!a & b) -> (x <-> y)"),
        ("X[n - 1] a && F[1:2] b && G[0:1] x", "XX a & (X b | XX b) & x & X x"),
        ("&&[0 <= i < n] (r[i] -> g[(i + 1) % n])", "(r_0 -> g_1) & (r_1 -> g_2) & (r_2 -> g_0)"),
        ("||[0 < i <= 2, j IN {0, i}] (r[i] && g[j])", "r_1 & (g_0 | g_1) | r_2 & (g_0 | g_2)"),
        ("&&[i IN {0, 2 .. 5} (*) {1, 2, 4} (\\) {4}] g[i]", "g_2"),
        ("g[SUM[0 <= i < n] i - SIZEOF r] && r[|{1, 1, 2}|] && r[MAX {0, 1}]", "g_0 & r_2 & r_1"),
        ("||[i IN {}] a || x", "x"),
        ("r == g", "(r_0 <-> g_0) & (r_1 <-> g_1) & (r_2 <-> g_2)"),
        ("a /* b */ // x\n", "a"),
    ] {
        assert_means(&guarantee("", statement), expected);
    }
}

#[test]
fn definitions() {
    for (global, statement, expected) in [
        (
            "later(f, k) = k == 0 : f otherwise : X later(f, k - 1);",
            "later(a U x, n)",
            "XXX(a U x)",
        ),
        ("last = n - 1; any(bus) = ||[0 <= i <= last] bus[i];", "G any(g)", "G(g_0 | g_1 | g_2)"),
        ("weak(f) = f ~ p U q : p W q otherwise : !f;", "weak(a U x) && weak(y)", "(a W x) & !y"),
        (
            "enum Side = LEFT: 00* RIGHT: 11*, 011;",
            "g == RIGHT && r != LEFT",
            "(g_0 & g_1 | g_1 & g_2) & (r_0 | r_1)",
        ),
    ] {
        assert_means(&guarantee(global, statement), expected);
    }
    let typed = "INPUTS { Side s; } OUTPUTS { Side t; } GUARANTEE { F(t == LEFT) }";
    let text = file("SEMANTICS: Mealy TARGET: Mealy", "enum Side = LEFT: 00 RIGHT: 1*;", typed);
    assert_means(&text, "G(s_0 | !s_1) -> G(t_0 | !t_1) & F(!t_0 & !t_1)");
}

fn with_n(text: &str, n: i64) -> Result<Ltl, Error> {
    Reader::new(text.as_bytes()).parameter("n", n).ltl()
}

#[test]
fn a_violation_names_its_statement() {
    let text =
        file("SEMANTICS: Mealy TARGET: Mealy", "", "ASSERT { x;\n&&[0 <= i < n] /* all */ g[i] }");
    let a: Ltl = "G(x & g_0 & g_1 & g_2)".parse().unwrap();
    assert!(
        inclusion::check(&a, &with_n(&text, 3).unwrap(), &Options::new()).unwrap().is_included()
    );
    let outcome = inclusion::check(&a, &with_n(&text, 4).unwrap(), &Options::new()).unwrap();
    let guarantee = outcome.violated_guarantee().unwrap();
    assert_eq!((guarantee.line, &guarantee.text[..]), (6, "&&[0 <= i < n] g[i]"));
    assert_eq!(outcome.violated_conjunct(), Some("G g_3"));
}

#[test]
fn what_cannot_be_read_is_refused_at_its_line() {
    let deep = format!("{}a", "(".repeat(100_000));
    for (global, statement, kind, line, cause) in [
        ("f(k) = f(k + 1);", "f(0)", ErrorKind::Limit, 3, "recurse for ever"),
        (
            "f(k) = k == 0 : a otherwise : f(k - 1) U f(k - 1);",
            "f(99)",
            ErrorKind::Limit,
            3,
            "limit",
        ),
        ("", "&&[0 <= i < 9999999999] a", ErrorKind::Limit, 5, "limit"),
        ("", &deep, ErrorKind::Limit, 5, "limit"),
        ("", "X[!] a", ErrorKind::Unsupported, 5, "finite traces"),
        ("", "Y a", ErrorKind::Unsupported, 5, "past operator"),
        ("", "c", ErrorKind::Invalid, 5, "`c` is not defined"),
        ("", "r[n]", ErrorKind::Invalid, 5, "index 3"),
        ("", "G r", ErrorKind::Invalid, 5, "found a bus"),
        ("", "r[1 / 0]", ErrorKind::Invalid, 5, "zero"),
        ("", "a b", ErrorKind::Invalid, 5, "an operator or `;`"),
        ("f(k) = k > 0 : a;", "f(0)", ErrorKind::Invalid, 5, "no case"),
        ("x = 1;", "a", ErrorKind::Invalid, 4, "defined twice"),
    ] {
        let error = guarantee(global, statement).parse::<Ltl>().unwrap_err();
        assert!(
            (error.kind(), error.line()) == (kind, Some(line))
                && format!("{error:#}").contains(cause),
            "{error:#}"
        );
    }
    let error = file("SEMANTICS: Finite,Mealy TARGET: Mealy", "", "").parse::<Ltl>().unwrap_err();
    assert!(error.kind() == ErrorKind::Unsupported && error.to_string().contains("finite traces"));
    assert_eq!(with_n(&guarantee("", "a"), i64::MAX).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn under_strict_semantics_the_assertion_that_fails_before_the_release_is_blamed() {
    let sections = "REQUIRE { a }\nASSERT { x;\ny && g[0] }\nGUARANTEE { F g[1] }";
    let strict: Ltl = file("SEMANTICS: Mealy,Strict TARGET: Mealy", "", sections).parse().unwrap();
    assert_eq!(strict.to_string().matches(" W ").count(), 1);
    for (behaviour, conjunct, line) in [
        ("G a & G(x & y) & g_0 & X !g_0", "g_0", 7),
        ("G a & G(x & y & g_0 & !g_1)", "F g_1", 8),
        ("G a & !x", "x", 6),
    ] {
        let outcome =
            inclusion::check(&behaviour.parse::<Ltl>().unwrap(), &strict, &Options::new()).unwrap();
        assert_eq!(outcome.violated_conjunct(), Some(conjunct));
        assert_eq!(outcome.violated_guarantee().unwrap().line, line);
    }
}

#[test]
fn a_set_is_held_to_the_memory_budget_before_it_is_listed() {
    let read = |last: usize| {
        let text = guarantee("", &format!("&&[i IN {{0,1..{last}}}] x"));
        let budget = inclusion::Budget::new().memory(1 << 20);
        Reader::new(text.as_bytes()).budget(budget).ltl().unwrap_err().kind()
    };
    assert_eq!(read(5_000_000), ErrorKind::Stopped(inclusion::Reason::Memory));
    assert_eq!(read(19_000_000), ErrorKind::Limit);
}
