//! What the release ec54cd1 added to the command.

use serde_json::json;

use super::{Folder, assert_has, assert_has_engine_and_stats};

fn folder() -> Folder {
    let folder = Folder::new();
    folder.run("echo 'G F a' > often.ltl; echo 'cycle{a}' > word.txt");
    folder
}

#[test]
fn formulas() {
    folder().expect(&[
        ("inclusion always.hoa -f 'G F a'", 0, "included\n"),
        ("inclusion --formula 'F G a' often.hoa", 0, "included\n"),
        (
            "inclusion never.hoa -f 'true & G F a'",
            1,
            "not included\ncounterexample: cycle{!a}\nviolates: G F a\n",
        ),
        ("inclusion equivalent often.ltl often.hoa", 0, "equivalent\n"),
        (
            "inclusion equivalent -f 'G a' often.ltl",
            1,
            "not equivalent\ncounterexample: *\naccepted by: B\nviolates: G a\n",
        ),
        ("inclusion universal -f 'F a | G !a'", 0, "universal\n"),
        ("inclusion empty -f 'F a & G !a'", 0, "empty\n"),
        ("inclusion explain often.ltl 'cycle{!a}'", 0, "rejected\nviolates: G F a\n*"),
        ("inclusion complement -f 'F a' | inclusion equivalent - never.hoa", 0, "equivalent\n"),
        ("inclusion -q difference always.hoa often.ltl | inclusion empty -", 0, "empty\n"),
        ("inclusion reduce often.ltl | inclusion equivalent - often.hoa", 0, "equivalent\n"),
        ("inclusion convert --to hoa often.ltl", 0, "HOA: v1\n*--END--\n"),
        ("inclusion classify often.ltl > /dev/null", 0, ""),
    ]);
}

#[test]
fn words_streams_and_traces() {
    folder().expect(&[
        ("inclusion accepts often.hoa 'cycle{1}'", 0, "accepted\ncompletion: cycle{a}\n"),
        ("inclusion accepts often.ltl word.txt", 0, "accepted\n"),
        ("inclusion accepts often.hoa - < word.txt", 0, "accepted\n"),
        ("inclusion always.hoa often.hoa --stream", 0, "1: included\n"),
        ("cat always.hoa never.hoa | inclusion reduce - | grep -c END", 0, "2\n"),
        (
            "inclusion never.hoa often.hoa --shortest --trace",
            1,
            "not included\ncounterexample: cycle{!a}\nshortest: proved\n\nstep *",
        ),
    ]);
}

#[test]
fn certificates() {
    let folder = folder();
    folder.expect(&[
        ("inclusion always.hoa often.hoa --certificate in.cert", 0, "included\n"),
        ("inclusion verify always.hoa often.hoa in.cert", 0, "valid\nclaim: included\n"),
        ("inclusion verify never.hoa often.hoa in.cert", 1, "invalid\nreason: *\n"),
        ("inclusion verify always.hoa often.hoa in.cert --claim included", 0, "valid\n*"),
        ("inclusion equivalent often.hoa often.hoa --certificate eq.gz", 0, "equivalent\n"),
        ("gzip -t eq.gz && inclusion verify often.hoa often.hoa eq.gz --claim equivalent", 0, "*"),
        ("inclusion universal xy.ba --certificate all.cert", 0, "universal\n"),
        ("inclusion verify xy.ba all.cert --claim universal", 0, "valid\nclaim: universal\n"),
        ("inclusion difference always.hoa often.hoa > none.hoa", 0, ""),
        ("inclusion empty none.hoa --certificate none.cert", 0, "empty\n"),
        ("inclusion verify none.hoa none.cert --claim empty", 0, "valid\nclaim: empty\n"),
        ("inclusion batch good.tsv --certify", 0, "*2 as expected*"),
        ("inclusion batch good.tsv --certificates kept > /dev/null && ls kept", 0, "1.cert.gz\n"),
    ]);
    assert_has(
        &folder.json("inclusion verify always.hoa often.hoa in.cert --json")[0],
        json!({"verdict": "valid", "claim": "included", "reason": null, "warnings": []}),
    );
    let invalid = &folder.json("inclusion verify never.hoa often.hoa in.cert --json")[0];
    assert!(invalid["verdict"] == "invalid" && invalid["reason"].is_string());
}

#[test]
fn a_counterexample_keeps_its_keys() {
    let folder = folder();
    folder.run("printf 'never.hoa\\toften.ltl\\n' > formula.tsv");
    for operands in ["never.hoa often.ltl", "batch formula.tsv"] {
        let line = &folder.json(&format!("inclusion {operands} --json --shortest --trace"))[0];
        assert_has(line, json!({"violates": "G F a", "shortest": true}));
        assert_has_engine_and_stats(line);
        let trace = &line["trace"];
        assert!(trace["cycle_start"] == 1 && trace["text"].is_string());
        assert_has(
            &trace["steps"][0],
            json!({"true": [], "state": "0", "surviving": null, "surviving_count": null}),
        );
        assert_has(
            &trace["rejection"],
            json!({"kind": "formula-fails", "conjunct": "G F a", "part": "F a", "step": 1}),
        );
    }
    let trace = &folder.json("inclusion never.hoa always.hoa --json --trace")[0]["trace"];
    assert_has(&trace["steps"][0], json!({"surviving": ["0"], "surviving_count": 1}));
    assert_has(
        &trace["rejection"],
        json!({"kind": "runs-die", "states": ["0"], "readable": ["a"], "least_change": {"a": true}}),
    );
}

#[test]
fn an_explanation_keeps_its_keys() {
    let (folder, word) = (folder(), json!({"prefix": [], "cycle": ["a"], "word": "cycle{a}"}));
    let line = |script: &str| folder.json(&format!("inclusion --json {script}")).remove(0);
    assert_has(&line("accepts often.hoa 'cycle{1}'"), json!({"completion": word}));
    assert_has(
        &line("explain often.hoa 'cycle{a}'"),
        json!({"verdict": "accepted", "word": word, "open": false, "converted": false,
            "run": {"prefix": [], "cycle": ["0"]}, "rejection": null, "warnings": []}),
    );
    let rejected = line("explain often.hoa 'cycle{!a}' --trace");
    assert!(rejected["rejection"]["text"].is_string() && rejected["trace"]["steps"].is_array());
    assert_has(
        &rejected["rejection"],
        json!({"kind": "never-accepts", "states": ["0"], "condition": "Inf(0)", "step": null,
            "missed": [{"set": 0, "complemented": false}], "seen_for_ever": [], "every_run": true}),
    );
    folder.run("sed 's/Start: 0//' often.hoa > no-start.hoa");
    assert_eq!(line("explain no-start.hoa 'cycle{a}'")["rejection"]["kind"], "no-initial-state");
}
