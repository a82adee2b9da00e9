//! Rows that ask for equivalence, and for the properties of a model.

use crate::{AS_CURRENT, ROOT, Shell, json_lines, matches};

const TABLE: &str = "response.hoa\tresponse.dra\tequivalent
arbiter.hoa\tresponse.hoa\tnot-equivalent
arbiter.hoa\tresponse.hoa\tincluded
check\tmutex.smv\tnot-included: progress
";

#[test]
fn one_table_asks_several_questions_and_resumes_them() {
    let shell = Shell::new();
    shell.write("t.tsv", TABLE);
    let resume = "inclusion batch t.tsv --resume j.jsonl";
    let sample = format!("{ROOT}/tests/command/batch/journals/version-2-questions.jsonl");
    shell.expect_each(&[
        ("inclusion batch t.tsv --vacuity -q --junit r.xml", 0, "...4 pairs: 4 as expected..."),
        (
            "grep -o 'testcase name=\"[^\"]*' r.xml | cut -d '\"' -f 2",
            0,
            "response.hoa equivalent to response.dra\n...\nmutex.smv: exclusion\nmutex.smv: progress\n",
        ),
        ("tr '\\t' , < t.tsv > t.csv; inclusion batch t.csv", 0, "4 pairs: 4 as expected..."),
        (&format!("{AS_CURRENT} '{sample}' > j.jsonl"), 0, ""),
        (resume, 0, "4 pairs, 4 of them from an earlier run: 4 as expected..."),
        (&format!("echo >> mutex.smv; {resume}"), 0, "4 pairs, 3 of them from an earlier run: 4 as..."),
    ]);
}

#[test]
fn a_stored_inclusion_does_not_answer_for_equivalence() {
    let shell = Shell::new();
    shell.write("t.tsv", "arbiter.hoa\tresponse.hoa\tincluded\n");
    shell.run("inclusion batch t.tsv --resume j.jsonl; sed -i.old s/included/equivalent/ t.tsv");
    let listing = "FAILED line 1: arbiter.hoa response.hoa: not equivalent, expected equivalent
  counterexample: ..., which only B accepts\n1 pairs: 0 as expected...";
    shell.expect_each(&[("inclusion batch t.tsv --resume j.jsonl", 1, listing)]);
    let lines = json_lines(&shell.run("cat j.jsonl").out);
    assert_eq!([&lines[1]["verdict"], &lines[1]["accepted_by"]], ["not-equivalent", "B"]);
}

#[test]
fn a_row_fails_unless_just_the_named_properties_do() {
    let shell = Shell::new();
    shell.write("two.ltl", "same: G(req -> F grant)\nother: G F grant\n");
    for (row, code, listing) in [
        ("check\tmutex.smv", 1, "...expected included\n  progress: not included\n...step ..."),
        ("Check\tmutex.smv\tnot-included", 2, "...as in `not-included: progress`..."),
        ("check\tmutex.smv\tnot-included: exclusion", 1, "...progress: not included...step ..."),
        ("check\tcredits.aag\tnot-included: b0, j0", 0, "1 pairs: 1 as expected..."),
        ("check\tarbiter.hoa", 1, "...only an SMV model or an AIGER circuit..."),
        ("response.hoa\ttwo.ltl\tnot-equivalent: other", 0, "1 pairs: 1 as expected..."),
        ("response.hoa\ttwo.ltl\tnot equivalent", 2, "...as in `not-equivalent: other`..."),
        ("response.hoa\ttwo.ltl\tnot-equivalent: same", 1, "...other: not equivalent..."),
    ] {
        shell.write("t.tsv", row);
        let ran = shell.run("inclusion batch t.tsv --trace");
        assert!(ran.code == code && matches(listing, &ran.out), "{row}: {ran:?}");
    }
}

#[test]
fn a_failure_that_the_row_does_not_name_has_its_trace_in_a_report() {
    let shell = Shell::new();
    shell.write("t.tsv", "lazy-arbiter.hoa\tarbiter.ltl\tnot-included: response\n");
    let report = shell.run("inclusion batch t.tsv --summary s.md > /dev/null; cat s.md").out;
    assert!(matches("...Failed: `...: prompt`...B rejects the word...", &report), "{report}");
}

#[test]
fn a_row_that_is_nearly_one_for_a_model_is_refused_with_the_right_form() {
    let shell = Shell::new();
    for (row, cause) in [
        ("mutex.smv", "`check`, a tab and a model"),
        ("mutex.smv\t\tincluded", "`check`, a tab and a model"),
        ("mutex.smv\tincluded", "`check`, a tab and a model"),
        ("check\tmutex.smv\tholds", "expected as `included`"),
        ("noninterference.hq\tpassword.smv\tequivalent", "`holds` or `violated`"),
    ] {
        shell.write("t.tsv", row);
        shell.refuses("inclusion batch t.tsv", cause);
    }
    shell.write("t.tsv", "check\tresponse.hoa\n");
    shell.expect_each(&[(
        "cp arbiter.hoa check; inclusion batch t.tsv",
        0,
        "1 pairs: 1 as expected...",
    )]);
}

#[test]
fn an_equivalence_is_certified_in_both_directions() {
    let shell = Shell::new();
    shell.write("t.tsv", TABLE);
    let batch = "inclusion batch t.tsv --certificates kept --resume j.jsonl";
    shell.expect_each(&[
        (batch, 1, "...a certificate cannot cover a model...3 as expected..."),
        (
            "inclusion verify response.hoa response.dra kept/1.cert.gz",
            0,
            "valid\nclaim: equivalent\n",
        ),
        (&format!("rm kept/1.cert.gz; {batch}"), 1, "...2 of them from an earlier run..."),
    ]);
}

#[test]
fn a_row_hides_its_own_names() {
    let shell = Shell::new();
    let rows = "round-robin.aag\tany-arbiter.aag --hide pick\n\
        -f G(a -> X b) & G(b -> c)\t-f G(a -> X c) --hide='b*'\tequivalent\n\
        priority.aag\tany-arbiter.aag\u{a0}--hide\u{a0}pick\tnot-included\narbiter.hoa\tresponse.hoa\n";
    shell.write("t.tsv", rows);
    shell.expect_each(&[
        ("inclusion batch t.tsv --summary s.md --vacuity -q", 0, "4 pairs: 4 as expected..."),
        ("grep -c 'not included, as expected' s.md", 0, "1\n"),
    ]);
    shell.write("t.tsv", "round-robin.aag\tany-arbiter.aag\t--hide pick\n");
    shell.refuses("inclusion batch t.tsv", "belongs at the end of the second cell");
}
