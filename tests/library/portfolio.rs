//! What one method cannot do does not stop the others, whichever function asks the question.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use inclusion::{Automaton, Budget, Builder, Options, Specification, Successors, System, check};
use tracing::field::Field;
use tracing::span::{Attributes, Id, Record};

use crate::{parse, primes};

const PAIRS: usize = 16;

/// One state, where set `i` is seen if `p<i>` is the first proposition to hold. Each even set asks
/// for the next odd one.
fn deterministic_streett() -> Automaton {
    let sets = 2 * PAIRS;
    let names: String = (0..sets).map(|at| format!(" \"p{at}\"")).collect();
    let edge = |at| {
        format!(
            "[{}{at}] 0 {{{at}}}",
            (0..at).map(|below| format!("!{below}&")).collect::<String>()
        )
    };
    let edges: String = (0..sets).map(edge).collect();
    let pairs: Vec<String> =
        (0..PAIRS).map(|pair| format!("(Fin({})|Inf({}))", 2 * pair, 2 * pair + 1)).collect();
    let condition = pairs.join("&");
    parse(&format!(
        "HOA: v1 Start: 0 AP: {sets}{names} Acceptance: {sets} {condition} --BODY-- State: 0 {edges} --END--"
    ))
}

/// Makes these propositions true, one after another, for ever.
struct Round(Vec<usize>);

impl Round {
    fn automaton(&self) -> Automaton {
        let names = self.propositions();
        let step = |builder: Builder, (at, &hot): (usize, &usize)| {
            let letter: Vec<_> =
                names.iter().map(|name| (name.as_str(), *name == names[hot])).collect();
            builder.edge(at, &letter, (at + 1) % self.0.len(), &[0])
        };
        self.0
            .iter()
            .enumerate()
            .fold(Builder::new(names.clone()).initial(0), step)
            .build()
            .unwrap()
    }
}

impl System for Round {
    type State = u32;

    fn propositions(&self) -> Vec<String> {
        (0..2 * PAIRS).map(|at| format!("p{at}")).collect()
    }

    fn initial_states(&self) -> Vec<u32> {
        vec![0]
    }

    fn successors(&self, &at: &u32, successors: &mut Successors<u32>) {
        successors.push(
            (0..2 * PAIRS).map(|atom| atom == self.0[at as usize]),
            (at + 1) % self.0.len() as u32,
        );
    }
}

#[test]
fn a_deterministic_streett_automaton_is_decided_through_every_entry_point() {
    for cross_check in [false, true] {
        let options = Options::new().cross_check(cross_check);
        let mut specification = Specification::new(deterministic_streett(), &options).unwrap();
        for (a, expected) in [(Round(vec![4, 30, 5, 31]), true), (Round(vec![4, 30, 5]), false)] {
            let outcome = check(&a.automaton(), &deterministic_streett(), &options).unwrap();
            assert_eq!(outcome.is_included(), expected);
            assert_eq!(specification.check(&a.automaton()).unwrap().is_included(), expected);
            if !cross_check {
                assert_eq!(specification.check_system(&a).unwrap().run().is_none(), expected);
            }
        }
    }
}

#[test]
fn a_specification_does_not_fill_up_with_the_labels_of_earlier_checks() {
    let names: Vec<String> = (0..40).map(|at| format!("p{at}")).collect();
    let start = || Builder::new(names.clone()).initial(0);
    let often = start().edge(0, &[("p0", true)], 0, &[0]).edge(0, &[], 0, &[]).build().unwrap();
    let options = Options::new().budget(Budget::new().memory(1 << 20));
    let mut specification = Specification::new(often, &options).unwrap();
    let rng = &mut fastrand::Rng::with_seed(0);
    for _ in 0..400 {
        let holds = rng.bool();
        let edge = |builder: Builder, _| {
            let value = |name: &str| if name == "p0" { holds } else { rng.bool() };
            let letter: Vec<_> = names
                .iter()
                .map(String::as_str)
                .zip(names.iter().map(String::as_str).map(value))
                .collect();
            builder.edge(0, &letter, 0, &[0])
        };
        let outcome = specification.check(&(0..8).fold(start(), edge).build().unwrap()).unwrap();
        assert_eq!((outcome.is_included(), outcome.counterexample().is_some()), (holds, !holds));
        assert!(outcome.engine() == "stored-mix" && outcome.stats().peak_memory < 1 << 19);
    }
}

/// With this little memory the first search fails in its opening turn.
#[test]
fn a_method_that_runs_out_of_memory_is_retired_alone() {
    for threads in [1, 2] {
        let options = Options::new().threads(threads).budget(Budget::new().memory(100_000));
        let (outcome, log) = logged(|| inclusion::universal(&primes(), &options).unwrap());
        assert!(outcome.is_included(), "{log:?}");
        assert!(log.iter().any(|line| line.starts_with("mix is retired: memory")), "{log:?}");
    }
}

#[test]
fn the_log_says_why_a_method_was_skipped() {
    let (_, log) = logged(|| inclusion::universal(&primes(), &Options::new()).unwrap());
    assert!(log.contains("dual is skipped: B is Büchi, so the mix does as well"), "{log:?}");
}

#[test]
fn no_tunable_changes_a_verdict_at_either_end_of_its_range() {
    let read = |name: &str| inclusion::read(crate::path(&format!("examples/{name}"))).unwrap();
    let pairs = [
        ("arbiter.hoa", "response.dra", true),
        ("lazy-arbiter.hoa", "response.hoa", false),
        ("arbiter.aag", "arbiter.tlsf", true),
    ]
    .map(|(a, b, holds)| (read(a), read(b), holds));
    for (key, _) in Options::new().tunables() {
        let refusal = Options::new().tune(&format!("{key}=-1")).unwrap_err().to_string();
        let words = refusal.split([' ', ',', '`']);
        let ends = Vec::from_iter(
            words.filter(|word| word.parse::<u64>().is_ok() || word.parse::<bool>().is_ok()),
        );
        assert_eq!(ends.len(), 2, "{refusal}");
        for value in ends {
            // Without an opening, the later methods run too.
            let options = Options::new().threads(1).tune("opening-work=0").unwrap();
            let options = options
                .tune("opening-work-per-edge=0")
                .unwrap()
                .tune(&format!("{key}={value}"))
                .unwrap();
            for (a, b, holds) in &pairs {
                let outcome = check(a, b, &options).unwrap();
                assert_eq!(
                    (outcome.is_included(), outcome.counterexample().is_none()),
                    (*holds, *holds),
                    "{key}={value}"
                );
            }
        }
    }
}

/// Each of 30 propositions is echoed by a state of its own, so the first step has 2^30 letters.
#[test]
fn a_search_that_splits_letters_gives_the_others_their_turns() {
    let names: Vec<String> = (0..30).map(|at| format!("p{at}")).collect();
    let echo = |builder: Builder, (at, name): (usize, &String)| {
        [true, false].into_iter().fold(builder, |builder, value| {
            let state = 1 + 2 * at + usize::from(value);
            builder.edge(0, &[(name, value)], state, &[]).edge(state, &[(name, value)], 0, &[0])
        })
    };
    let b = names
        .iter()
        .enumerate()
        .fold(Builder::new(names.clone()).initial(0), echo)
        .build()
        .unwrap();
    let options = Options::new().threads(1).budget(Budget::new().memory(64 << 20));
    let outcome = check(&b, &b, &options).unwrap();
    assert!(outcome.is_included() && outcome.stats().macrostates < 1000, "{outcome:?}");
    assert!(outcome.stats().peak_memory < 16 << 20, "{outcome:?}");
}

/// Keeps the names of spans, and the values of their fields and of events'.
struct Log(Arc<Mutex<BTreeSet<String>>>);

impl Log {
    fn keep(&self) -> impl FnMut(&Field, &dyn std::fmt::Debug) {
        |_, value| _ = self.0.lock().unwrap().insert(format!("{value:?}").replace('"', ""))
    }
}

impl tracing::Subscriber for Log {
    fn enabled(&self, _: &tracing::Metadata) -> bool {
        true
    }

    fn new_span(&self, span: &Attributes) -> Id {
        self.0.lock().unwrap().insert(span.metadata().name().to_owned());
        span.record(&mut self.keep());
        Id::from_u64(1)
    }

    fn event(&self, event: &tracing::Event) {
        event.record(&mut self.keep());
    }

    fn record(&self, _: &Id, _: &Record) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}

fn logged<T>(work: impl FnOnce() -> T) -> (T, BTreeSet<String>) {
    // While there is only one subscriber, a thread that has none can switch a log line off for all.
    let _second = tracing::Dispatch::new(Log(Arc::default()));
    let lines = Arc::default();
    let result = tracing::subscriber::with_default(Log(Arc::clone(&lines)), work);
    (result, lines.lock().unwrap().clone())
}

#[test]
fn an_embedding_program_sees_the_phases_and_the_methods() {
    let (outcome, log) =
        logged(|| inclusion::universal(&primes(), &Options::new().threads(2)).unwrap());
    for name in ["check", "portfolio", "prepare", "method", "mix", outcome.engine(), "confirm"] {
        assert!(log.contains(name), "{name} in {log:?}");
    }
}
