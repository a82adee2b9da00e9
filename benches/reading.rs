//! The HOA reader's speed and memory, at two sizes that differ tenfold.

use std::fmt::Write;

use divan::counter::BytesCount;
use divan::{AllocProfiler, Bencher};
use inclusion::Automaton;

#[global_allocator]
static ALLOCATOR: AllocProfiler = AllocProfiler::system();

/// States with three edges each, whose labels are cubes over `propositions` propositions.
fn text(megabytes: usize, propositions: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(0);
    let names: String = (0..propositions).map(|at| format!(" \"p{at}\"")).collect();
    let mut text =
        format!("HOA: v1\nStart: 0\nAP: {propositions}{names}\nAcceptance: 1 Inf(0)\n--BODY--\n");
    for state in 0usize.. {
        writeln!(text, "State: {state}{}", if rng.u8(..4) == 0 { " {0}" } else { "" }).unwrap();
        if text.len() >= megabytes * 1_000_000 {
            break;
        }
        for _ in 0..3 {
            let cube: Vec<_> = (0..propositions)
                .map(|at| format!("{}{at}", if rng.bool() { "!" } else { "" }))
                .collect();
            writeln!(text, "[{}] {}", cube.join("&"), rng.usize(..=state + 1)).unwrap();
        }
    }
    text + "--END--\n"
}

fn read(bencher: Bencher, text: &str) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    bencher.counter(BytesCount::of_str(text)).bench(|| Automaton::read(&file).unwrap());
}

#[divan::bench(args = [10, 100], sample_count = 5)]
fn short_labels(bencher: Bencher, megabytes: usize) {
    read(bencher, &text(megabytes, 2));
}

#[divan::bench(args = [10, 100], sample_count = 5)]
fn long_labels(bencher: Bencher, megabytes: usize) {
    read(bencher, &text(megabytes, 10));
}

fn main() {
    divan::main();
}
