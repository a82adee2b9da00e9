//! What a user is shown of a system's fault: bad prefixes, short runs and traces.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::time::Duration;

use inclusion::{
    Allow, BadPrefix, Budget, ErrorKind, Fairness, Ltl, Options, Reason, Requirements,
    Specification, Successors, System, SystemOutcome, Verdict, WordLength,
};

/// Counts round 2^32 states, unless it stops. `bad` holds at 3.
#[derive(Default)]
struct Counter {
    never_ends: bool,
    stops_at: Option<u32>,
    breaks_off: bool,
    told: RefCell<Vec<Vec<u32>>>,
}

impl System for Counter {
    type State = u32;

    fn propositions(&self) -> Vec<String> {
        vec!["bad".into(), "even".into()]
    }

    fn initial_states(&self) -> Vec<u32> {
        vec![0]
    }

    fn successors(&self, &count: &u32, successors: &mut Successors<u32>) {
        if self.stops_at != Some(count) {
            successors.push([count == 3, count % 2 == 0], count.wrapping_add(1));
        }
    }

    fn never_ends(&self) -> bool {
        self.never_ends
    }

    fn on_bad_prefix(&self, prefix: &BadPrefix<u32>) -> ControlFlow<()> {
        self.told.borrow_mut().push(prefix.states().to_vec());
        if self.breaks_off { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

fn tight() -> Options {
    Options::new().budget(Budget::new().memory(4 << 20))
}

fn formula(text: &str, options: &Options) -> Specification {
    Specification::new(text.parse::<Ltl>().unwrap(), options).unwrap()
}

fn length<State>(result: &SystemOutcome<State>) -> usize {
    result.run().map_or(0, |run| run.prefix_states().len() + run.cycle_states().len())
}

#[test]
fn a_bad_prefix_is_reported_though_no_cycle_is_in_reach() {
    let never_bad: Ltl = "G !bad".parse().unwrap();
    let automaton = inclusion::translate(&never_bad, &tight()).unwrap();
    for specification in
        [formula("G !bad", &tight()), Specification::new(automaton, &tight()).unwrap()]
    {
        for (breaks_off, reason) in [(false, Reason::Memory), (true, Reason::Cancelled)] {
            let counter = Counter { breaks_off, ..Counter::default() };
            let result = specification.check_system(&counter).unwrap();
            assert_eq!(*result.outcome().verdict(), Verdict::Unknown(reason));
            assert_eq!(result.bad_prefix().unwrap().states(), [0, 1, 2, 3]);
            assert_eq!(counter.told.take(), [[0, 1, 2, 3]]);
            assert!(result.outcome().warnings()[0].to_string().contains("a bad prefix of 4 steps"));
        }
    }
}

#[test]
fn under_the_promise_the_prefix_is_the_verdict_and_blames_its_own_conjunct() {
    // The first conjunct is false only of the way in which the word is filled up.
    let specification = formula("GF even & G !bad", &tight());
    let result =
        specification.check_system(&Counter { never_ends: true, ..Counter::default() }).unwrap();
    assert!(result.outcome().counterexample().is_some() && result.run().is_none());
    assert_eq!(result.outcome().violated_conjunct(), Some("G !bad"));
    let trace = result.trace(Some(specification.language()), |n| format!("n={n}\n"), &tight());
    assert_eq!(
        trace.unwrap().unwrap().to_string(),
        "step  true    A's state
   1  even    n=0\\n
   2  (none)  n=1\\n
   3  even    n=2\\n
   4  bad     n=3\\n
 ...  whatever follows
B rejects the word:
  violates: G !bad
  `!bad` is false at step 4"
    );
}

#[test]
fn a_prefix_that_stops_is_refused_and_breaks_the_promise() {
    let counter = Counter { stops_at: Some(9), ..Counter::default() };
    let refusal = formula("G !bad", &tight()).check_system(&counter).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::Refused(Allow::DeadEnds));
    let result = formula("G !bad", &tight().allow(Allow::ALL)).check_system(&counter).unwrap();
    assert!(result.outcome().is_included() && result.bad_prefix().is_some());
    let error = formula("GF even", &tight()).check_system(&Counter { never_ends: true, ..counter });
    assert!(error.unwrap_err().to_string().contains("promised never to end"));
}

#[test]
fn one_requirement_without_an_end_does_not_hold_up_a_list() {
    let list: Requirements = "GF even\nG !bad\nX !even".parse().unwrap();
    let results =
        list.check_system(&Counter { never_ends: true, ..Counter::default() }, &tight()).unwrap();
    let verdicts = Vec::from_iter(results.iter().map(|result| result.outcome().verdict()));
    assert!(matches!(
        verdicts[..],
        [Verdict::Unknown(Reason::Memory), Verdict::NotIncluded(_), Verdict::Included]
    ));
}

#[test]
fn a_limit_during_the_preparation_gives_unknown() {
    let options = Options::new().budget(Budget::new().timeout(Duration::ZERO));
    let never_bad: Ltl = "G !bad".parse().unwrap();
    let automaton = inclusion::translate(&never_bad, &Options::new()).unwrap();
    let circuit = inclusion::Reader::new(&b"aag 0 0 0 1 0\n0\no0 bad\n"[..]).circuit().unwrap();
    let counter = Counter { never_ends: true, ..Counter::default() };
    for b in [(&never_bad).into(), (&automaton).into(), inclusion::Language::from(&circuit)] {
        let mut specification = Specification::new(b, &options).unwrap();
        let result = specification.check_system(&counter).unwrap();
        assert_eq!(*result.outcome().verdict(), Verdict::Unknown(Reason::Timeout));
        specification.set_budget(Budget::new());
        assert_eq!(
            specification.check_system(&counter).unwrap().bad_prefix().unwrap().states(),
            [0, 1, 2, 3]
        );
    }
}

/// Philosophers who think, hold their left fork, or eat. One who holds a fork may put it back.
struct Philosophers(usize);

impl System for Philosophers {
    type State = Vec<u8>;

    fn propositions(&self) -> Vec<String> {
        vec!["eats".into()]
    }

    fn initial_states(&self) -> Vec<Vec<u8>> {
        vec![vec![0; self.0]]
    }

    fn successors(&self, state: &Vec<u8>, successors: &mut Successors<Vec<u8>>) {
        for me in 0..self.0 {
            let (left, right) = (state[(me + self.0 - 1) % self.0], state[(me + 1) % self.0]);
            let moves = [(0, left != 2, 1), (1, right == 0, 2), (1, true, 0), (2, true, 0)];
            for (_, _, to) in moves.into_iter().filter(|&(from, may, _)| state[me] == from && may) {
                let mut next = state.clone();
                next[me] = to;
                successors.push([state[0] == 2], next);
                successors.mark(me);
            }
        }
    }

    fn fairness(&self) -> Vec<Fairness> {
        vec![Fairness::Weak; self.0]
    }
}

#[test]
fn a_fair_run_is_short() {
    for count in [3, 5, 8, 12, 30] {
        let check = |text, length| {
            formula(text, &Options::new().word_length(length)).check_system(&Philosophers(count))
        };
        for text in ["GF eats", "FG !eats", "G(eats -> X !eats)"] {
            let [found, short] = [WordLength::AsFound, WordLength::Short]
                .map(|wish| length(&check(text, wish).unwrap()));
            // Each must move twice, unless a neighbour blocks it.
            assert!(0 < short && short <= found.min(3 * count), "{count} {text}: {found} {short}");
        }
    }
}

/// A torus of 40 by 40 points, with the goal at its far side.
struct Grid;

impl System for Grid {
    type State = [u8; 2];

    fn propositions(&self) -> Vec<String> {
        vec!["goal".into()]
    }

    fn initial_states(&self) -> Vec<[u8; 2]> {
        vec![[0, 0]]
    }

    fn successors(&self, &[x, y]: &[u8; 2], successors: &mut Successors<[u8; 2]>) {
        for target in [[x + 1, y], [x, y + 1], [x + 39, y], [x, y + 39]] {
            successors.push([[x, y] == [20, 20]], target.map(|at| at % 40));
        }
    }
}

#[test]
fn a_deep_fault_has_a_shortest_run() {
    for text in ["FG !goal", "G !goal"] {
        assert_eq!(
            length(&formula(text, &Options::new()).check_system(&Grid).unwrap()),
            41,
            "{text}"
        );
    }
}
