//! Warnings, errors, `-v`, the manual, and what only a terminal gets.

use serde_json::Value;

use crate::{Shell, WARNED, json_lines};

fn warnings(line: &Value) -> Vec<&str> {
    line["warnings"].as_array().unwrap().iter().map(|text| text.as_str().unwrap()).collect()
}

#[test]
fn json_lists_the_warnings_whatever_the_verdict() {
    let shell = Shell::new();
    shell.write("warned.hoa", WARNED);
    shell.write_hard();
    shell.run("sed -i.old 's/Acceptance/AP: 1 \"a\" Acceptance/' hard.hoa");
    for check in [
        "warned.hoa settles.hoa",
        "settles.hoa warned.hoa",
        "warned.hoa hard.hoa --engine slice --memory 8M",
    ] {
        let ran = shell.run(&format!("inclusion --json -q {check}"));
        let lines = json_lines(&ran.out);
        let [warning] = warnings(&lines[0])[..] else { panic!("{check}: {ran:?}") };
        assert!(warning.starts_with("warned.hoa:1:"));
        assert_eq!(ran.err, "");
    }
    for command in [
        "classify warned.hoa",
        "classify warned.hoa --timeout 0",
        "warned.hoa silent --timeout 0.5",
    ] {
        let ran = shell.run(&format!("rm -f silent; mkfifo silent; inclusion --json {command}"));
        assert!(warnings(&json_lines(&ran.out)[0])[0].contains("counter-strategy"), "{command}");
    }
}

#[test]
fn a_warning_is_printed_once_and_listed_with_each_verdict() {
    let shell = Shell::new();
    shell.write("warned.hoa", WARNED);
    let ran = shell.run("cat settles.hoa settles.hoa settles.hoa | inclusion --json - warned.hoa");
    let counts: Vec<usize> = json_lines(&ran.out).iter().map(|line| warnings(line).len()).collect();
    assert_eq!((counts, ran.err.matches("warning:").count()), (vec![1, 1, 1], 1));
}

#[test]
fn conversions_warn_of_letters_that_other_tools_misread() {
    let shell = Shell::new();
    shell.write("hyphen.ba", "x-y,p->p\n");
    for command in [
        "convert --to ba hyphen.ba",
        "convert --to ba reader.ba hyphen.ba -o a.ba -o b.ba",
        "reduce hyphen.ba",
        "complement --to ba hyphen.ba",
    ] {
        let ran = shell.run(&format!("inclusion {command}"));
        assert!(ran.code == 0 && ran.err.contains("`x-y`"), "{command}: {ran:?}");
    }
    assert_eq!(shell.run("inclusion convert --to hoa hyphen.ba").err, "");
}

#[test]
fn control_characters_are_escaped_in_every_message() {
    const CONTROLS: &str = "\x1b[2J\x07\x7f\u{9b}";
    let shell = Shell::new();
    let name = format!("odd{CONTROLS}\r\n");
    let good = format!(
        "HOA: v1 Start: 0 AP: 1 \"{CONTROLS}\" Acceptance: 0 t --BODY-- State: 0 [0] 0 --END--"
    );
    shell.write(&format!("{name}.hoa"), &good);
    shell.write(&format!("{name}.bad"), good.replace("Start: 0", &format!("Start: {CONTROLS}")));
    shell.write(&format!("{name}.warned"), WARNED);
    for command in [
        "-v odd*.hoa settles.hoa",
        "--json odd*.hoa odd*.warned",
        "odd*.hoa reader.ba",
        "classify --json odd*.hoa",
        "empty odd*.bad",
        "empty \"$(echo odd*.hoa)gone\"",
        "accepts odd*.hoa 'cycle{1}'",
        "reduce settles.hoa -o \"$(echo odd*.hoa)/out\"",
        "odd*.hoa empty settles.hoa",
        "empty settles.hoa odd*.hoa",
        "empty -f a odd*.hoa",
        "empty settles.hoa \"--$(echo odd*.hoa)\"",
        "empty settles.hoa --engine odd*.hoa",
        "empty settles.hoa --allow odd*.hoa",
    ] {
        let ran = shell.run(&format!("inclusion {command} 2>&1"));
        let is_raw = |c: char| c.is_control() && c != '\n';
        assert!(ran.out.contains("[2J") && !ran.out.contains(is_raw), "{command}: {ran:?}");
    }
    let class = json_lines(&shell.run("inclusion classify --json odd*.hoa").out);
    assert_eq!(class[0]["alphabet"][0], CONTROLS);
}

#[test]
fn verbose_reports_events_and_the_time_of_spans() {
    let log = Shell::new().run("inclusion -v arbiter.hoa response.hoa").err;
    assert!(log.lines().all(|line| line.starts_with(|c: char| c.is_ascii_digit())), "{log}");
    for step in
        ["reading{file=arbiter.hoa}: close time.busy=", " read response.hoa: ", " answered by "]
    {
        assert_eq!(log.matches(step).count(), 1, "{step} in {log}");
    }
}

#[test]
fn the_manual_is_one_complete_page() {
    let shell = Shell::new();
    let page = shell.run("inclusion man").out.replace("\\-", "-");
    assert!(!page.contains("(1)"), "{page}");
    let help = shell.run("inclusion --help").out;
    let listed =
        help.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    for command in listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next()) {
        assert!(page.contains(&format!("inclusion {command}")), "{command}");
        let help = shell.run(&format!("inclusion help {command}")).out;
        for flag in help.split_whitespace().filter(|word| word.starts_with("--")) {
            assert!(page.contains(flag), "{command} {flag}");
        }
    }
}

/// Runs its first argument in `bash` on a terminal, and types Ctrl-C at the second, if it is shown.
const TERMINAL: &str = r#"
import os, pty, sys
child, terminal = pty.fork()
if child == 0:
    os.execvpe("bash", ["bash", "-c", sys.argv[1]], {"PATH": os.environ["PATH"], "TERM": "xterm"})
shown, cue = b"", sys.argv[2].encode()
try:
    while part := os.read(terminal, 4096):
        shown += part
        if cue and cue in shown:
            cue = b""
            os.write(terminal, b"\x03")
except OSError:
    pass
print(shown.decode().replace("\r\n", "\n"))
print("status", os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
"#;

fn on_terminal(shell: &Shell, script: &str, cue: &str) -> String {
    shell.write("terminal.py", TERMINAL);
    shell.run(&format!("python3 terminal.py '{script}' '{cue}'")).out
}

#[test]
#[ignore = "needs python3"]
fn ctrl_c_prints_the_answer_and_stops_a_loop() {
    let shell = Shell::new();
    shell.needs("python3");
    shell.write_hard();
    for command in ["universal", "complement"] {
        let check = format!("inclusion {command} --engine slice --timeout 20 hard.hoa");
        let shown = on_terminal(&shell, &format!("for _ in 1 2; do {check}; done"), " MiB");
        assert_eq!(shown.matches("cancelled").count(), 1, "{shown}");
        assert!(shown.ends_with("status -2\n"), "{shown}");
    }
}

#[test]
fn a_pipe_gets_an_error_in_plain_form() {
    let shell = Shell::new();
    shell.write("bad.hoa", "HOA: v1\nStates: x\n");
    let piped = shell.run("CLICOLOR_FORCE=1 inclusion empty bad.hoa").err;
    let (first_line, excerpt) = piped.split_once('\n').unwrap();
    assert!(first_line.starts_with("error: bad.hoa:2:9: "), "{piped}");
    assert_eq!(excerpt, " 2 | States: x\n   |         ^\n");
}

#[test]
#[ignore = "needs python3"]
fn a_terminal_gets_colour_and_decorated_errors() {
    let shell = Shell::new();
    shell.needs("python3");
    shell.write("bad.hoa", "HOA: v1\nStates: x\n");
    let piped = shell.run("inclusion empty bad.hoa").err;
    let plain = on_terminal(&shell, "NO_COLOR=1 inclusion empty bad.hoa", "");
    assert!(plain.lines().next() == piped.lines().next() && !plain.contains('\x1b'), "{plain}");
    assert!(plain.contains("\n2 | States: x\n  |         ^\n"), "{plain}");
    let verdict = on_terminal(&shell, "inclusion arbiter.hoa response.hoa", "");
    assert!(verdict.starts_with("\x1b[1m\x1b[32mincluded\x1b[0m\n"), "{verdict:?}");
}

#[test]
fn a_design_or_a_property_in_the_place_of_an_automaton_gets_the_way_out() {
    let shell = Shell::new();
    shell.refuses("inclusion credits.v -f 'G answer'", "with Yosys");
    shell.refuses("inclusion check credits.v", "Yosys converts");
    shell.refuses("inclusion noninterference.hq password.smv", "`inclusion hyper");
}
