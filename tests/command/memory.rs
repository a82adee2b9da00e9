//! Running out of memory gives `unknown`, never an abort.
#![cfg(target_os = "linux")]

use crate::Shell;

/// Lower than any real limit, which makes the tests quick and the margins tight.
const LIMITS: [&str; 2] = ["ulimit -v 120000", "ulimit -d 40000"];
const REASON: &str = "memory: the memory limit was reached\n";

#[track_caller]
fn assert_runs_out(shell: &Shell, limit: &str, command: &str) {
    let ran = shell.run(&format!("{limit}; inclusion {command}"));
    let says_why = ran.out.ends_with(REASON) || ran.out.is_empty() && ran.err.ends_with(REASON);
    assert!(ran.code == 3 && says_why, "{limit}; {command}: {ran:?}");
}

#[test]
fn a_hard_input_gives_unknown() {
    let shell = Shell::new();
    shell.write_hard();
    for command in [
        "hard.hoa hard.hoa --engine slice",
        "universal hard.hoa --engine slice --threads 4 --memory 8G",
        "complement hard.hoa --engine safra",
        "complement hard.hoa --engine slice --raw",
        "difference hard.hoa hard.hoa --engine slice",
    ] {
        LIMITS.iter().for_each(|limit| assert_runs_out(&shell, limit, command));
    }
    assert_runs_out(&shell, "ulimit -v 400000", "equivalent hard.hoa hard.hoa --engine slice");
}

#[test]
fn a_large_file_gives_unknown() {
    let shell = Shell::new();
    let state = |at| format!("State: {at} [t] {0} {0} {0} {0}\n", at + 1).replace(" [t]", "");
    let body: String = (0..1_500_000).map(state).collect();
    let header = "HOA: v1 Start: 0 AP: 2 \"a\" \"b\" Acceptance: 0 t";
    shell.write("large.hoa", format!("{header} --BODY-- {body} --END--"));
    for command in [
        "large.hoa settles.hoa",
        "equivalent settles.hoa large.hoa",
        "empty - < <(cat large.hoa)",
        "autfilt --is-empty large.hoa",
        "accepts large.hoa 'cycle{a & b}'",
        "explain large.hoa 'cycle{a & b}'",
        "classify large.hoa",
        "reduce large.hoa",
        "convert --to dot large.hoa",
    ] {
        assert_runs_out(&shell, LIMITS[0], command);
    }
}

#[test]
fn a_batch_goes_on_after_a_pair_that_runs_out() {
    let shell = Shell::new();
    shell.write_hard();
    shell.write("pairs.tsv", "hard.hoa\thard.hoa\narbiter.hoa\tresponse.hoa\n");
    let ran = shell.run(&format!("{}; inclusion batch pairs.tsv --engine slice", LIMITS[1]));
    assert!(ran.code == 3 && ran.out.contains("1 as expected, 1 unknown"), "{ran:?}");
    assert!(ran.out.contains(REASON.trim()), "{ran:?}");
}

#[test]
#[ignore = "needs prlimit"]
fn an_allocation_that_fails_still_gives_the_answer_that_is_owed() {
    let shell = Shell::new();
    shell.needs("prlimit");
    shell.write_hard();
    shell.write("all.hoa", "HOA: v1 Start: 0 Acceptance: 0 t --BODY-- State: 0 [t] 0 --END--\n");
    // The budget comes from the limit at the start, so a lower one is met without warning.
    let ran = shell.run(
        "ulimit -d 4000000; mkfifo in out; inclusion universal --engine slice - < in > out &
         exec 3> in 4< out; cat all.hoa all.hoa >&3; head -n 2 <&4 > /dev/null
         until ls -l /proc/$!/fd | grep -q statm; do sleep 0.01; done; sleep 0.1
         prlimit --pid $! --data=40000000; cat hard.hoa >&3; cat <&4; wait $!",
    );
    assert!(ran.code == 3 && ran.err.contains("memory allocation of"), "{ran:?}");
    assert_eq!(ran.out, format!("3: unknown\nreason: {REASON}"));
}

#[test]
#[ignore = "needs strace"]
fn a_trivial_check_reads_no_limits_and_starts_no_thread() {
    let shell = Shell::new();
    shell.needs("strace");
    for check in ["arbiter.hoa response.hoa", "- response.hoa < <(cat arbiter.hoa)"] {
        // A busy machine can make any one run long enough to be watched.
        let is_light = |_| {
            let calls = shell.run(&format!("strace inclusion {check}")).err;
            assert!(calls.contains("included"), "{calls}");
            // Paths, such as that of this checkout, may contain any word.
            let reads_limits = ["\"/proc/self/cgroup\"", "\"/sys/fs/cgroup", "\"/proc/meminfo\""];
            !reads_limits.iter().any(|path| calls.contains(path))
                && !calls.lines().any(|call| call.starts_with("clone"))
        };
        assert!((0..10).any(is_light), "{check}");
    }
}
