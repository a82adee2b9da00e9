//! Files and pipes that hold several automata.

use serde_json::json;

use crate::{Shell, json_lines};

const SMALL: &str =
    "HOA: v1 Start: 0 AP: 1 \"a\" Acceptance: 0 t --BODY-- State: 0 [0] 0 --END--\n";
const TIMEOUT: &str = "unknown\nreason: timeout: the time limit was reached\n";

/// Runs `command` on a pipe that stays open, as descriptors 3 (its input) and 4 (its output).
fn conversation(command: &str, script: &str) -> String {
    format!(
        "rm -f in out; mkfifo in out; inclusion {command} < in > out & exec 3> in 4< out
         hear() {{ read -r -t 60 line <&4 && echo \"$line\"; }}
         {script}; wait $!"
    )
}

#[test]
fn only_the_first_verdict_waits_for_the_next_automaton() {
    let script =
        "cat arbiter.hoa arbiter.hoa >&3; hear; hear; cat arbiter.hoa >&3; hear; exec 3>&-";
    let verdicts = "1: included\n2: included\n3: included\n";
    Shell::new().expect(&conversation("- response.hoa", script), 0, verdicts);
}

#[test]
fn with_stream_no_answer_waits() {
    let script = "cat arbiter.hoa >&3; hear; cat arbiter.hoa >&3; hear; exec 3>&-";
    let shell = Shell::new();
    shell.expect(&conversation("--stream - response.hoa", script), 0, "1: included\n2: included\n");
    shell.expect("inclusion --stream arbiter.hoa response.hoa", 0, "1: included\n");
}

#[test]
fn the_first_automaton_of_a_pipe_is_transformed_at_once() {
    let script = "cat arbiter.hoa >&3; hear; exec 3>&-; cat <&4 > /dev/null";
    for command in ["reduce -", "complement -", "convert --to hoa -"] {
        Shell::new().expect(&conversation(command, script), 0, "HOA: v1\n");
    }
}

#[test]
fn a_pipe_that_falls_silent_can_be_interrupted() {
    let script = "cat arbiter.hoa arbiter.hoa >&3; hear; hear; kill -INT $!; hear; hear";
    let verdicts = "1: included\n2: included\n3: unknown\n\
                    reason: cancelled: the check was interrupted\n";
    Shell::new().expect(&conversation("- response.hoa", script), 3, verdicts);
}

#[test]
fn a_long_stream_is_answered_in_little_memory() {
    let shell = Shell::new();
    // The padding makes the text alone larger than the limit.
    shell.write("many.hoa", format!("{SMALL}/*{:700}*/", "").repeat(100_000));
    for check in ["inclusion accepts many.hoa", "cat many.hoa | inclusion accepts -"] {
        let script = format!("{check} 'cycle{{a}}' --memory 64M | tail -n 1");
        shell.expect(&script, 0, "100000: accepted\n");
    }
}

#[test]
fn a_bad_automaton_leaves_the_answers_before_it() {
    let shell = Shell::new();
    shell.write("bad.hoa", format!("{SMALL}{SMALL}HOA: v1 States: x\n{SMALL}"));
    for (command, answer) in [
        ("accepts bad.hoa 'cycle{a}'", ": accepted\n"),
        ("classify bad.hoa", ":\nstates: 1\n"),
        ("reduce bad.hoa", "--END--"),
        ("complement bad.hoa", "--END--"),
        ("convert --to dot bad.hoa", "digraph"),
    ] {
        let ran = shell.run(&format!("inclusion {command}"));
        assert_eq!((ran.code, ran.out.matches(answer).count()), (2, 2), "{command}: {ran:?}");
        assert!(ran.err.starts_with("error: bad.hoa:3:17: "), "{command}: {ran:?}");
    }
}

#[test]
fn a_limit_gives_unknown_for_what_it_leaves_open() {
    let shell = Shell::new();
    shell.write_hard();
    shell.run("cat hard.hoa settles.hoa settles.hoa > three.hoa");
    let check = "inclusion universal --engine slice three.hoa";
    let verdicts = format!("1: {TIMEOUT}2: {TIMEOUT}3: {TIMEOUT}");
    shell.expect(&format!("{check} --timeout 0.2"), 3, &verdicts);
    shell.expect("inclusion classify three.hoa --timeout 0", 3, &verdicts);
    let lines = json_lines(&shell.run(&format!("{check} --memory 8M --json")).out);
    let verdicts: Vec<_> = lines.iter().map(|line| &line["verdict"]).collect();
    assert_eq!(verdicts, ["unknown", "not-universal", "not-universal"]);
}

#[test]
fn an_endless_stream_ends_with_its_reader_or_its_time() {
    let shell = Shell::new();
    let endless = format!("yes '{}' | inclusion", SMALL.trim());
    let status = "echo ${PIPESTATUS[1]}";
    for (command, shown) in [
        ("accepts - 'cycle{a}' | head -n 1", "1: accepted\n3\n"),
        ("accepts - 'cycle{!a}' | head -n 1", "1: rejected\n1\n"),
        ("convert --to hoa - | head -n 1", "HOA: v1\n0\n"),
        ("accepts - 'cycle{a}' --timeout 0.1 > /dev/null", "3\n"),
        ("convert --to hoa - --timeout 0.1 &> /dev/null", "3\n"),
    ] {
        shell.expect(&format!("{endless} {command}; {status}"), 0, shown);
    }
}

#[test]
fn each_automaton_of_a_stream_gets_what_it_gets_alone() {
    let shell = Shell::new();
    shell.run("cat arbiter.hoa settles.hoa > two.hoa");
    for command in ["reduce", "complement", "complement --raw", "convert --to dot"] {
        let alone = format!("inclusion {command} arbiter.hoa; inclusion {command} settles.hoa");
        let alone = shell.run(&alone).out;
        shell.expect(&format!("inclusion {command} two.hoa"), 0, &alone);
        shell.expect(&format!("inclusion {command} - -o out < two.hoa; cat out"), 0, &alone);
    }
    shell.refuses("inclusion reduce --to ba two.hoa", "2 automata");
    let lines = json_lines(&shell.run("inclusion classify --json two.hoa").out);
    let mut alone = json_lines(&shell.run("inclusion classify --json settles.hoa").out).remove(0);
    assert!(alone.get("index").is_none());
    alone["index"] = json!(2);
    assert_eq!((&lines[0]["index"], &lines[1]), (&json!(1), &alone));
}

#[test]
fn a_stream_is_saved_whole_or_not_at_all() {
    let shell = Shell::new();
    shell.run("mkdir saved; echo old > saved/out; ln -s out saved/link");
    for target in ["saved/out", "saved/link", "saved/new"] {
        let reduce =
            format!("inclusion reduce <(cat arbiter.hoa settles.hoa; echo junk) -o {target}");
        shell.refuses(&reduce, "junk");
        shell.expect("ls -A saved; cat saved/link", 0, "link\nout\nold\n");
    }
}
