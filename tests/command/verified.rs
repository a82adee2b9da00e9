//! The proved checker, whose path `.ci/run` puts into `INCLUSION_VERIFIED`.

use crate::{ROOT, Shell};

#[test]
#[ignore = "needs Lean"]
fn it_passes_the_stored_samples() {
    let (shell, written) = (Shell::new(), format!("'{ROOT}'/tests/library/written"));
    let formula =
        "G(req -> F grant) & (GF req -> GF grant) & (FG !grant -> (grant M true) | FG !req)";
    shell.expect(
        &format!("$INCLUSION_VERIFIED arbiter.hoa response.hoa {written}/version-1.cert"),
        0,
        "valid\nclaim: included\n",
    );
    shell.expect(
        &format!("$INCLUSION_VERIFIED response.hoa -f '{formula}' {written}/version-2.cert"),
        0,
        "valid\nclaim: equivalent\n",
    );
    let other_claim = format!(
        "$INCLUSION_VERIFIED --claim equivalent arbiter.hoa response.hoa {written}/version-1.cert"
    );
    assert_eq!(shell.run(&other_claim).code, 1);
    shell.answers(&other_claim.replace("equivalent", "included"), "valid");
    let joined = "arbiter.hoa -f 'G(req -> Fgrant)'";
    shell.expect(
        &format!("inclusion {joined} --certificate p && $INCLUSION_VERIFIED {joined} p"),
        0,
        "included\nvalid\nclaim: included\n",
    );
    shell.expect("$INCLUSION_VERIFIED --print -f 'GFa W b'", 0, "!(!!F !F \"a\" M !\"b\")\n");
}

#[test]
#[ignore = "needs Lean"]
fn it_prints_what_its_page_shows() {
    assert!(crate::documents::run_pages(Some("inclusion-verified")) > 0);
}

#[test]
#[ignore = "needs Lean"]
fn it_refuses_what_it_does_not_read() {
    let shell = Shell::new();
    let hoa = |header: &str, body: &str| {
        format!("HOA: v1\nAP: 1 \"a\" Acceptance: 1 Inf(0) {header}\n--BODY-- {body} --END--")
    };
    for (name, text, cause) in [
        ("a.hoa", hoa("Start: 0 & 1", ""), "a.hoa:2: alternating"),
        ("a.hoa", hoa("letters: \"x\" \"y\"", ""), "`letters:`"),
        ("a.hoa", hoa("Alphabet: 1 \"x\"", ""), "`Alphabet:`"),
        ("a.hoa", hoa("Acceptance: 0 t", ""), "not twice"),
        ("a.hoa", hoa("", "State: 0 [1] 0"), "a.hoa:3: 1 is out of range"),
        ("a.hoa", hoa("", "State: 0 [0] 0 0"), "expected an edge"),
        ("a.hoa", hoa("", "State: 0 0"), "one for each letter"),
        ("a.hoa", hoa("", "State: 0 State: 0"), "listed twice"),
        ("a.hoa", hoa("", "State: 2000000000"), "large numbers"),
        ("a.hoa", hoa("", &format!("State: 0 [{}0] 0", "!(".repeat(100_000))), "nested too deeply"),
        ("a.hoa", hoa("", "").repeat(2), "several automata"),
        ("a.never", "never { skip }".to_owned(), "`inclusion convert`"),
        ("a.ba", "x,0->1 // note".to_owned(), "comments"),
        ("a.ba", "x,0->1\nx,0".to_owned(), "cut short"),
        ("a.ba", hoa("name: \"a,b -> c\"", "").replace('\n', " "), "this is HOA"),
        ("a.ba", hoa("name: \"a,b -> c\"", ""), "this is HOA"),
        ("a.ba", "send(a,b),0->0".to_owned(), "unmatched bracket"),
        ("a.ba", "[0]\nx,[0]->[0]\n0".to_owned(), "`0` is in no transition"),
        ("a.hoa", hoa("", "State: 0 [0] 1"), "not listed"),
        ("a.hoa", hoa("States: 2", "State: 0"), "not listed"),
        ("a.ltl", "G(Req -> F Grant)".to_owned(), "`Grant` could be a name"),
        ("a.ltl", "Go".to_owned(), "`Go` could be a name"),
        ("a.ltl", "Fa & \"Fa\"".to_owned(), "`Fa` could be a name"),
        ("a.ltl", "a U b U c".to_owned(), "needs parentheses"),
        ("a.ltl", "\"n >= 1\" & \"n>=1\"".to_owned(), "spellings of one expression"),
        ("a.ltl", "F ff".to_owned(), "a constant in Owl"),
        ("a.ltl", "G a\nF b".to_owned(), "a.ltl:2: expected an operator"),
        ("a.ltl", "G \"\u{1b}\"".to_owned(), "control character"),
        ("a.ltl", "(".repeat(100_000), "nested too deeply"),
    ] {
        shell.write(name, text);
        shell.refuses(&format!("$INCLUSION_VERIFIED --print {name}"), cause);
    }
    shell.refuses("gzip arbiter.hoa; $INCLUSION_VERIFIED --print arbiter.hoa.gz", "gzip");
}

#[test]
#[ignore = "needs Lean"]
fn it_finds_an_order_that_suits_the_labels() {
    let (shell, names) = (Shell::new(), Vec::from_iter((0..48).map(|at| format!("\"p{at}\""))));
    let cube = Vec::from_iter((0..48).map(|at| at.to_string())).join("&");
    let equal = Vec::from_iter((0..24).map(|x| format!("({x}&{0} | !{x}&!{0})", x + 24))).join("&");
    let header = format!("HOA: v1 Start: 0 AP: 48 {} Acceptance: 0 t", names.join(" "));
    shell.write("a.hoa", format!("{header} --BODY-- State: 0 [{cube}] 0 [{equal}] 0 --END--"));
    shell.write("b.ltl", format!("G({} -> p47)", names[..47].join(" & ")));
    for b in ["a.hoa", "b.ltl"] {
        let line = format!(
            "inclusion a.hoa {b} --certificate proof && $INCLUSION_VERIFIED a.hoa {b} proof"
        );
        shell.expect(&line, 0, "included\nvalid\nclaim: included\n");
    }
}
