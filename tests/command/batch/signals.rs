//! Stopping a batch.
//!
//! Opening the pipe `slow.hoa` returns once its pair has begun, and that pair then waits for ever.

use super::lines_of;
use crate::Shell;

const TABLE: &str = "arbiter.hoa\tresponse.hoa\nslow.hoa\tresponse.hoa\nreader.ba\tcloses.ba\n";
const BATCH: &str = "inclusion batch slow.tsv -j1 --resume done.jsonl --junit report.xml";

fn shell_with_slow_pair() -> Shell {
    let shell = Shell::new();
    shell.write("slow.tsv", TABLE);
    shell.expect("mkfifo slow.hoa", 0, "");
    shell
}

/// It is where the tests run under `nohup`, and a shell cannot undo that.
fn hangup_is_ignored() -> bool {
    Shell::new().run("sh -c 'kill -HUP $$'; echo $?").out == "0\n"
}

/// Asserts that only the first pair has ended, and that the next run checks just the others.
#[track_caller]
fn assert_stopped_in_second_pair(shell: &Shell) {
    assert!(shell.run("cat report.xml").out.contains("errors=\"2\""));
    assert_eq!(lines_of(&shell.run("cat done.jsonl").out), [1]);
    assert_eq!(shell.run(&format!("rm slow.hoa; cp arbiter.hoa slow.hoa; {BATCH}")).code, 0);
    assert_eq!(lines_of(&shell.run("cat done.jsonl").out), [1, 2, 3]);
}

#[test]
fn an_interrupted_batch_resumes_where_it_stopped() {
    let shell = Shell::new();
    shell.write("slow.tsv", "arbiter.hoa\tresponse.hoa\narbiter.hoa\tresponse.hoa\nslow.hoa\tresponse.hoa\nreader.ba\tcloses.ba\n");
    let ran = shell.run("mkfifo slow.hoa; inclusion batch slow.tsv -j1 --resume done.jsonl --junit report.xml & exec 3> slow.hoa; kill -INT $!; wait $!");
    assert!(ran.code == 3 && ran.out.contains("2 as expected, 2 not run"), "{ran:?}");
    assert!(shell.run("cat report.xml").out.contains("errors=\"2\""));
    let ran = shell.run("rm slow.hoa; cp arbiter.hoa slow.hoa; printf '{\"line\":3,\"a' >> done.jsonl; inclusion batch slow.tsv --json --resume done.jsonl");
    assert_eq!((ran.code, lines_of(&ran.out)), (0, vec![3, 4]));
    assert_eq!(lines_of(&shell.run("cat done.jsonl").out), [1, 2, 3, 4]);
    shell.refuses("inclusion batch slow.tsv --resume settles.hoa", "not a result");
}

#[test]
fn termination_and_hangup_end_it_as_an_interrupt_does() {
    for signal in ["INT", "TERM"].into_iter().chain((!hangup_is_ignored()).then_some("HUP")) {
        for target in ["$!", "-$!"] {
            let shell = shell_with_slow_pair();
            let ran = shell.run(&format!(
                "set -m; {BATCH} & exec 3> slow.hoa; kill -{signal} -- {target}; wait $!"
            ));
            assert!(ran.code == 3 && ran.out.contains("1 as expected, 2 not run"), "{ran:?}");
            assert_stopped_in_second_pair(&shell);
        }
    }
}

/// To requeue a job, Slurm sends SIGCONT to each process and then SIGTERM, the children first.
#[test]
#[ignore = "needs pgrep"]
fn a_job_that_slurm_requeues_loses_and_repeats_nothing() {
    let shell = shell_with_slow_pair();
    shell.needs("pgrep");
    let ran = shell.run(&format!(
        "{BATCH} & exec 3> slow.hoa; check=$(pgrep -P $!)
         kill -CONT $check $!; kill -TERM $check
         while kill -0 $check 2> /dev/null; do :; done
         kill -TERM $!; wait $!"
    ));
    assert!(ran.code == 3 && ran.out.contains("1 as expected, 2 not run"), "{ran:?}");
    assert_stopped_in_second_pair(&shell);
}

#[test]
#[ignore = "needs pgrep"]
fn a_check_that_alone_is_killed_is_unknown_and_not_stored() {
    for signal in ["TERM", "KILL"] {
        let shell = shell_with_slow_pair();
        shell.needs("pgrep");
        let ran = shell
            .run(&format!("{BATCH} & exec 3> slow.hoa; kill -{signal} $(pgrep -P $!); wait $!"));
        assert!(ran.code == 3 && ran.out.contains("2 as expected, 1 unknown"), "{ran:?}");
        assert_eq!(lines_of(&shell.run("cat done.jsonl").out), [1, 3]);
    }
}

#[test]
fn under_nohup_a_hangup_changes_nothing() {
    let shell = shell_with_slow_pair();
    let ran = shell.run(&format!(
        "set -m; nohup {BATCH} & exec 3> slow.hoa; kill -HUP -- -$!; cat arbiter.hoa >&3; exec 3>&-; wait $!"
    ));
    assert!(ran.code == 0 && ran.out.contains("3 as expected"), "{ran:?}");
}

/// Runs the batch on a terminal, and in the second pair runs `action`, which is Python. Gives what
/// that prints, and then the exit code, which is negative for a signal.
fn on_terminal(shell: &Shell, action: &str) -> String {
    let script = format!(
        "import os, pty, signal\n\
         signal.signal(signal.SIGHUP, signal.SIG_DFL)\n\
         pid, terminal = pty.fork()\n\
         if pid == 0: os.execvp('inclusion', '{BATCH}'.split())\n\
         pipe = open('slow.hoa', 'w')\n\
         {action}\n\
         print(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))\n"
    );
    shell.write("terminal.py", script);
    shell.run("python3 terminal.py").out
}

#[test]
#[ignore = "needs python3"]
fn after_ctrl_c_it_prints_and_dies_by_the_signal() {
    let shell = shell_with_slow_pair();
    shell.needs("python3");
    let action = "os.write(terminal, b'\\x03')\n\
                  print(next(line for line in open(terminal, closefd=False) if 'pairs' in line))";
    let out = on_terminal(&shell, action);
    assert!(out.contains("1 as expected, 2 not run") && out.ends_with("\n-2\n"), "{out}");
    assert_stopped_in_second_pair(&shell);
}

#[test]
#[ignore = "needs python3"]
fn the_report_is_written_when_the_terminal_is_gone() {
    let shell = shell_with_slow_pair();
    shell.needs("python3");
    assert_eq!(on_terminal(&shell, "os.close(terminal)"), "3\n");
    assert_stopped_in_second_pair(&shell);
}
