//! `inclusion batch`.

mod benchmarks;
mod output;
mod questions;
mod resume;
mod signals;
mod tables;

use crate::{ROOT, Shell, json_lines};

fn lines_of(text: &str) -> Vec<u64> {
    let mut lines: Vec<u64> =
        json_lines(text).iter().map(|record| record["line"].as_u64().unwrap()).collect();
    lines.sort_unstable();
    lines
}

#[test]
fn shards_give_each_case_once_and_as_expected() {
    let ran = Shell::new().run(&format!("set -e; for i in 1 2 3; do inclusion batch '{ROOT}/tests/cases/pairs.tsv' --json --shard $i/3; done"));
    assert_eq!((ran.code, ran.err.as_str()), (0, ""));
    assert_eq!(lines_of(&ran.out), Vec::from_iter(1..=62));
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs pgrep"]
fn jobs_share_the_machine_s_memory_but_not_an_rlimit() {
    let shell = Shell::new();
    shell.needs("pgrep");
    shell.write("two.tsv", "one.hoa\tresponse.hoa\ntwo.hoa\tresponse.hoa\n");
    let budgets = |limit: &str, flags: &str| -> Vec<u64> {
        let ran = shell.run(&format!(
            "rm -f one.hoa two.hoa; mkfifo one.hoa two.hoa; ({limit} exec inclusion batch two.tsv -j2 {flags}) &
             exec 3> one.hoa 4> two.hoa; pgrep -a -P $!; kill $!; wait $!"
        ));
        assert_eq!(ran.out.matches("--json").count(), 2, "{ran:?}");
        let flags = ran.out.split(' ').filter_map(|word| word.strip_prefix("--memory="));
        flags.map(|bytes| bytes.parse().unwrap()).collect()
    };
    let total = shell.run("awk '/MemTotal/ { print $2 }' /proc/meminfo").out;
    let total = total.trim().parse::<u64>().unwrap() * 1024;
    let shares = budgets("", "");
    assert!(shares.len() == 2 && shares.iter().sum::<u64>() < total, "{shares:?}");
    assert_eq!(budgets("", "--memory 64M"), [64 << 20; 2]);
    assert!(budgets("ulimit -v 200000;", "").iter().all(|&share| share > 200_000 * 1024 / 2));
}
