//! Lists of requirements, `--conjoin` and `--vacuity`.

use crate::{AS_CURRENT, ROOT, Shell, json_lines};

const VERDICTS: &str = "grep -v '^counterexample\\|^violates\\|^accepted by\\|^reason'";

#[test]
fn each_requirement_has_its_verdict_wherever_the_list_stands() {
    let shell = Shell::with_faults();
    shell.write("two.ltl", "safe: G a\nF !a\n");
    shell.write("one.ltl", "only: G a\n");
    for (words, out) in [
        (
            "always-a.hoa two.ltl",
            "safe: included\n2: not included\n2 requirements: 1 included, 1 not included",
        ),
        ("always-a.hoa one.ltl", "only: included\n1 requirement: 1 included"),
        (
            "always-a.hoa -f a --threads 1 -f 'x: X a'",
            "1: included\nx: included\n2 requirements: 2 included",
        ),
        ("-f 'G a' -f a -f 'X a'", "1: included\n2: included\n2 requirements: 2 included"),
        ("-f 'G a' -f a always-a.hoa", "1: included\n2: not included"),
        (
            "-q -f 'G Err & F Ack' two-lines.ltl",
            "1: not included\n2: included\n2 requirements: 1 included, 1 not included",
        ),
        (
            "one.ltl two.ltl",
            "safe: included\n2: not included\n2 requirements: 1 included, 1 not included",
        ),
        (
            "<(cat always-a.hoa always-a.hoa) one.ltl | grep only",
            "1: only: included\n2: only: included",
        ),
        ("equivalent always-a.hoa two.ltl | head -1", "safe: equivalent"),
        ("empty two.ltl", "safe: not empty\n2: not empty"),
        ("accepts two.ltl 'cycle{a}'", "safe: accepted\n2: rejected"),
        ("convert --to hoa two.ltl | inclusion - always-a.hoa", "1: included\n2: not included"),
        ("complement two.ltl | inclusion - always-a.hoa", "1: not included\n2: included"),
        ("empty --conjoin two.ltl", "empty\nconflict: safe, 2"),
        ("empty --conjoin -f 'F a' -f b", "not empty"),
        ("--conjoin -f a -f 'G(a -> X a)' two.ltl | head -1", "safe: included"),
        ("equivalent --conjoin -f 'a & b' -f \"$(printf 'a\\nb')\" -q", "equivalent"),
    ] {
        shell.expect(&format!("inclusion {words} | {VERDICTS}"), 0, &format!("{out}\n"));
    }
    let ran = shell.run("inclusion always-a.hoa two.ltl --json");
    let lines = json_lines(&ran.out);
    assert!(
        ran.code == 1
            && lines.len() == 2
            && lines[0]["requirement"] == "safe"
            && lines[1]["requirement"] == "2"
    );
    shell.refuses("inclusion two.ltl two.ltl", "with `--conjoin`");
    shell.refuses("inclusion explain two.ltl 'cycle{a}'", "`--conjoin` takes them together");
    shell.refuses("inclusion --conjoin -f a -f b -f c", "not clear which");
    shell.refuses("inclusion empty two.ltl --vacuity", "goes with");
}

#[test]
fn a_bad_line_is_reported_before_any_check() {
    let shell = Shell::with_faults();
    for (text, cause) in [
        ("G a\nF (a\nX a\n", "x.ltl:2:3: this `(` is never closed"),
        ("G(a ->\nF a\nX a\n", "x.ltl:1:7: the line ends before its formula"),
        ("one: G a\ntwo:\nthree: a\n", "x.ltl:2:5: the line ends before its formula"),
        ("G a\nF a\nlast: a $ b\n", "x.ltl:3:9: expected an operator"),
        ("G a &\nF a &\nX a\na\n", "x.ltl:4:1: expected an operator"),
        ("G proc:busy\nF a\n", "x.ltl:1:7: expected an operator"),
    ] {
        shell.write("x.ltl", text);
        shell.refuses("inclusion always-a.hoa x.ltl --junit report.xml", cause);
        shell.expect("grep -c '<error' report.xml", 0, "1\n");
    }
}

#[test]
fn lists_are_read_as_people_save_them() {
    let shell = Shell::with_faults();
    let plain = "# two\nREQ-1.2: G a\n\n/* and */ \"a: b\" :\tX a // last\n  the third:  F a";
    let utf16 =
        |text: &str| -> Vec<u8> { text.encode_utf16().flat_map(u16::to_le_bytes).collect() };
    for content in [
        plain.into(),
        format!("\u{feff}{}\r\n\r\n", plain.replace('\n', "\r\n")).into_bytes(),
        plain.replace('\n', "\r").into_bytes(),
        plain.replace(":  ", "\u{a0}:\u{a0}").into_bytes(),
        utf16(&format!("\u{feff}{plain}")),
    ] {
        shell.write("x.ltl", content);
        let out =
            "REQ-1.2: included\na: b: included\nthe third: included\n3 requirements: 3 included\n";
        shell.expect("gzip -kf x.ltl; inclusion always-a.hoa x.ltl.gz", 0, out);
    }
}

#[test]
fn a_repeated_name_or_an_idle_option_gets_a_warning() {
    let shell = Shell::with_faults();
    shell.write("x.ltl", "# two\nsame: G a\nsame: G(b -> a)\n");
    shell.warns("inclusion always-a.hoa x.ltl", "same: included", "so this is `same (2)`");
    shell.refuses("inclusion always-a.hoa -f x.ltl", "x.ltl");
    shell.warns("inclusion always-a.hoa always-a.hoa --vacuity", "included", "B is not a formula");
}

#[test]
fn a_hard_requirement_starves_no_other_and_costs_no_verdict() {
    let shell = Shell::with_faults();
    // The counter takes 2^24 steps to show that it is satisfiable.
    let counter = "$(grep -v '^#' counter.ltl | tr '\\n' ' ')";
    let list = format!("-f \"hard: !({counter})\" -f \"again: !({counter})\" -f 'easy: a | !a'");
    for threads in [1, 2] {
        let ran = shell.run(&format!(
            "inclusion universal {list} --timeout 1 --threads {threads} | {VERDICTS}"
        ));
        assert_eq!(ran.out, "hard: unknown\nagain: unknown\neasy: universal\n");
    }
    let ran = shell.run("inclusion --vacuity --timeout 2 counter.ltl -f '!b0 | !b1'");
    assert!(
        ran.code == 0 && ran.out.ends_with("vacuity: not finished, since a limit came first\n"),
        "{ran:?}"
    );
}

#[test]
fn a_batch_takes_formulas_and_lists() {
    let shell = Shell::new();
    shell.write(
        "t.tsv",
        "lazy-arbiter.hoa\tarbiter.ltl\tincluded\n-f G !req\t-f 'G(req -> F grant)'\tincluded\n",
    );
    let command = "inclusion batch t.tsv -j 1 --vacuity --junit r.xml --resume";
    let first = shell.run(&format!("{command} new.jsonl"));
    assert!(
        first.code == 1
            && first.out.contains("  prompt: not included\n")
            && !first.out.contains("idle"),
        "{first:?}"
    );
    assert!(first.out.contains("included\n  vacuous: F grant\n"), "{first:?}");
    shell.expect(
        &format!(
            "{AS_CURRENT} '{ROOT}'/tests/command/batch/journals/version-2-lists.jsonl > old.jsonl"
        ),
        0,
        "",
    );
    for journal in ["new.jsonl", "old.jsonl"] {
        let again = shell.run(&format!("{command} {journal}"));
        assert!(again.out.contains("2 of them from an earlier run"), "{again:?}");
        assert!(again.out.lines().take(7).eq(first.out.lines().take(7)), "{again:?}");
        shell.expect("grep -c '<testcase' r.xml; grep -c '<failure' r.xml", 0, "5\n2\n");
    }
}
