//! `inclusion batch`.

use crate::{ROOT, Shell, json_lines};

fn lines_of(text: &str) -> Vec<u64> {
    let mut lines: Vec<u64> =
        json_lines(text).iter().map(|record| record["line"].as_u64().unwrap()).collect();
    lines.sort_unstable();
    lines
}

#[test]
fn shards_give_each_case_once_and_as_expected() {
    let ran = Shell::new().run(&format!("set -e; for i in 1 2 3; do inclusion batch '{ROOT}/tests/cases/pairs.tsv' --json --shard $i/3; done"));
    assert_eq!((ran.code, ran.err.as_str()), (0, ""));
    assert_eq!(lines_of(&ran.out), Vec::from_iter(1..=48));
}

#[test]
fn tables_are_read_as_spreadsheets_save_them() {
    let shell = Shell::new();
    let table = "A\tB\tverdict\t\r\n\"# a, remark\"\t\t\r\n\t\t\r\n\"arbiter.hoa\"\t response.hoa \tIncluded\t\"a \"\"note\"\"\"\r\nlazy-arbiter.hoa\tresponse.hoa\tnot included\r\nreader.ba\tcloses.ba";
    let utf16: Vec<u8> =
        format!("\u{feff}{table}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for content in [
        table.into(),
        utf16,
        table.replace('\t', ";").into(),
        table.replace('\t', ",").replace("\r\n", "\r").into(),
    ] {
        shell.write("saved.tsv", content);
        let ran = shell.run("cd examples; inclusion batch ../saved.tsv --json");
        assert_eq!((ran.code, lines_of(&ran.out)), (0, vec![4, 5, 6]), "{ran:?}");
    }
    for (content, cause) in [
        ("a.hoa\tb.hoa\n\na.hoa\tb.hoa\tincludd\n", "bad.tsv:3"),
        ("a.hoa b.hoa\n", "two file names"),
        ("# nothing\n", "no pairs"),
    ] {
        shell.write("bad.tsv", content);
        shell.refuses("inclusion batch bad.tsv", cause);
    }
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
    assert!(cases[0].first_element_child().unwrap().text().unwrap().contains("\"<&\\\"\n\""));
}

#[test]
fn an_interrupted_batch_resumes_where_it_stopped() {
    let shell = Shell::new();
    shell.write("slow.tsv", "arbiter.hoa\tresponse.hoa\narbiter.hoa\tresponse.hoa\nslow.hoa\tresponse.hoa\nreader.ba\tcloses.ba\n");
    // Opening the pipe returns once the third pair has begun, and that pair then waits for ever.
    let ran = shell.run("mkfifo slow.hoa; inclusion batch slow.tsv -j1 --resume done.jsonl --junit report.xml & exec 3> slow.hoa; kill -INT $!; wait $!");
    assert!(ran.code == 3 && ran.out.contains("2 as expected, 2 not run"), "{ran:?}");
    assert!(shell.run("cat report.xml").out.contains("skipped=\"2\""));
    let ran = shell.run("rm slow.hoa; cp arbiter.hoa slow.hoa; printf '{\"line\":3,\"a' >> done.jsonl; inclusion batch slow.tsv --json --resume done.jsonl");
    assert_eq!((ran.code, lines_of(&ran.out)), (0, vec![3, 4]));
    assert_eq!(lines_of(&shell.run("cat done.jsonl").out), [1, 2, 3, 4]);
    shell.refuses("inclusion batch slow.tsv --resume arbiter.hoa", "not a result");
}

/// Users keep these files, so this line must stay readable as it stands.
#[test]
fn a_stored_journal_is_read() {
    let shell = Shell::new();
    shell.write("one.tsv", "gone.hoa\tresponse.hoa\tnot-included\n");
    let line = r#"{"line":1,"a":"gone.hoa","b":"response.hoa","expected":"not-included","verdict":"not-included","ok":true,"counterexample":{"prefix":[],"cycle":["a"],"word":"cycle{a}"},"reason":null,"engine":"mix","stats":{"seconds":0.001,"product_states":1,"macrostates":1,"peak_memory":800}}"#;
    shell.write("stored.jsonl", format!("{line}\n"));
    shell.expect("inclusion batch one.tsv --json --resume stored.jsonl", 0, "");
}
