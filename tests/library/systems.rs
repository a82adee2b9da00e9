//! Systems that are unfolded on demand.

use std::cell::Cell;
use std::error::Error as _;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use inclusion::{
    Allow, Automaton, Budget, Builder, ErrorKind, Fairness, Ltl, Options, Reason, Specification,
    Successors, System, SystemOutcome, Verdict,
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
fn shallow_faults_are_found_in_a_huge_system() {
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
struct Impatient<'a> {
    may_go_on: &'a dyn Fn() -> bool,
}

impl System for Impatient<'_> {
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
    specification
        .check_system(&Impatient { may_go_on: &may_go_on })
        .unwrap()
        .outcome()
        .verdict()
        .clone()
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

#[test]
fn threads_share_a_specification_and_clone_it() {
    let shared = Specification::new(good("bad", true), &Options::new()).unwrap();
    std::thread::scope(|scope| {
        for always in [true, false, true, false] {
            let shared = &shared;
            scope.spawn(move || {
                assert_eq!(
                    shared.clone().check(&good("bad", always)).unwrap().is_included(),
                    always
                );
                let system = Torus { bad: [2, 2], can_stay: false, values: 1 };
                assert!(shared.check_system(&system).unwrap().run().is_some());
            });
        }
    });
    let mut impatient = shared.clone();
    impatient.set_budget(Budget::new().timeout(Duration::ZERO));
    assert!(!impatient.check(&good("bad", true)).unwrap().is_included());
    assert!(shared.clone().check(&good("bad", true)).unwrap().is_included());
}

/// A system over `bad`, or over named letters, whose steps a closure gives.
struct Scripted<'a> {
    letters: Option<&'static [&'static str]>,
    initial: Vec<u32>,
    heap: usize,
    /// Each type of system compiles its own copy of the searches, so this type is not generic.
    steps: Box<Steps<'a>>,
}

type Steps<'a> = dyn Fn(u32, &mut Successors<u32>) + 'a;

fn scripted<'a>(steps: impl Fn(u32, &mut Successors<u32>) + 'a) -> Scripted<'a> {
    Scripted { letters: None, initial: vec![0], heap: 0, steps: Box::new(steps) }
}

impl System for Scripted<'_> {
    type State = u32;

    fn propositions(&self) -> Vec<String> {
        self.letters.unwrap_or(&["bad"]).iter().map(|&name| name.into()).collect()
    }

    fn initial_states(&self) -> Vec<u32> {
        self.initial.clone()
    }

    fn successors(&self, &state: &u32, successors: &mut Successors<u32>) {
        (self.steps)(state, successors);
    }

    fn has_named_letters(&self) -> bool {
        self.letters.is_some()
    }

    fn fairness(&self) -> Vec<Fairness> {
        vec![Fairness::Weak]
    }

    fn heap_size(&self, _: &u32) -> usize {
        self.heap
    }
}

fn against(
    b: Automaton,
    system: &impl System<State = u32>,
) -> Result<SystemOutcome<u32>, inclusion::Error> {
    Specification::new(b, &Options::new().budget(Budget::new().memory(64 << 20)))?
        .check_system(system)
}

#[test]
fn the_callers_error_is_handed_back() {
    let system = scripted(|state, successors| match u8::try_from(state) {
        Ok(_) => successors.push([false], state + 1),
        Err(error) => successors.fail(error),
    });
    let error = against(good("bad", true), &system).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::System);
    assert!(error.source().unwrap().is::<std::num::TryFromIntError>());
}

#[test]
fn a_step_that_breaks_the_rules_is_an_error() {
    type Steps = fn(u32, &mut Successors<u32>);
    let mistakes: [(Steps, &str); 4] = [
        (|_, steps| steps.mark(0), "before any step"),
        (|_, steps| steps.push_letter(0, 0), "reads a named letter"),
        (|_, steps| steps.stutter([]), "one value"),
        (|_, steps| (steps.push([false], 0), steps.mark(1)).1, "not declared"),
    ];
    for (steps, cause) in mistakes {
        let error = against(good("bad", true), &scripted(steps)).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn deadlocks_are_counted_and_judged_if_they_stutter() {
    for stutters in [false, true] {
        let system = scripted(|state, successors| match state {
            0 => (1..4).for_each(|target| successors.push([true], target)),
            _ if stutters => successors.stutter([false]),
            _ => {}
        });
        match against(good("bad", true), &system) {
            Ok(result) => assert!(stutters && !result.outcome().is_included()),
            Err(error) => assert!(!stutters && error.to_string().contains("then stops: [bad]")),
        }
        let options = Options::new().allow(&[Allow::Empty]);
        let result = Specification::new(good("bad", false), &options)
            .unwrap()
            .check_system(&system)
            .unwrap();
        assert!(result.outcome().is_included());
        assert_eq!((result.deadlock_count(), result.deadlock()), (3, Some(&1)));
    }
}

#[test]
fn a_system_without_an_initial_state_is_refused() {
    let system = Scripted { initial: Vec::new(), ..scripted(|_, _| {}) };
    let refusal = against(good("bad", true), &system).unwrap_err();
    assert!(refusal.to_string().contains("no initial state"));
}

#[test]
fn the_heap_of_states_counts_against_the_budget() {
    for (heap, verdict) in [
        (0, Verdict::Included),
        (1 << 20, Verdict::Unknown(Reason::Memory)),
        (usize::MAX, Verdict::Unknown(Reason::Memory)),
    ] {
        let system =
            Scripted { heap, ..scripted(|state, steps| steps.push([false], (state + 1) % 100)) };
        assert_eq!(*against(good("bad", true), &system).unwrap().outcome().verdict(), verdict);
    }
}

#[test]
fn named_letters_are_matched_by_name_even_through_their_codes() {
    let builder = Builder::over_letters(["x", "y"]).initial(0);
    let anything =
        builder.letter_edge(0, "x", 0, &[0]).letter_edge(0, "y", 0, &[0]).build().unwrap();
    for b in [anything.clone(), anything.to_string().parse().unwrap()] {
        for (second, word) in [(2, None), (0, Some("cycle{y; other}"))] {
            let steps = |state, steps: &mut Successors<u32>| {
                steps.push_letter([1, second][state as usize], 1 - state)
            };
            let system = Scripted { letters: Some(&["other", "y", "x"]), ..scripted(steps) };
            let result = against(b.clone(), &system).unwrap();
            assert_eq!(
                result.outcome().counterexample().map(|word| word.to_string()).as_deref(),
                word
            );
        }
    }
    let over_propositions = scripted(|_, steps| steps.push([false], 0));
    assert_eq!(against(anything, &over_propositions).unwrap_err().kind(), ErrorKind::Unsupported);
}

/// State 0 loops, or does `bad` and stops in state 1.
struct Fragile {
    loops: bool,
    accepting: &'static [u32],
    fairness: &'static [Fairness],
    stutters: bool,
}

impl System for Fragile {
    type State = u32;

    fn propositions(&self) -> Vec<String> {
        vec!["bad".into()]
    }

    fn initial_states(&self) -> Vec<u32> {
        vec![0]
    }

    fn successors(&self, &state: &u32, successors: &mut Successors<u32>) {
        if state == 0 {
            successors.push([true], 1);
            self.loops.then(|| successors.push([false], 0));
        } else if self.stutters {
            successors.stutter([false]);
        }
    }

    fn is_accepting(&self, state: &u32) -> bool {
        self.accepting.contains(state)
    }

    fn fairness(&self) -> Vec<Fairness> {
        self.fairness.to_vec()
    }
}

#[test]
fn a_system_whose_runs_do_not_count_is_refused_with_the_cause() {
    let usual = Fragile { loops: true, accepting: &[0, 1], fairness: &[], stutters: false };
    let specifications = |options: &Options| {
        let by_formula = Specification::new("G !bad".parse::<Ltl>().unwrap(), options);
        [by_formula, Specification::new(good("bad", true), options)].map(Result::unwrap)
    };
    for specification in specifications(&Options::new()) {
        let refusal =
            specification.check_system(&Fragile { accepting: &[0], stutters: true, ..usual });
        assert_eq!(refusal.unwrap_err().kind(), ErrorKind::Refused(Allow::DeadEnds));
    }
    for (system, cause) in [
        (Fragile { loops: false, ..usual }, "it reaches no cycle, so"),
        (Fragile { accepting: &[], ..usual }, "no state that it reaches is accepting"),
        (Fragile { accepting: &[1], ..usual }, "no cycle that is accepting and fair"),
        (
            Fragile { fairness: &[Fairness::Weak, Fairness::Unconditional], ..usual },
            "fairness set 1",
        ),
    ] {
        for specification in specifications(&Options::new().allow(&[Allow::DeadEnds])) {
            let refusal = specification.check_system(&system).unwrap_err();
            assert_eq!(refusal.kind(), ErrorKind::Refused(Allow::Empty));
            assert!(refusal.to_string().contains(cause), "{refusal}");
        }
    }
}

/// It counts for ever, and fails from 5 on.
struct Unfinished;

impl System for Unfinished {
    type State = u32;

    fn propositions(&self) -> Vec<String> {
        vec!["started".into()]
    }

    fn initial_states(&self) -> Vec<u32> {
        vec![0]
    }

    fn successors(&self, &count: &u32, successors: &mut Successors<u32>) {
        if count < 5 { successors.push([true], count + 1) } else { successors.fail("not modelled") }
    }
}

#[test]
fn a_failure_in_a_state_that_the_verdict_does_not_need_costs_nothing() {
    let specification = Specification::new("started".parse::<Ltl>().unwrap(), &Options::new());
    let result = specification.unwrap().check_system(&Unfinished).unwrap();
    assert!(result.outcome().is_included() && result.outcome().warnings().is_empty());
}
