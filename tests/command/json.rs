//! The keys of JSON output, which may be added to but never removed or changed.

use serde_json::{Value, json};

use crate::{Shell, json_lines};

fn first_line(shell: &Shell, arguments: &str) -> Value {
    json_lines(&shell.run(&format!("inclusion --json {arguments}")).out).remove(0)
}

/// Asserts that `object` has each key of `expected` with that value. It may have more keys.
#[track_caller]
fn assert_has(object: &Value, expected: Value) {
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(object.get(key), Some(value), "{key} in {object}");
    }
}

#[track_caller]
fn assert_has_engine_and_stats(object: &Value) {
    let stats = &object["stats"];
    assert!(object["engine"].is_string() && stats["seconds"].is_number(), "{object}");
    assert!(["product_states", "macrostates", "peak_memory"].iter().all(|key| stats[key].is_u64()));
}

#[test]
fn verdicts() {
    let shell = Shell::with_small_inputs();
    let word = json!({"prefix": [], "cycle": ["a"], "word": "cycle{a}"});
    for (arguments, expected) in [
        (
            "always.hoa often.hoa",
            json!({"verdict": "included", "counterexample": null, "reason": null}),
        ),
        ("equivalent often.hoa often.hoa", json!({"verdict": "equivalent"})),
        (
            "equivalent often.hoa always.hoa",
            json!({"verdict": "not-equivalent", "accepted_by": "A"}),
        ),
        ("universal xy.ba", json!({"verdict": "universal"})),
        ("universal often.hoa", json!({"verdict": "not-universal"})),
        ("empty always.hoa", json!({"verdict": "not-empty", "counterexample": word})),
        (
            "empty --conjoin two.ltl",
            json!({"verdict": "empty", "conflict": ["safe", "2"], "minimal": true}),
        ),
        ("accepts often.hoa 'cycle{1}'", json!({"verdict": "accepted", "completion": word})),
        ("accepts often.hoa 'cycle{!a}'", json!({"verdict": "rejected", "counterexample": null})),
        ("--engine rank always.hoa often.hoa", json!({"engine": "rank"})),
        ("always.hoa -f 'x: a' -f a", json!({"requirement": "x", "verdict": "included"})),
        (
            "always.hoa -f 'a | X !a' --vacuity",
            json!({"vacuous": ["X !a"], "vacuous_in": [null], "vacuity_complete": true}),
        ),
        (
            "--timeout 0 always.hoa often.hoa",
            json!({"verdict": "unknown", "reason": "timeout: the time limit was reached"}),
        ),
    ] {
        let line = first_line(&shell, arguments);
        assert_has(&line, expected);
        assert_has_engine_and_stats(&line);
        assert!(line.get("index").is_none());
    }
    assert_has(&first_line(&shell, "empty two.ltl"), json!({"index": 1, "requirement": "safe"}));
}

#[test]
fn traces() {
    let shell = Shell::with_small_inputs();
    shell.write("formula.tsv", "never.hoa\t-f G F a\n");
    for operands in ["never.hoa -f 'G F a'", "batch formula.tsv"] {
        let line = first_line(&shell, &format!("{operands} --shortest --trace"));
        assert_has(&line, json!({"violates": "G F a", "shortest": true}));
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
    let trace = &first_line(&shell, "always.hoa -f 'F !a' --trace")["trace"];
    let cause = json!({"last": null, "part": "a", "step": 1, "value": true});
    assert_has(&trace["rejection"], json!({"causes": [cause]}));
    let trace = &first_line(&shell, "never.hoa always.hoa --trace")["trace"];
    assert_has(&trace["steps"][0], json!({"surviving": ["0"], "surviving_count": 1}));
    assert_has(
        &trace["rejection"],
        json!({"kind": "runs-die", "states": ["0"], "readable": ["a"], "least_change": {"a": true}}),
    );
}

#[test]
fn explanations() {
    let shell = Shell::with_small_inputs();
    let word = json!({"prefix": [], "cycle": ["a"], "word": "cycle{a}"});
    assert_has(
        &first_line(&shell, "explain often.hoa 'cycle{a}'"),
        json!({"verdict": "accepted", "word": word, "open": false, "converted": false,
            "run": {"prefix": [], "cycle": ["0"]}, "rejection": null, "warnings": []}),
    );
    let rejected = first_line(&shell, "explain often.hoa 'cycle{!a}' --trace");
    assert!(rejected["rejection"]["text"].is_string() && rejected["trace"]["steps"].is_array());
    assert_has(
        &rejected["rejection"],
        json!({"kind": "never-accepts", "states": ["0"], "condition": "Inf(0)", "step": null,
            "missed": [{"set": 0, "complemented": false}], "seen_for_ever": [], "every_run": true}),
    );
    shell.run("sed 's/Start: 0//' often.hoa > no-start.hoa");
    let no_start = first_line(&shell, "explain no-start.hoa 'cycle{a}'");
    assert_eq!(no_start["rejection"]["kind"], "no-initial-state");
}

#[test]
fn classifications() {
    let class = first_line(&Shell::with_small_inputs(), "classify eventually.hoa");
    assert_has(
        &class,
        json!({
            "states": 2, "edges": 3, "alphabet": ["a"], "acceptance": "Inf(0)", "converted": false,
            "deterministic": false, "reverse_deterministic": false, "limit_deterministic": true,
            "weak": true, "safety": false, "ambiguity": "infinite",
        }),
    );
    assert_has(
        &class["sccs"],
        json!({"transient": 0, "rejecting": 1, "weak": 1, "deterministic": 0, "general": 0}),
    );
    assert_has(&class["witness"], json!({"prefix": [], "cycle": ["a"], "word": "cycle{a}"}));
    assert!(class["exact_engines"].as_array().unwrap().contains(&json!("nsbc")));
}

#[test]
fn verifications() {
    let shell = Shell::with_small_inputs();
    shell.expect("inclusion always.hoa often.hoa --certificate proof", 0, "included\n");
    assert_has(
        &first_line(&shell, "verify always.hoa often.hoa proof"),
        json!({"verdict": "valid", "claim": "included", "reason": null, "warnings": []}),
    );
}

#[test]
fn batches() {
    let lines =
        json_lines(&Shell::with_small_inputs().run("inclusion batch bad.tsv --json -j 1").out);
    assert_has(
        &lines[0],
        json!({
            "line": 1, "a": "never.hoa", "b": "often.hoa", "expected": "included",
            "verdict": "not-included", "ok": false, "reason": null, "version": 2,
        }),
    );
    assert_has(&lines[0]["counterexample"], json!({"word": "cycle{!a}"}));
    assert_has_engine_and_stats(&lines[0]);
    assert_has(&lines[1], json!({"expected": "error", "verdict": "error", "ok": true}));
}
