//! The scripts in `benches/`, which run tables of pairs too.

use crate::{ROOT, Shell};

/// Stands in for Spot, which here reads any file with `HOA:` and decides nothing.
const SPOT: &str = "
class parse_error(Exception): pass
def automaton(path):
    if 'HOA:' not in open(path).read(): raise parse_error
def give_up(*_): raise MemoryError
contains = contains_forq = complement = give_up
";

fn shell_with_scripts() -> Shell {
    let shell = Shell::new();
    let setup = format!(
        "mkdir -p benches target/release; cp '{ROOT}'/benches/*.py benches; ln -s \"$(command -v inclusion)\" target/release/"
    );
    shell.expect(&setup, 0, "");
    shell.write("benches/spot.py", SPOT);
    shell.needs("python3");
    shell
}

#[test]
#[ignore = "needs python3"]
fn compare_shows_warnings_and_counts_no_unreadable_pair() {
    let shell = shell_with_scripts();
    shell.write("bad.hoa", "HOA v1");
    shell.write("warned.hoa", crate::WARNED);
    shell.write("some.tsv", "warned.hoa\tsettles.hoa\nbad.hoa\tsettles.hoa\n");
    let ran = shell.run("python3 benches/compare.py some.tsv");
    assert!(ran.out.contains("| all | 1 | 1 |"), "{ran:?}");
    for message in ["counter-strategy", "error: bad.hoa", "left out"] {
        assert!(ran.err.contains(message), "{ran:?}");
    }
    let ran = shell.run("rm bad.hoa; python3 benches/compare.py some.tsv");
    assert!(
        ran.code == 1 && ran.out.is_empty() && ran.err.contains("no such file: bad.hoa"),
        "{ran:?}"
    );
}

#[test]
#[ignore = "needs python3"]
fn engines_selects_pairs_by_their_class() {
    let shell = shell_with_scripts();
    // `settles.hoa` is limit-deterministic and ambiguous, and `arbiter.hoa` is deterministic.
    shell.write("some.tsv", "arbiter.hoa\tarbiter.hoa\nsettles.hoa\tsettles.hoa\n");
    let ran = shell.run("python3 benches/engines.py --unambiguous some.tsv --ldba some.tsv");
    assert!(
        ran.out.contains("unambiguous (1 pairs") && ran.out.contains("LDBA (2 pairs"),
        "{ran:?}"
    );
}
