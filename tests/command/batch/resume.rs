//! `--resume`.

use super::lines_of;
use crate::{ROOT, Shell, json_lines};

const RESUME: &str = "inclusion batch one.tsv --resume done.jsonl --json";

/// A table of one pair, `a.hoa` in `b.hoa`, which holds.
fn shell_with_one_pair() -> Shell {
    let shell = Shell::new();
    shell.write("one.tsv", "a.hoa\tb.hoa\tincluded\n");
    shell.expect("cp arbiter.hoa a.hoa; cp response.hoa b.hoa", 0, "");
    shell
}

/// The exit code of `script`, and the verdicts of the pairs that it checked.
fn checks(shell: &Shell, script: &str) -> (i32, String) {
    let ran = shell.run(script);
    let lines = json_lines(&ran.out);
    let verdicts: Vec<&str> = lines.iter().map(|line| line["verdict"].as_str().unwrap()).collect();
    (ran.code, verdicts.join(" "))
}

/// Runs each step's script and then `RESUME` with its flags, which must check just those verdicts.
#[track_caller]
fn assert_steps(shell: &Shell, steps: &[(&str, &str, i32, &str)]) {
    for &(before, flags, code, verdicts) in steps {
        let script = format!("{before}\n{RESUME} {flags}");
        assert_eq!(checks(shell, &script), (code, verdicts.to_owned()), "{script}");
    }
}

#[test]
fn a_pair_is_checked_again_when_a_file_s_content_changes() {
    let steps = [
        ("", "", 0, "included"),
        ("touch a.hoa b.hoa", "", 0, ""),
        ("cp lazy-arbiter.hoa a.hoa", "", 1, "not-included"),
        ("", "", 1, ""),
        ("cp arbiter.hoa a.hoa", "", 0, ""),
        ("cp settles.hoa b.hoa", "", 1, "not-included"),
        ("cp response.hoa b.hoa; rm a.hoa", "", 1, "error"),
        // The size and the time of the first version.
        (
            "sed 's/& 1]/\\&!1]/' arbiter.hoa > a.hoa; touch -r arbiter.hoa a.hoa",
            "",
            1,
            "not-included",
        ),
    ];
    assert_steps(&shell_with_one_pair(), &steps);
}

#[test]
fn a_pair_is_checked_again_under_options_that_matter() {
    let steps = [
        ("", "", 0, "included"),
        ("", "--timeout 100 --memory 1G --threads 1 --jobs 3 --engine auto", 0, ""),
        ("", "--cross-check", 0, "included"),
        ("", "--engine safra", 0, "included"),
        ("", "--no-subsumption", 0, "included"),
        ("", "--match-aps position", 0, "included"),
        ("", "--tune opening-work=0", 0, "included"),
        ("", "--tune opening-work=0", 0, ""),
        ("", "--cross-check", 0, ""),
        ("sed -i.old 's/\"revision\":[0-9]*/\"revision\":0/' done.jsonl", "", 0, "included"),
    ];
    assert_steps(&shell_with_one_pair(), &steps);
}

#[test]
fn errors_and_unknowns_are_tried_again_unless_expected() {
    let steps = [
        ("", "--memory 1", 3, "unknown"),
        ("", "", 0, "included"),
        ("echo 'HOA: v1 States: x' > a.hoa", "", 1, "error"),
        ("", "", 1, "error"),
        ("printf 'a.hoa\\tb.hoa\\terror' > one.tsv", "", 0, ""),
        ("rm a.hoa", "", 0, "error"),
        ("", "", 0, ""),
        ("cp lazy-arbiter.hoa a.hoa", "", 1, "not-included"),
    ];
    assert_steps(&shell_with_one_pair(), &steps);
}

#[test]
fn unknowns_are_tried_after_the_pairs_that_were_never_checked() {
    let steps = [
        ("", "--memory 1", 3, "unknown"),
        ("printf 'lazy-arbiter.hoa\\tb.hoa\\t?' >> one.tsv", "-j1", 0, "not-included included"),
    ];
    assert_steps(&shell_with_one_pair(), &steps);
}

#[test]
fn a_pipe_is_left_to_the_check_and_never_resumed() {
    let steps = [
        ("", "", 0, "included"),
        ("rm a.hoa; mkfifo a.hoa; cat arbiter.hoa > a.hoa &", "", 0, "included"),
        ("cat lazy-arbiter.hoa > a.hoa &", "", 1, "not-included"),
        ("rm a.hoa; ln -s /dev/null a.hoa", "", 1, "error"),
    ];
    assert_steps(&shell_with_one_pair(), &steps);
}

#[test]
#[ignore = "needs pgrep"]
fn a_file_that_changes_during_its_check_leaves_no_fingerprint() {
    for change in ["cp lazy-arbiter.hoa a.hoa", "cp a.hoa same; mv same a.hoa"] {
        let shell = shell_with_one_pair();
        shell.needs("pgrep");
        // The check is held still while the file changes, and ends at its time limit.
        shell.write_hard();
        let ran = shell.run(&format!(
            "cp settles.hoa a.hoa; cp hard.hoa b.hoa; {RESUME} --engine slice --timeout 2 &
             until check=$(pgrep -P $!); do kill -0 $! || exit; done
             kill -STOP $check; {change}; kill -CONT $check; wait $!"
        ));
        let line = &json_lines(&ran.out)[0];
        assert!(line["fingerprint"].is_null(), "{ran:?}");
        assert!(line["warnings"].to_string().contains("changed while it was checked"), "{ran:?}");
    }
}

#[test]
fn journals_are_merged_in_any_order() {
    let shell = shell_with_one_pair();
    shell.run(
        "check() { inclusion batch one.tsv --json \"$@\"; }
         check > stale; sed 's/,\"warnings\".*/}/' stale > released
         cp lazy-arbiter.hoa a.hoa; check --memory 1 > unknown; check > right; head -c 50 right > torn",
    );
    let mut parts = ["stale", "released", "torn", "unknown", "right"];
    for turn in 0..2 * parts.len() {
        parts.rotate_left(1);
        if turn == parts.len() {
            parts.reverse();
        }
        let merge = format!("cat {} > done.jsonl", parts.join(" "));
        assert_steps(&shell, &[(&merge, "", 1, "")]);
    }
    assert_steps(&shell, &[("cat released unknown > done.jsonl", "", 1, "not-included")]);
}

#[test]
fn a_pair_that_the_table_has_twice_gets_a_line_for_each_row() {
    let shell = shell_with_one_pair();
    shell.write("one.tsv", "a.hoa\tb.hoa\tincluded\na.hoa\tb.hoa\tnot-included\n");
    assert_steps(
        &shell,
        &[("", "--shard 2/2", 1, "included"), ("", "", 1, "included"), ("", "", 1, "")],
    );
    assert_eq!(lines_of(&shell.run("cat done.jsonl").out), [1, 2]);
}

/// The journals in `journals/` are as their releases wrote them, and must never be changed.
fn resume_sample(journal: &str, filter: &str) -> crate::Ran {
    let script = format!(
        "mkdir kept; cd kept; cp '{ROOT}'/tests/command/batch/journals/* .
         {filter} {journal} > journal; inclusion batch pairs.tsv --resume journal"
    );
    Shell::new().run(&script)
}

#[test]
fn a_journal_of_version_one_opens_and_its_pairs_are_checked_again() {
    let ran = resume_sample("version-1.jsonl", "cat");
    assert!(ran.out.starts_with("4 pairs: 4 as expected") && ran.err.is_empty(), "{ran:?}");
}

#[test]
fn a_journal_of_version_two_opens_whole_and_counts_under_the_current_revision() {
    for (journal, answered) in [("version-2.jsonl", 3), ("version-2-traces.jsonl", 4)] {
        let ran = resume_sample(journal, "cat");
        assert!(ran.out.starts_with("4 pairs: 4 as expected") && ran.err.is_empty(), "{ran:?}");
        let ran = resume_sample(journal, crate::AS_CURRENT);
        let summary = format!("4 pairs, {answered} of them from an earlier run: 4 as expected");
        assert!(ran.out.starts_with(&summary) && ran.err.is_empty(), "{ran:?}");
    }
}

#[test]
fn a_journal_keeps_expected_failures_and_finite_runs() {
    let ran = Shell::new().run(&format!(
        "mkdir kept; cd kept; cp '{ROOT}'/tests/command/batch/journals/* .
         {} version-2-failures.jsonl > journal; inclusion batch failures.tsv --resume journal",
        crate::AS_CURRENT
    ));
    assert!(ran.out.contains("which violates G !err, in 1 step;"), "{ran:?}");
    assert!(ran.out.contains("2 of them from an earlier run: 1 as expected, 1 not"), "{ran:?}");
}

#[test]
fn a_line_of_version_one_does_not_answer_for_files_that_have_changed() {
    let shell = Shell::new();
    shell.write("one.tsv", "lazy-arbiter.hoa\tresponse.hoa\tincluded\n");
    shell.write("done.jsonl", r#"{"line":1,"a":"lazy-arbiter.hoa","b":"response.hoa","expected":"included","verdict":"included","ok":true,"counterexample":null,"reason":null,"engine":"mix","stats":{"seconds":0.001,"product_states":1,"macrostates":1,"peak_memory":800}}"#);
    assert_steps(&shell, &[("", "", 1, "not-included")]);
}
