//! `hyper`, alone and in a batch.

use serde_json::json;

use crate::{AS_CURRENT, ROOT, Shell, json_lines};

const MODEL: &str =
    "MODULE main\nVAR n : 0..3; mode : {low, high}; H : boolean; r : array 0..1 of boolean;
DEFINE twice := 2 * n; other := mode = low ? high : low; ratio := 6 / n; both := {1, 2};\n";

fn with_model() -> Shell {
    let shell = Shell::new();
    shell.write("m.smv", MODEL);
    shell
}

fn command(property: &str) -> String {
    format!("inclusion hyper -f '{property}' m.smv")
}

#[test]
fn both_spellings_and_the_expressions_of_a_model_are_read() {
    let shell = with_model();
    for (property, verdict) in [
        ("forall A. exists B. G(n[A] = n[B] & mode[A] != mode[B])", "holds"),
        (r#"forall A . exists B . G({"n"_A = "n"_B} & !{"H"_A <-> "H"_B})"#, "holds"),
        ("Forall A. Exists B. G(n[A] < n[B])", "violated"),
        ("forall A. exists B. G(n[B] = next(n[A]))", "holds"),
        ("forall A. exists B. G(twice[A] = n[B])", "violated"),
        ("forall A. forall X. G(other[A] = mode[X] -> other[X] = mode[A])", "holds"),
        ("forall A. exists B. GF H[A] -> FG ~H[B] & G[0,2] (r[0][A] xor r[1][B]);", "holds"),
        (r#"exists A. forall B. G (n + 1)[A] > n[B] & "r[1]"_A"#, "holds"),
        ("exists A. forall B. exists C. G(n[A] + n[B] = n[C]) & F n[A] = 1", "violated"),
        ("forall A. exists B. forall C. G(n[B] >= n[C] & n[B] >= n[A])", "holds"),
    ] {
        shell.answers(&command(property), verdict);
    }
}

#[test]
fn circuits_and_automata_are_models_too() {
    let shell = with_model();
    for (arguments, verdict) in [
        ("'exists A. exists B. F(waiting[A] = 3 & n[B] = waiting[A])' credits.aag m.smv", "holds"),
        ("'forall A. exists B. G(n[B] = waiting[A])' credits.aag m.smv", "violated"),
        (
            "'forall A. exists B. G(req[A] = req[B] & grant[A] = grant[B])' arbiter.hoa response.hoa",
            "holds",
        ),
        (
            "'forall A. exists B. G(req[A] = req[B] & grant[A] = grant[B])' lazy-arbiter.hoa response.hoa",
            "violated",
        ),
    ] {
        shell.answers(&format!("inclusion hyper -f {arguments}"), verdict);
    }
}

#[test]
fn a_mistake_is_named_with_its_place() {
    let shell = with_model();
    for (body, cause) in [
        ("G(n[A] = n[C])", "p.hq:2:12: no quantifier binds the trace variable `C`"),
        (r#"G "H"_C"#, "p.hq:2:6: no quantifier binds the trace variable `C`"),
        ("G(n[A] = count[B])", "p.hq:2:10: m.smv has no `count`"),
        ("G(n[A] = n)", "p.hq:2:10: `n` has no trace variable"),
        ("G(n[A] = mode[B])", "the types do not fit"),
        ("G r[A]", "p.hq:2:3: `r` is an array"),
        ("G(both[A] = 1)", "`both` is a set"),
        ("G r[n[A]][B]", "inside an expression that has one already"),
        ("G(ratio[A] > 0)", "m.smv:3:"),
        ("G(6 / n[A] > 0)", "divides by zero"),
        ("H[A] -> H[B] -> H[A]", "add parentheses"),
        ("H[A] -> H[B] <-> H[A]", "add parentheses"),
        ("H[A] U H[B] U H[A]", "add parentheses"),
        ("G H[A] = H[B]", "add parentheses"),
        ("G exists C. H[C]", "all quantifiers must come at the beginning"),
        ("exists A. H[A]", "`A` is bound twice"),
        ("E t. G H[A][t]", "asynchronous HyperLTL is not read"),
        ("G(H[A]", "the input ends"),
    ] {
        shell.write("p.hq", format!("forall A. forall B.\n{body}\n"));
        shell.refuses("inclusion hyper p.hq m.smv", cause);
    }
    for (arguments, cause) in [
        (
            "noninterference.hq password.smv m.smv m.smv",
            "noninterference.hq: the property has 2 quantifiers, and gets 3 models",
        ),
        ("password.smv noninterference.hq", "the property comes first"),
        ("noninterference.hq", "<MODEL> is missing"),
        ("noninterference.hq reader.ba", "a model must be"),
        ("noninterference.hq password.smv --hide digit", "does not apply"),
    ] {
        shell.refuses(&format!("inclusion hyper {arguments}"), cause);
    }
}

#[test]
fn a_model_without_a_run_and_a_violation_that_stops_are_refused() {
    let shell = with_model();
    shell.write("none.smv", "MODULE main VAR n : 0..1; JUSTICE FALSE");
    for (arguments, verdict) in [
        ("'forall A. G n[A] = 2' none.smv", "holds"),
        ("'forall A. exists B. n[A] < 4 | n[B] = 0' m.smv none.smv", "violated"),
        ("'exists A. forall B. n[A] > 4' m.smv none.smv", "holds"),
    ] {
        shell.refuses_unless(
            &format!("inclusion hyper -f {arguments}"),
            "none.smv has no run",
            "empty",
            verdict,
        );
    }
    shell.write("m.smv", "MODULE main VAR n : 0..1; INIT n = 0 TRANS n = 0");
    shell.refuses_unless(
        &command("forall A. forall B. G(n[A] <= n[B])"),
        "[A.n = 1 & B.n = 0]",
        "dead-ends",
        "holds",
    );
}

#[test]
fn the_traces_are_a_table_json_a_waveform_and_a_report() {
    let shell = Shell::new();
    shell.write("m.smv", "MODULE main VAR n : 0..2; odd : boolean; INVAR odd = (n = 1)");
    let pair = command("exists A. exists B. n[A] = 0 & X G n[A] = 1 & G n[B] = 2");
    let table = "step  A           B\n   1  n = 0       n = 2\n----  the cycle starts here\n   2  n = 1, odd  n = 2";
    shell.expect(&format!("{pair} --vcd w.vcd"), 0, &format!("holds\nwitness:\n{table}\n"));
    shell.expect("grep -o 'module .* ' w.vcd", 0, "module counterexample \nmodule A \nmodule B \n");
    let line = json_lines(&shell.run(&format!("{pair} --json")).out).remove(0);
    let run = json!({
        "name": "A",
        "word": "n = 0 & !odd; cycle{n = 1 & odd}",
        "steps": [{"n": "0", "odd": false}, {"n": "1", "odd": true}],
    });
    assert_eq!((&line["verdict"], &line["traces"]["runs"][0]), (&json!("holds"), &run));
    assert_eq!(
        (&line["traces"]["cycle_start"], &line["traces"]["text"]),
        (&json!(2), &json!(table))
    );
    shell.expect_each(&[
        (
            "inclusion hyper noninterference.hq password.smv --junit r.xml",
            1,
            "violated\ncounterexample:\nstep  A...",
        ),
        ("grep -c '<failure message=\"violated\">step ' r.xml", 0, "1\n"),
        (
            "inclusion hyper noninterference.hq password.smv --timeout 0",
            3,
            "unknown\nreason: timeout...",
        ),
    ]);
}

const TABLE: &str = "noninterference.hq\tpassword-repaired.smv
noninterference.hq\tpassword.smv\tviolated
-f forall A. exists B. G(answer[A] = answer[B])\tpassword-repaired.smv, password.smv\tholds
";

#[test]
fn a_batch_has_rows_for_properties_and_resumes_them() {
    let shell = Shell::new();
    shell.write("t.tsv", TABLE);
    let resume = "inclusion batch t.tsv --resume j.jsonl";
    shell.expect_each(&[
        (&format!("{AS_CURRENT} '{ROOT}/tests/command/batch/journals/version-2-hyper.jsonl' > j.jsonl"), 0, ""),
        (resume, 0, "3 pairs, 3 of them from an earlier run: 3 as expected..."),
        (&format!("echo >> password.smv; {resume}"), 0, "3 pairs, 1 of them from an earlier run: 3 as expected..."),
        (
            "sed s/violated/holds/ t.tsv > u.tsv; inclusion batch u.tsv",
            1,
            "FAILED line 2: noninterference.hq password.smv: violated, expected holds\n  step  A...",
        ),
        ("inclusion batch t.tsv --certify", 1, "...a certificate cannot cover HyperLTL..."),
    ]);
    for (row, cause) in [
        ("password.smv\tnoninterference.hq", "belongs in the first cell"),
        ("noninterference.hq\tpassword.smv\tincluded", "`holds` or `violated`"),
    ] {
        shell.write("t.tsv", row);
        shell.refuses("inclusion batch t.tsv", cause);
    }
}
