//! The flags, exit codes and lines of output that scripts rely on.

use crate::{Shell, json_lines, matches};

#[test]
fn every_flag_goes_before_or_after_the_operands() {
    let shell = Shell::with_small_inputs();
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
    let engines = engines.map(|name| format!("--engine {name}"));
    for flag in engines.iter().map(String::as_str).chain(others) {
        shell.expect(&format!("inclusion {flag} always.hoa often.hoa"), 0, "included\n");
        shell.expect(
            &format!("inclusion equivalent often.hoa often.hoa {flag}"),
            0,
            "equivalent\n",
        );
    }
    let ran = shell.run("inclusion --verbose always.hoa often.hoa");
    assert!(ran.code == 0 && ran.out == "included\n" && !ran.err.is_empty(), "{ran:?}");
}

#[test]
fn the_lines_under_a_verdict_keep_their_keys_and_order() {
    Shell::with_small_inputs().expect_each(&[
        (
            "inclusion --stats always.hoa often.hoa",
            0,
            "included\nengine: ...\nproduct states: ...\nmacrostates: ...\nmemory: ... MiB\ntime: ... s\n",
        ),
        ("inclusion --memory 1 always.hoa often.hoa", 3, "unknown\nreason: memory...\n"),
        (
            "inclusion equivalent -f 'G a' --formula 'G F a'",
            1,
            "not equivalent\ncounterexample: ...\naccepted by: B\nviolates: G a\n",
        ),
        (
            "inclusion never.hoa often.hoa --shortest --trace",
            1,
            "not included\ncounterexample: cycle{!a}\nshortest: proved\n\nstep ...",
        ),
        ("inclusion explain always.hoa 'cycle{a}'", 0, "accepted\n..."),
        ("inclusion explain -f 'G F a' 'cycle{!a}'", 0, "rejected\nviolates: G F a\n..."),
        ("inclusion equivalent never.hoa often.hoa --dot - | head -1", 0, "digraph..."),
        ("inclusion empty --conjoin two.ltl --certificate proof", 0, "empty\n"),
        ("inclusion verify --conjoin two.ltl proof", 0, "valid\nclaim: empty\n"),
    ]);
}

#[test]
fn tune_chooses_methods_also_in_a_batch() {
    let shell = Shell::new();
    shell.write("one.tsv", "-f G a\t-f F a\n");
    for operands in ["-f 'G a' -f 'F a'", "universal -f 'G a -> F a'", "batch one.tsv"] {
        let line = |flags: &str| {
            json_lines(&shell.run(&format!("inclusion {operands} --json {flags}")).out).remove(0)
        };
        assert_eq!(line("--tune only=rlive --tune opening-work=0")["engine"], "rlive");
        assert_eq!(line("--tune only=rlive --tune without=rlive")["verdict"], "unknown");
    }
    for (setting, cause) in [
        ("opening-work", "KEY=VALUE"),
        ("opening-work=much", "not `much`"),
        ("nothing=1", "the keys are only, without, "),
        ("without=nothing", "there is no method"),
    ] {
        shell.refuses(&format!("inclusion batch one.tsv --tune {setting}"), cause);
    }
}

#[test]
fn a_repeated_option_adds_up_across_the_name_of_a_command() {
    let shell = Shell::new();
    shell.write("one.tsv", "-f G a\t-f F a\n");
    let before = "--parameter m=1 --allow empty --tune only=rlive";
    let after = "--parameter n=2 --allow dead-ends --tune opening-work=0";
    let options = |before: &str, after: &str| {
        let ran = shell.run(&format!("inclusion {before} batch one.tsv --json {after}"));
        json_lines(&ran.out)[0]["fingerprint"]["options"].as_array().unwrap().clone()
    };
    let both = format!("{before} {after}");
    assert_eq!(options(before, after).len(), 6);
    assert_eq!(options(before, after), options("", &both));
    assert_eq!(options(before, after), options(&both, ""));
}

#[test]
fn errors_and_warnings_go_to_standard_error() {
    let shell = Shell::with_small_inputs();
    for (script, code, pattern) in [
        ("echo 'HOA: v1 States: x' | inclusion empty -", 2, "error: <stdin>:1:17: ..."),
        ("inclusion --no-such-flag always.hoa often.hoa", 2, "error: ..."),
        ("inclusion always.hoa x.ba", 2, "error: ..."),
        ("inclusion batch gone.tsv", 2, "error: gone.tsv: ..."),
        ("inclusion complement --timeout 0 often.hoa", 3, "unknown: timeout..."),
    ] {
        let ran = shell.run(script);
        let is_right = ran.code == code && ran.out.is_empty() && matches(pattern, &ran.err);
        assert!(is_right, "{script}: {ran:?}");
    }
}

#[test]
fn each_operation_prints_each_format() {
    let shell = Shell::with_small_inputs();
    for operation in ["complement often.hoa", "difference often.hoa always.hoa", "reduce often.hoa"]
    {
        shell.expect_each(&[
            (&format!("inclusion {operation}"), 0, "HOA: v1\n...--END--\n"),
            (&format!("inclusion {operation} --to hoa -o out; cat out"), 0, "HOA: v1\n..."),
            (&format!("inclusion {operation} --to dot --output out; cat out"), 0, "digraph..."),
            (&format!("inclusion {operation} --to ba"), 0, "[...a,[...]->[..."),
        ]);
    }
    shell.expect_each(&[
        ("inclusion complement --raw always.hoa", 0, "HOA: v1\n...\"({0}, {0}, {0})\"..."),
        ("inclusion reduce x.ba", 0, "[0]\nx,[0]->[0]\n[0]\n"),
        ("inclusion convert --to hoa xy.ba", 0, "HOA: v1\n...AP: 1 \"p0\"\nletters: \"x\" \"y\"\n..."),
        ("inclusion convert --to ba always.hoa", 0, "[0]\na,[0]->[0]\n...[0]\n"),
        ("inclusion convert --to ba always.hoa often.hoa -o a.ba --output b.ba; inclusion a.ba b.ba", 0, "included\n"),
    ]);
}

#[test]
fn a_batch_keeps_its_flags_and_lines() {
    let shell = Shell::with_small_inputs();
    shell.write("cell.tsv", "always.hoa\t-f G a\n");
    shell.expect_each(&[
        ("inclusion batch good.tsv -j 1 --shard 2/2", 0, "1 pairs: 1 as expected (... s)\n"),
        (
            "inclusion batch good.tsv --jobs 1 -v",
            0,
            "ok line 1: always.hoa often.hoa: included\n...",
        ),
        (
            "inclusion batch good.tsv --timeout 0",
            3,
            "...2 pairs: 0 as expected, 2 unknown (... s)\n",
        ),
        ("inclusion batch cell.tsv --certify", 0, "1 pairs: 1 as expected..."),
        ("inclusion batch - < cell.tsv", 0, "1 pairs: 1 as expected..."),
        (
            "inclusion batch bad.tsv --junit report.xml",
            1,
            "...2 pairs: 1 as expected, 1 not as expected (... s)\n",
        ),
    ]);
    let xml = shell.run("cat report.xml").out;
    let report = roxmltree::Document::parse(&xml).unwrap();
    let suite = report.root_element().first_element_child().unwrap();
    let totals = ["name", "tests", "failures", "errors", "skipped"].map(|key| suite.attribute(key));
    assert_eq!(totals, ["bad.tsv", "2", "1", "0", "0"].map(Some));
}

#[test]
fn help_completions_and_the_manual_are_printed() {
    let shell = Shell::new();
    shell.expect_each(&[
        ("inclusion --help", 0, "...Usage:...Examples:..."),
        ("inclusion -h", 0, "...Usage:..."),
        ("inclusion help batch", 0, "...--junit..."),
        (
            "inclusion verify -h",
            0,
            "Does...Usage: inclusion verify [OPTIONS] <A> [B] <CERTIFICATE>\n...",
        ),
        ("inclusion --version", 0, "inclusion ...\n"),
        ("inclusion -V", 0, "inclusion ...\n"),
        ("inclusion man", 0, "....TH inclusion..."),
    ]);
    for name in ["bash", "zsh", "fish", "elvish", "powershell"] {
        shell.expect(&format!("inclusion completions {name} | grep -q no-subsumption"), 0, "");
    }
}
