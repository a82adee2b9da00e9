//! `--shortest`, `--trace`, the picture of a run, `explain`, and words as people have them.

use serde_json::json;

use crate::{Shell, json_lines};

/// A cycle through so many states, whose one edge on `a` is the last. Their names need escaping.
fn ring(states: usize) -> String {
    let state = |at| {
        let label = if at + 1 == states { "0" } else { "!0" };
        format!("State: {at} \"<{at}\\\"\u{1b}\" [{label}] {}\n", (at + 1) % states)
    };
    format!(
        "HOA: v1 Start: 0 AP: 1 \"a\" Acceptance: 0 t --BODY-- {} --END--",
        (0..states).map(state).collect::<String>()
    )
}

#[test]
fn a_word_comes_from_a_file_or_a_pipe_and_may_be_open() {
    let shell = Shell::new();
    shell.write("word.txt", "\u{feff}req & !grant;\r\ncycle{!req & !grant}\r\n");
    shell.expect("inclusion accepts response.hoa word.txt", 1, "rejected\n");
    shell.expect(
        "inclusion lazy-arbiter.hoa response.hoa --trace | inclusion accepts lazy-arbiter.hoa -",
        0,
        "accepted\n",
    );
    shell.expect(
        "inclusion accepts -f 'G(a & !b)' 'cycle{(a | b) & 1}'",
        0,
        "accepted\ncompletion: cycle{a & !b}\n",
    );
    shell.expect("inclusion accepts response.hoa 'req & !grant; cycle{!grant}'", 1, "rejected\n");
    // No one completion of the cycle will do for every round.
    let ran = shell.run("inclusion accepts --json -f 'GF a & GF !a' 'cycle{1}'");
    assert_eq!(json_lines(&ran.out)[0]["completion"]["cycle"].as_array().unwrap().len(), 2);
    shell.expect(
        "inclusion convert --to hoa closes.ba | inclusion accepts - 'cycle{1}' | head -1",
        0,
        "accepted\n",
    );
    shell.refuses(
        "inclusion accepts response.hoa 'cycle{(req | grant) & !req & !grant}'",
        "letter 1 is a contradiction",
    );
    shell.refuses("inclusion accepts response.hoa 'cycle{0}'", "contradiction");
    shell.refuses("inclusion accepts response.hoa ./no-word", "cannot open");
    shell.refuses("inclusion accepts response.hoa response.gff", "response.gff:1:1");
    shell.refuses("inclusion accepts - - < response.hoa", "only one file");
}

#[test]
fn names_are_read_as_spot_prints_them_and_printed_as_it_reads_them() {
    let shell = Shell::new();
    let over = |name: &str| {
        format!("HOA: v1 Start: 0 AP: 1 {name} Acceptance: 0 t --BODY-- State: 0 [0] 0 --END--")
    };
    shell.write("feed.hoa", over("\"a\nb\""));
    shell.expect(r#"inclusion accepts feed.hoa 'cycle{!"a\nb"}'"#, 1, "rejected\n");
    shell.write("space.hoa", over(r#""a\" \"b""#));
    let ran = shell.run("inclusion empty space.hoa");
    assert!(ran.out.contains(r#"cycle{"a\"\ \"b"}"#), "{ran:?}");
}

#[test]
fn a_word_is_matched_by_position_if_the_propositions_are() {
    let shell = Shell::new();
    for names in ["x & !y; cycle{!x & !y}", "grant & !req; cycle{!grant & !req}"] {
        for command in ["accepts", "explain"] {
            let ran = shell
                .run(&format!("inclusion {command} --match-aps position --allow free-propositions response.hoa '{names}'"));
            assert!(ran.out.starts_with("rejected\n"), "{ran:?}");
        }
    }
    shell.expect(
        "inclusion accepts response.hoa 'grant & !req; cycle{!grant & !req}'",
        0,
        "accepted\n",
    );
}

#[test]
fn explain_has_json() {
    let shell = Shell::new();
    let line = |words: &str| {
        json_lines(&shell.run(&format!("inclusion explain --json {words}")).out).remove(0)
    };
    let dies = line("reader.ba 'open; close; cycle{read}'");
    assert_eq!((&dies["verdict"], &dies["run"]), (&json!("rejected"), &json!(null)));
    for (key, value) in
        [("kind", json!("runs-die")), ("step", json!(3)), ("readable", json!(["open"]))]
    {
        assert_eq!(dies["rejection"][key], value);
    }
    let pair = line("response.dra 'req & !grant; cycle{!grant}'");
    assert_eq!(
        (&pair["open"], &pair["rejection"]["kind"]),
        (&json!(true), &json!("never-accepts"))
    );
    assert_eq!(line("-f 'G(a -> X b)' 'a & b; cycle{!a & !b}'")["rejection"]["part"], "a -> X b");
    assert_eq!(
        line("reader.ba 'cycle{open; close}'")["run"]["cycle"],
        json!(["[closed]", "[open]"])
    );
    shell.refuses("inclusion explain --json --dot reader.ba 'cycle{read}'", "no JSON");
}

#[test]
fn a_trace_goes_into_json_and_into_the_report_of_a_failure() {
    let shell = Shell::new();
    let line = json_lines(&shell.run("inclusion lazy-arbiter.hoa response.hoa --trace --json").out)
        .remove(0);
    assert_eq!(
        (&line["trace"]["steps"][0]["true"], &line["trace"]["cycle_start"]),
        (&json!(["req"]), &json!(3))
    );
    assert_eq!(line["trace"]["rejection"]["missed"], json!([{"set": 0, "complemented": false}]));
    shell.write("one.tsv", "lazy-arbiter.hoa\tresponse.hoa\tincluded\n");
    // The second report is made from the journal.
    for _ in 0..2 {
        let ran = shell.run(
            "inclusion batch one.tsv --resume done.jsonl --junit report.xml >&2; cat report.xml",
        );
        let report = roxmltree::Document::parse(&ran.out).unwrap();
        let failure = report.descendants().find(|node| node.has_tag_name("failure")).unwrap();
        assert!(failure.text().unwrap().ends_with(line["trace"]["text"].as_str().unwrap()));
    }
}

#[test]
fn every_question_has_a_trace_that_fits_and_stays_text() {
    let shell = Shell::new();
    shell.write("ring.hoa", ring(40).replace('<', &"<宽".repeat(30)));
    for (words, ending) in [
        ("ring.hoa -f 'G !a'", "`!a` is false at step 40"),
        ("equivalent -f 'F a & G F a' ring.hoa", "could read"),
        ("equivalent arbiter.hoa response.hoa", "A rejects"),
        ("universal ring.hoa", "the word is rejected"),
        ("empty ring.hoa", "the word is accepted"),
        ("explain ring.hoa 'cycle{!a}'", "dies at step 40"),
    ] {
        let ran = shell.run(&format!("inclusion {words} --trace"));
        assert!(ran.out.contains(ending) && ran.err.is_empty(), "{ran:?}");
        let width = |line: &str| line.chars().count() + line.matches('宽').count();
        let mut table = ran.out.lines().skip_while(|line| !line.starts_with("step"));
        assert!(table.all(|line| width(line) <= 80 && !line.contains('\u{1b}')), "{}", ran.out);
    }
}

#[test]
fn a_large_automaton_s_run_is_drawn_alone() {
    let shell = Shell::new();
    for (states, is_alone) in [(5, false), (30, true), (3000, true)] {
        shell.write("ring.hoa", ring(states));
        for words in ["ring.hoa settles.hoa", "ring.hoa -f 'G !a'", "empty ring.hoa"] {
            let picture =
                shell.run(&format!("inclusion {words} --dot run.dot >/dev/null; cat run.dot")).out;
            assert_eq!(picture.contains("rankdir=TB"), is_alone, "{words}");
            assert!(picture.lines().count() < 250 && !picture.contains('\u{1b}'));
        }
    }
}

#[test]
fn the_shortest_word_is_proved_or_a_limit_is_named() {
    let shell = Shell::new();
    let ran = shell.run("inclusion lazy-arbiter.hoa response.hoa --shortest");
    assert!(ran.out.ends_with("}\nshortest: proved\n"), "{ran:?}");
    // The memory is enough for the check, but not for the profiles of so many cycles.
    shell.write("ring.hoa", ring(2000));
    let ran = shell.run("inclusion empty ring.hoa --shortest --memory 4M --json");
    assert_eq!((ran.code, &json_lines(&ran.out)[0]["shortest"]), (1, &json!(false)));
}

#[test]
fn a_mistyped_command_is_an_error_unless_it_is_a_file() {
    let shell = Shell::new();
    shell.refuses("inclusion equivalnet arbiter.hoa response.hoa", "unexpected argument");
    shell.refuses("inclusion emtpy arbiter.hoa", "emtpy: cannot open");
    shell.expect("cp arbiter.hoa emtpy; inclusion emtpy response.hoa", 0, "included\n");
}

#[test]
fn a_trace_follows_a_formula_down_to_a_step_or_to_what_never_happens() {
    let shell = Shell::new();
    for (formula, word, reasons) in [
        (
            "GF t & G !x -> G(r -> F g)",
            "!t & !r & !g & !x; cycle{t & r & !g & !x}",
            "the assumptions hold: `GF t`, `G !x`\n`r -> F g` is false at step 2\n`r` is true at step 2\n\
             `g` is false from step 2 on, and never true",
        ),
        (
            "a U b",
            "a & !b; a & !b; cycle{!a & !b}",
            "`b` is false from step 1 to step 3\n`a` is false at step 3",
        ),
        (
            "FG a",
            "!a; cycle{a; !a}",
            "`G a` is false from step 1 on, and never true\n`a` is false at step 3",
        ),
        ("X a | G !b", "cycle{!a & b}", "`a` is false at step 2\n`!b` is false at step 1"),
    ] {
        let script = format!(
            "inclusion accepts -f '{formula}' '{word}' --trace | sed '1,/^  violates/d; s/^  //'"
        );
        shell.expect(&script, 0, &format!("{reasons}\n"));
    }
}

#[test]
fn long_names_keep_what_tells_them_apart_and_the_table_ends_near_the_failure() {
    let shell = Shell::with_faults();
    let out = shell.run("inclusion long-names.A.hoa long-names.B.hoa --trace | tail -n +4").out;
    assert!(out.lines().count() < 20 && out.lines().all(|line| line.len() <= 80), "{out}");
    assert!(out.contains("turn=0 counter=6") && out.contains("22 more steps"), "{out}");
    shell.expect("inclusion convert --to dot wide-labels.hoa | grep -c 'label=\"t\"'", 1, "0\n");
}

#[test]
#[ignore = "needs dot"]
fn graphviz_draws_long_runs_and_wide_labels() {
    let shell = Shell::with_faults();
    shell.needs("dot");
    for states in [5, 30, 3000] {
        shell.write("ring.hoa", ring(states));
        for words in ["ring.hoa settles.hoa", "ring.hoa -f 'G !a'", "empty ring.hoa"] {
            shell.run(&format!("inclusion {words} --dot run.dot"));
            shell.expect("dot -Tsvg run.dot >/dev/null", 0, "");
        }
    }
    shell.run("inclusion wide-labels.hoa long-names.B.hoa --dot wide.dot");
    let size = shell.run("dot -Tplain wide.dot | head -1").out;
    let is_small = |inches: &str| inches.parse::<f64>().unwrap() < 10.0;
    assert!(size.starts_with("graph") && size.split_whitespace().skip(2).all(is_small), "{size}");
}
