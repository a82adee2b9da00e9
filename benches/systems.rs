//! Model checking on the fly. `spin.py` runs these beside Spin, on the models in `promela/`.

use divan::Bencher;
use inclusion::{Builder, Ltl, Options, Specification, Successors, System};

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

const PROCESSES: u8 = 4;

/// The lines of a process.
const IDLE: u8 = 0;
const ANNOUNCE: u8 = 1;
const YIELD: u8 = 2;
const SCAN: u8 = 3;
const CRITICAL: u8 = 4;

/// Five arrays, each with a byte for each process or level: see [`after_step`].
type FilterState = [u8; 5 * PROCESSES as usize];

fn after_step(mut state: FilterState, process: u8) -> Option<FilterState> {
    let ([line, level, other, flag, victim], _) = state.as_chunks_mut::<{ PROCESSES as usize }>()
    else {
        unreachable!()
    };
    let me = usize::from(process);
    match line[me] {
        IDLE => (level[me], line[me]) = (1, ANNOUNCE),
        ANNOUNCE if level[me] == PROCESSES => line[me] = CRITICAL,
        ANNOUNCE => (flag[me], line[me]) = (level[me], YIELD),
        YIELD => (victim[usize::from(level[me])], other[me], line[me]) = (process, 0, SCAN),
        SCAN if other[me] == PROCESSES => (level[me], line[me]) = (level[me] + 1, ANNOUNCE),
        SCAN => {
            let has_rival = other[me] != process && flag[usize::from(other[me])] >= level[me];
            if has_rival && victim[usize::from(level[me])] == process {
                return None;
            }
            other[me] += 1;
        }
        _ => (flag[me], line[me]) = (0, IDLE),
    }
    Some(state)
}

/// Peterson's filter lock. `bad` holds where several processes are inside, and `inside` where one is.
struct Filter;

impl System for Filter {
    type State = FilterState;

    fn propositions(&self) -> Vec<String> {
        vec!["bad".into(), "inside".into()]
    }

    fn initial_states(&self) -> Vec<FilterState> {
        vec![FilterState::default()]
    }

    fn successors(&self, state: &FilterState, successors: &mut Successors<FilterState>) {
        let inside =
            state[..usize::from(PROCESSES)].iter().filter(|&&line| line == CRITICAL).count();
        for next in (0..PROCESSES).filter_map(|process| after_step(*state, process)) {
            successors.push([inside > 1, inside > 0], next);
        }
    }
}

const PROPERTIES: [&str; 4] =
    ["safety_automaton", "safety_formula", "liveness_automaton", "liveness_formula"];

/// That `bad` never holds, or that `often` holds infinitely often.
fn specification(property: &str, often: &str) -> Specification {
    let from_automaton =
        |builder: Builder| Specification::new(builder.initial(0).build()?, &Options::new());
    let from_formula = |text: &str| Specification::new(text.parse::<Ltl>()?, &Options::new());
    let specification = match property {
        "safety_automaton" => {
            from_automaton(Builder::new(["bad"]).edge(0, &[("bad", false)], 0, &[0]))
        }
        "safety_formula" => from_formula("G !bad"),
        "liveness_automaton" => {
            from_automaton(Builder::new([often]).edge(0, &[(often, true)], 0, &[0]).edge(
                0,
                &[(often, false)],
                0,
                &[],
            ))
        }
        _ => from_formula(&format!("GF {often}")),
    };
    specification.unwrap()
}

fn prove(model: &str, property: &str) {
    let outcome = match model {
        "counters" => {
            let system = Counters { digits: 6, fault: None };
            specification(property, "zero").check_system(&system).unwrap().outcome().clone()
        }
        _ => specification(property, "inside").check_system(&Filter).unwrap().outcome().clone(),
    };
    assert!(outcome.is_included());
}

/// 10^10 states, and the one bad state is ten steps from the start.
#[divan::bench(sample_count = 3)]
fn shallow_fault(bencher: Bencher) {
    let system = Counters { digits: 10, fault: Some(1_111_111_111) };
    let specification = specification("safety_automaton", "");
    bencher.bench_local(|| assert!(specification.check_system(&system).unwrap().run().is_some()));
}

/// A million states and six million steps.
#[divan::bench(args = PROPERTIES, sample_count = 3)]
fn counters(property: &str) {
    prove("counters", property);
}

#[divan::bench(args = PROPERTIES, sample_count = 3)]
fn filter(property: &str) {
    prove("filter", property);
}

/// `--once MODEL PROPERTY` runs one proof and nothing else, to be timed as a process.
fn main() {
    match &std::env::args().collect::<Vec<_>>()[..] {
        [_, flag, model, property] if flag == "--once" => prove(model, property),
        _ => divan::main(),
    }
}
