//! The listing, the JSON lines and the JUnit report.

use crate::{Shell, json_lines};

/// The `name` and the text of each test case in `report.xml`.
fn test_cases(shell: &Shell) -> Vec<(String, String)> {
    let xml = shell.run("cat report.xml").out;
    let report = roxmltree::Document::parse(&xml).unwrap();
    let cases = report.descendants().filter(|node| node.has_tag_name("testcase"));
    let name_and_text = |case: roxmltree::Node| {
        let text: String = case.children().filter_map(|child| child.text()).collect();
        (case.attribute("name").unwrap().to_owned(), text.trim().to_owned())
    };
    cases.map(name_and_text).collect()
}

#[test]
fn each_failure_costs_its_own_pair_and_shows_in_junit() {
    let shell = Shell::new();
    shell.write_hard();
    let odd = "a\"\\<&\n\u{1}.hoa";
    shell.write(
        odd,
        "HOA: v1 Start: 0 AP: 1 \"<&\\\"\n\" Acceptance: 0 t --BODY-- State: 0 [0] 0 --END--",
    );
    shell.write("mixed.tsv", format!("\"{}\"\tsettles.hoa\tincluded\nmissing.hoa\tsettles.hoa\nsettles.hoa\thard.hoa\narbiter.hoa\tresponse.hoa\n", odd.replace('"', "\"\"")));
    let ran = shell.run("inclusion batch mixed.tsv --engine slice --memory 8M --junit report.xml");
    assert!(
        ran.code == 1
            && ran
                .out
                .contains("4 pairs: 1 as expected, 1 not as expected, 1 unknown, 1 with errors"),
        "{ran:?}"
    );
    let xml = shell.run("cat report.xml").out;
    let report = roxmltree::Document::parse(&xml).unwrap();
    let cases: Vec<_> = report.descendants().filter(|node| node.has_tag_name("testcase")).collect();
    let faults: Vec<_> = cases
        .iter()
        .map(|case| case.first_element_child().map(|fault| fault.tag_name().name()))
        .collect();
    assert_eq!(faults, [Some("failure"), Some("error"), Some("error"), None]);
    assert_eq!(cases[0].attribute("name"), Some("a\"\\<&\\n\\u{1}.hoa in settles.hoa"));
    assert!(cases[0].first_element_child().unwrap().text().unwrap().contains("\"<&\\\"\\"));
}

#[test]
fn a_failed_pair_shows_its_counterexample_also_when_resumed() {
    let shell = Shell::new();
    shell.write("one.tsv", "lazy-arbiter.hoa\tresponse.hoa\tincluded\n");
    for _ in 0..2 {
        let ran = shell.run("inclusion batch one.tsv --resume done.jsonl");
        let lines: Vec<&str> = ran.out.lines().collect();
        assert_eq!(
            (ran.code, lines[0]),
            (1, "FAILED line 1: lazy-arbiter.hoa response.hoa: not included, expected included")
        );
        let word = lines[1].strip_prefix("  counterexample: ").unwrap();
        shell.expect(&format!("inclusion accepts lazy-arbiter.hoa '{word}'"), 0, "accepted\n");
        shell.expect(&format!("inclusion accepts response.hoa '{word}'"), 1, "rejected\n");
    }
}

#[test]
fn warnings_reach_every_output() {
    let shell = Shell::new();
    shell.write("warned.hoa", crate::WARNED);
    shell.write("one.tsv", "warned.hoa\tsettles.hoa\t?\n");
    let warning = "counter-strategy";
    for _ in 0..2 {
        let ran = shell.run("inclusion batch one.tsv --junit report.xml --resume done.jsonl");
        assert!(ran.code == 0 && ran.err.starts_with("warning: line 1: "), "{ran:?}");
        assert!(ran.err.contains(warning) && test_cases(&shell)[0].1.contains(warning), "{ran:?}");
    }
    let lines = json_lines(&shell.run("inclusion batch one.tsv --json --quiet").out);
    assert!(lines[0]["warnings"][0].as_str().unwrap().contains(warning));
    assert_eq!(shell.run("inclusion batch one.tsv --quiet").err, "");
}

#[test]
fn junit_names_are_unique() {
    let shell = Shell::new();
    shell.write(
        "same.tsv",
        "a.x\tb.x\na.x\tb.x\na.x\tb.x (2)\na.x\tb.x\nc.x in d.x\te.x\nc.x\td.x in e.x\n",
    );
    shell.run("inclusion batch same.tsv --junit report.xml");
    let names: Vec<String> = test_cases(&shell).into_iter().map(|(name, _)| name).collect();
    let numbered = ["a.x in b.x", "a.x in b.x (3)", "a.x in b.x (2)", "a.x in b.x (4)"];
    assert_eq!(names[..4], numbered);
    assert_eq!(names[4..], ["c.x in d.x in e.x", "c.x in d.x in e.x (2)"]);
}

#[test]
fn a_closed_output_ends_the_batch() {
    let shell = Shell::new();
    shell.write("two.tsv", "arbiter.hoa\tresponse.hoa\nslow.hoa\tresponse.hoa\n");
    // The second pair would wait for ever. The output is a pipe whose only reader has closed it.
    let ran = shell.run(
        "mkfifo slow.hoa out; exec 3<> out 4> out 3<&-
         inclusion batch two.tsv -j1 --json --junit report.xml >&4",
    );
    assert_eq!((ran.code, ran.err.as_str()), (3, ""));
    assert!(shell.run("cat report.xml").out.contains("errors=\"1\""));
}

#[test]
fn a_bad_automaton_after_good_ones_is_an_error() {
    let shell = Shell::new();
    shell.write("one.tsv", "stream.hoa\tresponse.hoa\n");
    for good in ["arbiter.hoa", "lazy-arbiter.hoa"] {
        let ran = shell.run(&format!(
            "(cat {good} {good}; echo 'HOA: v1 States: x') > stream.hoa; inclusion batch one.tsv --json"
        ));
        assert_eq!((ran.code, &json_lines(&ran.out)[0]["verdict"]), (1, &"error".into()));
    }
}

#[test]
fn no_control_character_is_printed_raw() {
    let shell = Shell::new();
    let odd = "\u{1b}[2J\u{7}\u{7f}\u{9b}";
    shell.write(
        "odd.hoa",
        format!("HOA: v1 Start: 0 AP: 1 \"{odd}\" Acceptance: 0 t --BODY-- State: 0 [0] 0 --END--"),
    );
    shell.write("bad.hoa", format!("HOA: v1 {odd}"));
    shell.write("odd.tsv", format!("odd.hoa\tsettles.hoa\tincluded\nbad.hoa\todd.hoa\n{odd}.hoa\todd.hoa\nold.hoa\told.hoa\tincluded\n"));
    shell.write("bad.tsv", format!("a.hoa\tb.hoa\t{odd}\n"));
    let word = serde_json::json!({ "prefix": [], "cycle": [], "word": odd });
    let details =
        format!("\"counterexample\":{word},\"reason\":{0},\"warnings\":[{0}]", word["word"]);
    shell.write("old.jsonl", format!(r#"{{"line":4,"a":"old.hoa","b":"old.hoa","verdict":"not-included","ok":false,{details}}}"#));
    let ran = shell.run(
        "inclusion batch odd.tsv -v --junit report.xml --resume old.jsonl; cat report.xml; tail -n +2 old.jsonl
         inclusion batch odd.tsv --json; inclusion batch bad.tsv",
    );
    assert_eq!(ran.out.matches("FAILED").count(), 4, "{ran:?}");
    assert!(!(ran.out + &ran.err).contains(|c: char| c.is_control() && c != '\n'));
}
