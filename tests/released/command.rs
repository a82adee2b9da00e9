//! Every command, flag, exit code and JSON key.
//!
//! `INCLUSION_UNDER_TEST` names another binary to hold to these tests, such as a release.

mod circuits;
mod ec54cd1;
mod requirements;

use std::process::{Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::{ALWAYS, EVENTUALLY, NEVER, OFTEN};

/// A folder with the samples, and the command on the path.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let files = [
            ("always.hoa", ALWAYS),
            ("eventually.hoa", EVENTUALLY),
            ("often.hoa", OFTEN),
            ("never.hoa", NEVER),
            ("renamed.hoa", &OFTEN.replace("\"a\"", "\"other\"")),
            ("x.ba", "x,p->p\n"),
            ("xy.ba", "x,p->p\ny,p->p\n"),
            ("good.tsv", "always.hoa\toften.hoa\tincluded\nnever.hoa\toften.hoa\tnot-included\n"),
            ("bad.tsv", "never.hoa\toften.hoa\tincluded\ngone.hoa\toften.hoa\terror\n"),
        ];
        files
            .iter()
            .for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
        let program = std::env::var("INCLUSION_UNDER_TEST");
        let program = program.as_deref().unwrap_or(env!("CARGO_BIN_EXE_inclusion"));
        std::os::unix::fs::symlink(program, folder.path().join("inclusion")).unwrap();
        Self(folder)
    }

    /// The exit code, standard output and standard error of a line of shell.
    fn run(&self, script: &str) -> (i32, String, String) {
        let path = format!("{}:{}", self.0.path().display(), std::env::var("PATH").unwrap());
        let mut shell = Command::new("bash");
        shell.args(["-c", script]).current_dir(&self.0).env("PATH", path).stdin(Stdio::null());
        let output = shell.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
    }

    /// Each script must end so, with nothing on standard error. `*` stands for any text.
    #[track_caller]
    fn expect(&self, cases: &[(&str, i32, &str)]) {
        for &(script, code, pattern) in cases {
            let ran = self.run(script);
            assert!(
                ran.0 == code && fits(pattern, &ran.1) && ran.2.is_empty(),
                "{script}: {ran:?}"
            );
        }
    }

    fn json(&self, script: &str) -> Vec<Value> {
        self.run(script).1.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

fn fits(pattern: &str, text: &str) -> bool {
    let Some((head, tail)) = pattern.split_once('*') else { return pattern == text };
    text.strip_prefix(head).is_some_and(|rest| {
        (0..=rest.len()).filter_map(|at| rest.get(at..)).any(|rest| fits(tail, rest))
    })
}

/// `object` has each key of `expected` with that value. It may have more keys.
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
fn questions() {
    Folder::new().expect(&[
        ("inclusion always.hoa often.hoa", 0, "included\n"),
        ("inclusion never.hoa often.hoa", 1, "not included\ncounterexample: cycle{!a}\n"),
        ("inclusion xy.ba x.ba", 1, "not included\ncounterexample: *y*}\n"),
        ("inclusion - often.hoa < always.hoa", 0, "included\n"),
        ("gzip < often.hoa | inclusion always.hoa -", 0, "included\n"),
        ("inclusion equivalent often.hoa often.hoa", 0, "equivalent\n"),
        (
            "inclusion equivalent always.hoa often.hoa",
            1,
            "not equivalent\ncounterexample: *\naccepted by: B\n",
        ),
        ("inclusion universal xy.ba", 0, "universal\n"),
        ("inclusion universal often.hoa", 1, "not universal\ncounterexample: cycle{!a}\n"),
        ("inclusion difference always.hoa often.hoa | inclusion empty -", 0, "empty\n"),
        ("inclusion empty always.hoa", 1, "not empty\ncounterexample: cycle{a}\n"),
        ("inclusion accepts often.hoa '!a; cycle{a; !a}'", 0, "accepted\n"),
        ("inclusion accepts often.hoa 'a; cycle{!a}'", 1, "rejected\n"),
        (
            "cat always.hoa never.hoa | inclusion - often.hoa",
            1,
            "1: included\n2: not included\ncounterexample: cycle{!a}\n",
        ),
        ("inclusion --timeout 0 always.hoa often.hoa", 3, "unknown\nreason: timeout*\n"),
        ("inclusion --memory 1 always.hoa often.hoa", 3, "unknown\nreason: memory*\n"),
    ]);
}

#[test]
fn flags() {
    let folder = Folder::new();
    let engines = ["auto", "ncb", "nsbc", "rank", "tight-rank", "slice", "safra"];
    let others = [
        "--timeout 60",
        "--timeout=60.5s",
        "--memory 1G",
        "--memory 512MiB",
        "--threads 1",
        "--no-subsumption",
        "--cross-check",
        "--match-aps name",
        "-q",
        "--quiet",
    ];
    for flag in
        engines.map(|name| format!("--engine {name}")).into_iter().chain(others.map(String::from))
    {
        folder.expect(&[
            (&format!("inclusion {flag} always.hoa often.hoa"), 0, "included\n"),
            (&format!("inclusion equivalent often.hoa often.hoa {flag}"), 0, "equivalent\n"),
        ]);
    }
    let picture = "--dot run.dot >/dev/null; cat run.dot; rm run.dot";
    folder.expect(&[
        ("inclusion --match-aps position always.hoa renamed.hoa", 0, "included\n"),
        ("inclusion -q always.hoa renamed.hoa", 1, "not included\n*"),
        (
            "inclusion --stats always.hoa often.hoa",
            0,
            "included\nengine: *\nproduct states: *\nmacrostates: *\nmemory: * MiB\ntime: * s\n*",
        ),
        (&format!("inclusion never.hoa often.hoa {picture}"), 0, "digraph*"),
        (&format!("inclusion equivalent never.hoa often.hoa {picture}"), 0, "digraph*"),
        (&format!("inclusion empty never.hoa {picture}"), 0, "digraph*"),
        ("inclusion --help", 0, "*Usage:*"),
        ("inclusion -h", 0, "*Usage:*"),
        ("inclusion help batch", 0, "*--junit*"),
        ("inclusion --version", 0, "inclusion *\n"),
        ("inclusion -V", 0, "inclusion *\n"),
        ("inclusion man", 0, "*.TH inclusion*"),
    ]);
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        folder.expect(&[(
            &format!("inclusion completions {shell} | grep -c no-subsumption"),
            0,
            "*",
        )]);
    }
    for flag in ["-v", "--verbose"] {
        let (code, out, err) = folder.run(&format!("inclusion {flag} always.hoa often.hoa"));
        assert!(code == 0 && out == "included\n" && !err.is_empty());
    }
}

#[test]
fn errors_and_warnings_go_to_standard_error() {
    let folder = Folder::new();
    for (script, code, pattern) in [
        ("inclusion gone.hoa often.hoa", 2, "error: gone.hoa: *"),
        ("echo 'HOA: v1 States: x' | inclusion empty -", 2, "error: <stdin>:1:17: *"),
        ("inclusion --no-such-flag always.hoa often.hoa", 2, "error: *"),
        ("inclusion always.hoa x.ba", 2, "error: *"),
        ("inclusion complement --engine ncb eventually.hoa", 2, "error: *"),
        ("inclusion batch gone.tsv", 2, "error: *"),
        ("inclusion complement --timeout 0 often.hoa", 3, "unknown: timeout*"),
        ("inclusion always.hoa renamed.hoa --vacuity > /dev/null", 1, "warning: *"),
    ] {
        let ran = folder.run(script);
        assert!(ran.0 == code && ran.1.is_empty() && fits(pattern, &ran.2), "{script}: {ran:?}");
    }
}

#[test]
fn json_of_questions() {
    let folder = Folder::new();
    let word = json!({"prefix": [], "cycle": ["!a"], "word": "cycle{!a}"});
    let lines = folder.json("cat always.hoa never.hoa | inclusion --json - often.hoa");
    assert_has(
        &lines[0],
        json!({"index": 1, "verdict": "included", "counterexample": null, "reason": null}),
    );
    assert_has(&lines[1], json!({"index": 2, "verdict": "not-included", "reason": null}));
    assert_has(&lines[1]["counterexample"], word);
    lines.iter().for_each(assert_has_engine_and_stats);
    for (arguments, expected) in [
        ("equivalent often.hoa often.hoa", json!({"verdict": "equivalent"})),
        (
            "equivalent often.hoa always.hoa",
            json!({"verdict": "not-equivalent", "accepted_by": "A"}),
        ),
        ("universal xy.ba", json!({"verdict": "universal"})),
        ("universal often.hoa", json!({"verdict": "not-universal"})),
        ("empty <(inclusion difference x.ba x.ba --to hoa)", json!({"verdict": "empty"})),
        ("empty often.hoa", json!({"verdict": "not-empty"})),
        ("accepts often.hoa 'cycle{a}'", json!({"verdict": "accepted"})),
        ("accepts often.hoa 'cycle{!a}'", json!({"verdict": "rejected", "counterexample": null})),
        ("--engine rank always.hoa often.hoa", json!({"engine": "rank"})),
        (
            "--timeout 0 always.hoa often.hoa",
            json!({"verdict": "unknown", "reason": "timeout: the time limit was reached"}),
        ),
    ] {
        let [line] = &folder.json(&format!("inclusion --json {arguments}"))[..] else {
            panic!("{arguments}")
        };
        assert_has(line, expected);
        assert_has_engine_and_stats(line);
        assert!(line.get("index").is_none());
    }
}

#[test]
fn descriptions() {
    let folder = Folder::new();
    folder.expect(&[
        (
            "inclusion classify eventually.hoa",
            0,
            "states: 2\nedges: 3\npropositions: 1\nacceptance: Inf(0)\n\
             SCCs: 0 transient, 1 rejecting, 1 weak, 0 deterministic, 0 general\n\
             deterministic: no\nreverse deterministic: no\nlimit-deterministic: yes\nweak: yes\n\
             safety: no\nambiguity: infinite\nword with infinitely many accepting runs: cycle{a}\n\
             exact engines: auto, nsbc, rank, slice, safra*",
        ),
        ("inclusion explain always.hoa 'cycle{a}'", 0, "accepted\n*"),
        ("inclusion explain always.hoa 'cycle{!a}'", 0, "rejected\n*"),
        ("inclusion explain --dot always.hoa 'cycle{a}'", 0, "digraph*"),
    ]);
    let class = &folder.json("inclusion classify --json eventually.hoa")[0];
    assert_has(
        class,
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
fn operations() {
    let folder = Folder::new();
    for operation in ["complement often.hoa", "difference often.hoa always.hoa", "reduce often.hoa"]
    {
        folder.expect(&[
            (&format!("inclusion {operation}"), 0, "HOA: v1\n*--END--\n"),
            (&format!("inclusion {operation} --to hoa -o out; cat out"), 0, "HOA: v1\n*"),
            (&format!("inclusion {operation} --to dot --output out; cat out"), 0, "digraph*"),
            (&format!("inclusion {operation} --to ba"), 0, "[*a,[*]->[*"),
        ]);
    }
    folder.expect(&[
        ("inclusion complement often.hoa | inclusion never.hoa -", 0, "included\n"),
        ("inclusion complement --raw always.hoa", 0, "HOA: v1\n*\"({0}, {0}, {0})\"*"),
        ("inclusion reduce x.ba", 0, "[0]\nx,[0]->[0]\n[0]\n"),
        ("inclusion convert --to hoa xy.ba", 0, "HOA: v1\n*AP: 1 \"p0\"\nletters: \"x\" \"y\"\n*"),
        ("inclusion convert --to ba always.hoa", 0, "[0]\na,[0]->[0]\n*[0]\n"),
        ("inclusion convert --to dot always.hoa", 0, "digraph*"),
        ("cat always.hoa often.hoa | inclusion convert --to hoa -", 0, "HOA: v1\n*HOA: v1\n*"),
        ("inclusion convert --to ba always.hoa often.hoa -o a.ba --output b.ba; inclusion a.ba b.ba", 0, "included\n"),
    ]);
}

#[test]
fn batch() {
    let folder = Folder::new();
    folder.expect(&[
        ("inclusion batch good.tsv", 0, "2 pairs: 2 as expected (* s)\n"),
        ("inclusion batch good.tsv -j 1 --shard 2/2", 0, "1 pairs: 1 as expected (* s)\n"),
        ("inclusion batch good.tsv --jobs 1 -v", 0, "ok line 1: always.hoa often.hoa: included\n*"),
        ("inclusion batch good.tsv --timeout 0", 3, "*2 pairs: 0 as expected, 2 unknown (* s)\n"),
        (
            "inclusion batch bad.tsv --junit report.xml",
            1,
            "FAILED line 1: never.hoa often.hoa: not included, expected included\n*\
             2 pairs: 1 as expected, 1 not as expected (* s)\n",
        ),
        (
            "cat report.xml",
            0,
            "*<testsuite name=\"bad.tsv\" tests=\"2\" failures=\"1\" errors=\"0\" skipped=\"0\"*\
             <testcase classname=\"bad_tsv\" name=\"never.hoa in often.hoa\"*<failure*",
        ),
        ("inclusion batch good.tsv --resume done.jsonl", 0, "2 pairs: *"),
        (
            "inclusion batch good.tsv --resume done.jsonl",
            0,
            "2 pairs, 2 of them from an earlier run: 2 as expected*",
        ),
    ]);
    let lines = folder.json("inclusion batch bad.tsv --json -j 1");
    assert_has(
        &lines[0],
        json!({
            "line": 1, "a": "never.hoa", "b": "often.hoa", "expected": "included",
            "verdict": "not-included", "ok": false, "reason": null,
        }),
    );
    assert_has(&lines[0]["counterexample"], json!({"word": "cycle{!a}"}));
    assert_has_engine_and_stats(&lines[0]);
    assert_has(&lines[1], json!({"expected": "error", "verdict": "error", "ok": true}));
}

#[test]
fn autfilt() {
    Folder::new().expect(&[
        ("inclusion autfilt --included-in=often.hoa always.hoa", 0, "HOA: v1\n*"),
        ("inclusion autfilt --included-in often.hoa -H --hoaf -F never.hoa", 1, ""),
        ("inclusion autfilt --equivalent-to=often.hoa -c often.hoa --file=always.hoa", 0, "1\n"),
        ("inclusion autfilt --is-empty -v -q < often.hoa", 0, ""),
        ("inclusion autfilt --is-empty --invert-match --count often.hoa", 0, "1\n"),
        ("ln -s inclusion autfilt; ./autfilt --is-empty --quiet often.hoa", 1, ""),
        ("INCLUSION_AUTFILT=/bin/sh inclusion autfilt /dev/stdin <<< 'echo real'", 0, "real\n"),
    ]);
}
