//! Systems that are unfolded on demand.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use inclusion::{
    Automaton, Budget, Builder, Options, Reason, Specification, Successors, System, Verdict,
};

/// A walk on a torus with 2^40 points. `bad` holds at one of them.
struct Torus {
    bad: [u32; 2],
    /// Whether the bad point can also be stayed at.
    can_stay: bool,
    values: usize,
}

impl System for Torus {
    type State = [u32; 2];

    fn propositions(&self) -> Vec<String> {
        vec!["bad".into()]
    }

    fn initial_states(&self) -> Vec<[u32; 2]> {
        vec![[0, 0]]
    }

    fn successors(&self, &[x, y]: &[u32; 2], successors: &mut Successors<[u32; 2]>) {
        let is_bad = [x, y] == self.bad;
        let stay = (is_bad && self.can_stay).then_some([x, y]);
        for target in [[x + 1, y], [x, y + 1], [0, 0]].into_iter().chain(stay) {
            successors.push(vec![is_bad; self.values], target.map(|at| at % (1 << 20)));
        }
    }
}

fn good(name: &str, always: bool) -> Automaton {
    let builder = Builder::new([name]).initial(0).edge(0, &[(name, false)], 0, &[0]);
    if always { builder } else { builder.edge(0, &[(name, true)], 0, &[]) }.build().unwrap()
}

#[test]
fn shallow_faults_are_found_in_a_vast_system() {
    for is_safety in [true, false] {
        let system = Torus { bad: [5, 5], can_stay: !is_safety, values: 1 };
        let result = Specification::new(
            good("bad", is_safety),
            &Options::new().budget(Budget::new().memory(64 << 20)),
        )
        .unwrap()
        .check_system(&system)
        .unwrap();
        let run = result.run().unwrap();
        assert_eq!(
            run.prefix_states().iter().chain(run.cycle_states()).position(|&state| state == [5, 5]),
            Some(10)
        );
        assert!(result.outcome().stats().product_states < 100_000);
    }
}

#[test]
fn a_system_must_give_every_proposition_a_value() {
    for (name, values, cause) in
        [("other", 1, "no proposition `other`"), ("bad", 0, "one value"), ("bad", 2, "one value")]
    {
        let system = Torus { bad: [1, 1], can_stay: false, values };
        let error = Specification::new(good(name, true), &Options::new())
            .unwrap()
            .check_system(&system)
            .unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

/// A path of 50 states to a bad loop. `may_go_on` is asked in every call, and if it says no, the call
/// gives up with an answer that hides the fault.
struct Impatient<F> {
    may_go_on: F,
}

impl<F: Fn() -> bool> System for Impatient<F> {
    type State = u32;

    fn propositions(&self) -> Vec<String> {
        vec!["bad".into()]
    }

    fn initial_states(&self) -> Vec<u32> {
        Vec::from_iter((self.may_go_on)().then_some(0))
    }

    fn successors(&self, &state: &u32, successors: &mut Successors<u32>) {
        if (self.may_go_on)() {
            successors.push([state == 50], 50.min(state + 1));
        }
    }

    fn is_accepting(&self, _: &u32) -> bool {
        (self.may_go_on)()
    }
}

fn verdict_under(budget: Budget, may_go_on: impl Fn() -> bool) -> Verdict {
    let mut specification = Specification::new(good("bad", false), &Options::new()).unwrap();
    specification.set_budget(budget);
    specification.check_system(&Impatient { may_go_on }).unwrap().outcome().verdict().clone()
}

#[test]
fn whichever_call_cancels_is_the_last_and_gives_unknown() {
    for allowed in 0.. {
        let (flag, calls) = (Arc::new(AtomicBool::new(false)), Cell::new(0));
        let verdict = verdict_under(Budget::new().cancel_on(Arc::clone(&flag)), || {
            calls.set(calls.get() + 1);
            flag.store(calls.get() > allowed, Ordering::Relaxed);
            calls.get() <= allowed
        });
        if !flag.load(Ordering::Relaxed) {
            return assert!(allowed > 100 && matches!(verdict, Verdict::NotIncluded(_)));
        }
        assert_eq!((verdict, calls.get()), (Verdict::Unknown(Reason::Cancelled), allowed + 1));
    }
}

#[test]
fn no_call_follows_one_that_ends_past_the_deadline() {
    let (deadline, late_calls) = (Instant::now() + Duration::from_millis(30), Cell::new(0));
    let verdict = verdict_under(Budget::new().deadline(deadline), || {
        std::thread::sleep(Duration::from_millis(10));
        late_calls.set(late_calls.get() + usize::from(Instant::now() >= deadline));
        true
    });
    assert!(verdict == Verdict::Unknown(Reason::Timeout) && late_calls.get() <= 1);
}

#[test]
fn the_public_types_can_cross_threads() {
    fn shared<T: Send + Sync>() {}
    shared::<(Automaton, Options, inclusion::Outcome, inclusion::Error)>();
    let mut specification = Specification::new(good("a", false), &Options::new()).unwrap();
    assert!(
        std::thread::spawn(move || specification.check(&good("a", true)).unwrap().is_included())
            .join()
            .unwrap()
    );
}
