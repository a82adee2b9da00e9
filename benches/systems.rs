//! Model checking on the fly.

use divan::Bencher;
use divan::counter::ItemsCount;
use inclusion::{Automaton, Builder, Options, Specification, Successors, System};

/// Decimal counters, of which any one may step. `bad` holds where they spell `fault`, and `zero`
/// where the one that steps is at zero.
struct Counters {
    digits: u32,
    fault: Option<u64>,
}

impl System for Counters {
    type State = u64;

    fn propositions(&self) -> Vec<String> {
        vec!["bad".into(), "zero".into()]
    }

    fn initial_states(&self) -> Vec<u64> {
        vec![0]
    }

    fn successors(&self, &state: &u64, successors: &mut Successors<u64>) {
        for place in (0..self.digits).map(|digit| 10u64.pow(digit)) {
            let digit = state / place % 10;
            successors.push(
                [Some(state) == self.fault, digit == 0],
                state - digit * place + (digit + 1) % 10 * place,
            );
        }
    }
}

fn never_bad() -> Automaton {
    Builder::new(["bad"]).initial(0).edge(0, &[("bad", false)], 0, &[0]).build().unwrap()
}

fn often_zero() -> Automaton {
    let builder = Builder::new(["zero"]).initial(0);
    builder.edge(0, &[("zero", true)], 0, &[0]).edge(0, &[("zero", false)], 0, &[]).build().unwrap()
}

/// 10^10 states, and the one bad state is ten steps from the start.
#[divan::bench(sample_count = 3)]
fn shallow_fault(bencher: Bencher) {
    let system = Counters { digits: 10, fault: Some(1_111_111_111) };
    let specification = Specification::new(never_bad(), &Options::new()).unwrap();
    bencher.bench_local(|| assert!(specification.check_system(&system).unwrap().run().is_some()));
}

/// States a second, on a correct system with a million states and six million steps.
#[divan::bench(args = ["safety", "liveness"], sample_count = 3)]
fn million_states(bencher: Bencher, property: &str) {
    let system = Counters { digits: 6, fault: None };
    let automaton = if property == "safety" { never_bad() } else { often_zero() };
    let specification = Specification::new(automaton, &Options::new()).unwrap();
    bencher.counter(ItemsCount::new(1_000_000u64)).bench_local(|| {
        assert!(specification.check_system(&system).unwrap().outcome().is_included())
    });
}

fn main() {
    divan::main();
}
