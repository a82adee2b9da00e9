//! A pass that means nothing says so.

use crate::{Shell, json_lines};

#[test]
fn an_a_without_words_gets_a_warning_that_says_why() {
    let shell = Shell::with_faults();
    let hoa = |start: &str, rest: &str| {
        format!("HOA: v1 {start} AP: 1 \"bad\" Acceptance: {rest} --END--")
    };
    for (text, cause) in [
        (hoa("", "0 t --BODY-- State: 0 [t] 0"), "no initial state"),
        (
            hoa("Start: 0", "1 Inf(0) --BODY-- State: 0 [t] 1 {0} State: 1 [0 & !0] 1 {0}"),
            "no cycle",
        ),
        (hoa("Start: 0", "2 Inf(0) & Fin(1) --BODY-- State: 0 [t] 0 {0 1}"), "no accepting cycle"),
        (hoa("Start: 0 & 1", "0 t --BODY-- State: 0 [0] 0 State: 1 [!0] 1"), "universal branches"),
    ] {
        shell.write("a.hoa", text);
        shell.warns("inclusion a.hoa -f 'G !bad'", "included", cause);
        shell.warns("inclusion a.hoa dead-end.hoa --engine slice", "included", cause);
    }
    for words in ["no-marks.hoa -f 'G !bad'", "no-marks.hoa dead-end.hoa --certificate c"] {
        shell.warns(&format!("inclusion {words}"), "included", "nothing is in an acceptance set");
    }
    shell.warns("inclusion -f 'G bad & F !bad' dead-end.hoa", "included", "unsatisfiable");
    shell.warns("inclusion equivalent no-marks.hoa -f false", "equivalent", "has no word");
}

#[test]
fn a_run_that_stops_gets_a_warning_that_names_its_state() {
    let shell = Shell::with_faults();
    shell.warns("inclusion dead-end.hoa -f 'G !bad'", "included", "deadlocks in state `1`");
    let named = "sed 's/State: 1/& \"crashed\" [f] 0/' dead-end.hoa | inclusion - -f 'G !bad'";
    shell.warns(named, "included", "deadlocks in state `crashed`");
    shell.expect("sed 's/\\[0] 1/[f] 1/' dead-end.hoa | inclusion - -f 'G !bad'", 0, "included\n");
}

#[test]
fn the_warning_reaches_json_streams_and_batches() {
    let shell = Shell::with_faults();
    let ran = shell.run("cat no-marks.hoa no-marks.hoa | inclusion - dead-end.hoa --json");
    let counts =
        json_lines(&ran.out).into_iter().map(|line| line["warnings"].as_array().unwrap().len());
    assert!(counts.eq([1, 1]) && ran.err.contains("automaton 2 of the file"), "{ran:?}");
    shell.write("one.tsv", "no-marks.hoa\tdead-end.hoa\tincluded\n");
    for flags in ["", "--certify"] {
        let ran = shell.run(&format!("inclusion batch one.tsv --junit r.xml {flags}; cat r.xml"));
        assert!(ran.err.contains("has no word") && ran.out.contains("has no word"), "{ran:?}");
    }
}

#[test]
fn emptiness_and_the_stand_in_stay_quiet() {
    let shell = Shell::with_faults();
    shell.expect("inclusion empty no-marks.hoa", 0, "empty\n");
    shell.expect("inclusion empty no-marks.hoa --certificate c", 0, "empty\n");
    shell.expect("inclusion empty -f 'G a & F !a'", 0, "empty\n");
    shell.expect("inclusion autfilt -c --included-in=dead-end.hoa no-marks.hoa", 0, "1\n");
    shell.expect(
        "inclusion empty no-accepting-line.ba",
        1,
        "not empty\ncounterexample: cycle{0}\n",
    );
}
