//! Verdicts, exit codes and the streams.

use serde_json::json;

use crate::{Shell, json_lines};

const LAZY: &str = "counterexample: req & !grant; cycle{!req & !grant}\n";

#[test]
fn each_question_has_its_words_and_codes() {
    let shell = Shell::new();
    shell.expect("inclusion arbiter.hoa response.hoa", 0, "included\n");
    shell.expect("inclusion lazy-arbiter.hoa response.hoa", 1, &format!("not included\n{LAZY}"));
    shell.expect(
        "inclusion --cross-check equivalent response.never response.lbtt",
        0,
        "equivalent\n",
    );
    shell.expect(
        "inclusion equivalent response.hoa <(inclusion reduce response.hoa) --threads 1",
        0,
        "equivalent\n",
    );
    assert!(
        shell
            .run("inclusion equivalent arbiter.hoa response.hoa")
            .out
            .ends_with("accepted by: B\n")
    );
    shell.expect(
        "inclusion universal settles.hoa",
        1,
        "not universal\ncounterexample: cycle{!a}\n",
    );
    shell.expect("inclusion difference reader.ba closes.ba | inclusion empty -", 0, "empty\n");
    shell.expect("inclusion accepts settles.hoa 'cycle{a; !a}'", 1, "rejected\n");
    shell.expect("gzip < arbiter.hoa | inclusion - <(cat response.hoa)", 0, "included\n");
}

#[test]
fn errors_leave_standard_output_empty() {
    let shell = Shell::new();
    shell.refuses("inclusion missing.hoa response.hoa", "missing.hoa: cannot open");
    shell.refuses("inclusion arbiter.hoa 'GFa'", "LTL formula");
    shell.refuses("inclusion arbiter.hoa <(cat arbiter.hoa response.hoa)", "2 automata");
    shell.refuses("inclusion <(echo junk; cat arbiter.hoa) response.hoa", "junk");
    shell.refuses("inclusion - - < arbiter.hoa", "only one file");
    shell.refuses("inclusion --memory lots arbiter.hoa response.hoa", "512M");
    shell.refuses(
        "inclusion complement --engine ncb trap-infinite-ambiguity.B.hoa",
        "not finitely ambiguous",
    );
    shell.refuses("inclusion convert --to ba arbiter.hoa response.hoa", "-o A.ba -o B.ba");
    shell.refuses("inclusion lazy-arbiter.hoa response.hoa --dot nowhere/run.dot", "cannot write");
}

#[test]
fn a_stream_gets_numbered_verdicts_and_the_worst_code() {
    let shell = Shell::new();
    let check = "cat arbiter.hoa lazy-arbiter.hoa response.never | inclusion - response.hoa";
    shell.expect(check, 1, &format!("1: included\n2: not included\n{LAZY}3: included\n"));
    let lines = json_lines(&shell.run(&format!("{check} --json")).out);
    assert_eq!(
        (&lines[1]["index"], &lines[1]["verdict"], &lines[1]["engine"]),
        (&json!(2), &json!("not-included"), &json!("mix"))
    );
    assert_eq!(
        lines[1]["counterexample"],
        json!({"prefix": ["req & !grant"], "cycle": ["!req & !grant"], "word": "req & !grant; cycle{!req & !grant}"})
    );
    assert!(
        lines[2]["counterexample"].is_null()
            && lines[2]["stats"]["product_states"].as_u64() > Some(0)
    );
}

#[test]
fn warnings_go_to_standard_error_unless_quiet() {
    let shell = Shell::new();
    shell.write("warned.hoa", crate::WARNED);
    shell.warns("inclusion warned.hoa settles.hoa", "not included", "counter-strategy");
    assert_eq!(shell.run("inclusion -q warned.hoa settles.hoa").err, "");
}

#[test]
fn limits_and_ctrl_c_give_unknown() {
    let shell = Shell::new();
    shell.write_hard();
    let timeout = "unknown\nreason: timeout: the time limit was reached\n";
    shell.expect("inclusion universal --engine slice --timeout 0.05 hard.hoa", 3, timeout);
    shell.expect(
        "inclusion universal --engine slice --memory 8M hard.hoa",
        3,
        "unknown\nreason: memory: the memory limit was reached\n",
    );
    shell.expect("mkfifo silent; inclusion --timeout 0.05 silent hard.hoa", 3, timeout);
    shell.expect("inclusion classify --timeout 0 hard.hoa", 3, timeout);
    let stopped = shell.run("inclusion complement --engine slice --timeout 0.05 hard.hoa");
    assert!(stopped.code == 3 && stopped.out.is_empty() && stopped.err.contains("timeout"));
    let ran = shell.run("mkfifo log; inclusion -v universal --engine slice hard.hoa 2> log & grep -q working log; kill -INT $!; wait $!");
    assert!(
        ran.code == 3
            && ran.out.starts_with("unknown\nreason: cancelled")
            && ran.out.contains("product states: "),
        "{ran:?}"
    );
}

#[test]
fn a_closed_output_keeps_the_exit_code() {
    Shell::new().expect(
        "exec 3> >(true); wait $!; inclusion lazy-arbiter.hoa response.hoa >&3",
        1,
        "",
    );
}

/// Writes an automaton with names that need escaping, and returns the commands that draw it.
fn pictures_with_odd_names(shell: &Shell) -> [&'static str; 3] {
    let name = "q\\\"\\\\N <b>&lt;\n}";
    shell.write("odd.hoa", format!("HOA: v1 name: \"{name}\" Start: 0 AP: 1 \"{name}\" Acceptance: 0 t --BODY-- State: 0 \"{name}\" [0] 0 --END--"));
    [
        "inclusion convert --to dot odd.hoa",
        "inclusion empty odd.hoa --dot run.dot >/dev/null; cat run.dot",
        "inclusion explain --dot odd.hoa \"$(inclusion empty odd.hoa | tail -n +2 | sed '1s/^counterexample: //')\"",
    ]
}

#[test]
fn names_are_escaped_in_pictures() {
    let shell = Shell::new();
    for picture in pictures_with_odd_names(&shell) {
        assert!(shell.run(picture).out.contains(r#"q\"\\N <b>&amp;lt;"#), "{picture}");
    }
}

#[test]
#[ignore = "needs dot"]
fn graphviz_shows_names_as_text() {
    let shell = Shell::new();
    shell.needs("dot");
    for picture in pictures_with_odd_names(&shell) {
        let drawn = shell.run(&format!("({picture}) | dot -Tsvg"));
        let is_shown = drawn.out.contains(r"q&quot;\N &lt;b&gt;&amp;lt;");
        assert!(drawn.err.is_empty() && is_shown, "{drawn:?}");
    }
}
