//! A pass that would mean nothing is refused.

use crate::Shell;

#[test]
fn a_system_without_a_run_is_refused_with_the_cause() {
    let shell = Shell::with_faults();
    let hoa = |start: &str, rest: &str| {
        format!("HOA: v1 {start} AP: 1 \"bad\" Acceptance: {rest} --END--")
    };
    for (text, cause) in [
        (hoa("", "0 t --BODY-- State: 0 [t] 0"), "no initial state"),
        (
            hoa("Start: 0", "1 Inf(0) --BODY-- State: 0 [!0] 1 {0} State: 1 [0 & !0] 1 {0}"),
            "no cycle",
        ),
        (hoa("Start: 0", "2 Inf(0) & Fin(1) --BODY-- State: 0 [t] 0 {0 1}"), "no accepting cycle"),
        (hoa("Start: 0 & 1", "0 t --BODY-- State: 0 [0] 0 State: 1 [!0] 1"), "universal branches"),
    ] {
        shell.write("a.hoa", text);
        shell.refuses_unless("inclusion a.hoa -f 'G !bad'", cause, "empty", "included");
        shell.expect("inclusion a.hoa dead-end.hoa --engine slice", 0, "included\n");
    }
    shell.refuses(
        "inclusion no-marks.hoa -f 'G !bad' --certificate c",
        "nothing is in an acceptance set",
    );
    shell.expect("test -e c", 1, "");
    shell.expect("inclusion no-marks.hoa -f false", 0, "included\n");
    shell.expect("inclusion -f 'G bad & F !bad' -f 'G b' --vacuity", 0, "included\nvacuous: G b\n");
}

#[test]
fn a_run_that_stops_is_shown_with_the_names_of_its_states() {
    let shell = Shell::with_faults();
    let named = "sed 's/State: 1/& \"crashed\" [f] 0/' dead-end.hoa | inclusion - -f 'G !bad'";
    shell.refuses_unless(named, "stops: `0` [bad] `crashed`", "dead-ends", "included");
    shell.expect("sed 's/\\[0] 1/[f] 1/' dead-end.hoa | inclusion - -f 'G !bad'", 0, "included\n");
}

#[test]
fn a_refusal_is_an_error_in_a_batch_and_in_a_report() {
    let shell = Shell::with_faults();
    shell.write("one.tsv", "dead-end.hoa\t-f G !bad\n");
    let ran = shell.run("inclusion batch one.tsv --junit r.xml --resume journal");
    assert!(ran.code == 1 && ran.out.contains("and then stops"), "{ran:?}");
    assert!(shell.run("cat r.xml").out.contains("<error"));
    assert_eq!(shell.run("inclusion batch one.tsv --resume journal --allow dead-ends").code, 0);
    assert_eq!(shell.run("inclusion batch one.tsv --resume journal").code, 1);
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

#[test]
fn the_trace_of_a_finite_run_has_only_the_circuit_s_own_latches() {
    let shell = Shell::new();
    shell.write("stops.aag", "aag 2 1 1 1 0 0 1\n2\n4 2\n2\n5\ni0 go\no0 err\n");
    let ran = shell.run("inclusion stops.aag -f 'G !err' --trace --json");
    let steps = &crate::json_lines(&ran.out)[0]["trace"]["steps"];
    assert_eq!(steps[0]["latches"], serde_json::json!([]), "{ran:?}");
}
