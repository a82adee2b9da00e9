//! Small inputs that are easy to misread, or that could pass for no good reason, each with its right answer.

use crate::{ROOT, Shell};

fn shell_with_inputs() -> Shell {
    let shell = Shell::new();
    shell.expect(&format!("cp '{ROOT}'/tests/command/verdicts/* ."), 0, "");
    shell
}

#[test]
fn each_command_gives_its_answer_with_no_warning() {
    let shell = shell_with_inputs();
    let rows = include_str!("verdicts/commands.tsv").lines().filter(|row| !row.starts_with('#'));
    for (answer, arguments) in rows.map(|row| row.split_once('\t').unwrap()) {
        let ran = shell.run(&format!("inclusion {arguments}"));
        let is_right = ["yes", "no", "refused"].get(ran.code as usize) == Some(&answer);
        let is_quiet = ran.err.is_empty() != (answer == "refused");
        // The one remark is that a counterexample leaves out an output which takes 2³⁰ steps to repeat.
        assert!(
            is_right && (is_quiet || arguments.starts_with("counter.aag")),
            "{arguments}: {ran:?}"
        );
    }
}

#[test]
fn a_run_that_stops_is_shown() {
    let shell = shell_with_inputs();
    let cause = "violates `G !err` and then stops: `0` [err] `1`";
    shell.refuses_unless("inclusion stops.hoa -f 'G !err'", cause, "dead-ends", "included");
    let ran =
        shell.run("inclusion assumes.aag -f 'F go & G !err' --allow empty -f 'G !err' --trace");
    assert!(ran.code == 1 && ran.out.contains("finite run: 1 step;"), "{ran:?}");
    assert!(ran.out.contains("whatever follows"), "{ran:?}");
    shell.expect("inclusion assumes.aag -f 'G !err' --allow dead-ends", 0, "included\n");
}

#[test]
fn a_wide_counter_gets_its_picture_without_the_output_that_nobody_asked_about() {
    let shell = shell_with_inputs();
    for arguments in ["-f 'G en'", "-f 'FG !en'", "-f 'FG !en' --trace"] {
        let ran = shell.run(&format!("inclusion counter.aag {arguments} --dot d; cat d"));
        assert!(ran.out.starts_with("not included") && ran.out.contains("digraph"), "{ran:?}");
        assert!(!ran.err.contains("error") && !ran.err.contains("there is no"), "{ran:?}");
    }
    shell.answers("inclusion accepts counter.aag 'cycle{en & full}'", "rejected");
}

#[test]
fn the_latches_and_bad_states_of_yosys_can_be_named() {
    let shell = shell_with_inputs();
    // As `write_aiger -zinit -symbols` names a register that starts as 1 and drives two wires.
    shell.write(
        "zinit.aag",
        "aag 3 2 1 0 0 1\n2\n4\n6 5\n6\ni0 clk\ni1 d\nl0 !alias[0] !count[0]\n",
    );
    for formula in
        ["count[0] & G(d <-> X count_0)", "G(alias[0] <-> count[0])", "G(b0 xor count[0])"]
    {
        shell.expect(&format!("inclusion zinit.aag -f '{formula}'"), 0, "included\n");
    }
    shell.answers("inclusion accepts zinit.aag 'cycle{!clk & d & !b0 & count_0}'", "accepted");
    shell.write("clockless.aag", "aag 2 1 1 0 0 1\n2\n4 3\n4\ni0 d\n");
    for matching in ["name", "position"] {
        let script = format!("inclusion equivalent zinit.aag clockless.aag --match-aps {matching}");
        shell.expect(&script, 0, "equivalent\n");
    }
    shell.write("justice.aag", "aag 1 1 0 0 0 0 0 1\n2\n1\n2\n");
    shell.refuses("inclusion equivalent justice.aag justice.aag", "justice properties");
}

#[test]
fn tlsf_is_converted_to_its_target_on_request() {
    let shell = shell_with_inputs();
    shell.expect("inclusion wire.aag target.tlsf --convert-to-target", 0, "included\n");
    shell.answers("inclusion delay.aag target.tlsf --convert-to-target", "not included");
}

#[test]
fn each_requirement_of_a_long_list_is_judged_on_its_part_of_a_circuit() {
    let (shell, count) = (Shell::new(), 100);
    let literals = String::from_iter((1..=count).map(|wire| format!("{}\n", 2 * wire)));
    shell.write("wires.aag", format!("aag {count} {count} 0 {count} 0\n{literals}{literals}"));
    let each =
        (0..count).map(|wire| format!("G(i{wire} <-> o{})\n", if wire == 7 { 8 } else { wire }));
    shell.write("wires.ltl", String::from_iter(each));
    let ran = shell.run("inclusion wires.aag wires.ltl");
    assert!(ran.out.contains("8: not included") && ran.out.contains("o99"), "{ran:?}");
    assert!(ran.out.ends_with("100 requirements: 99 included, 1 not included\n"), "{ran:?}");
}
