//! The scheduler, on methods that follow a script.

use std::cell::RefCell;

use crate::Side;
use crate::base::budget::{Halt, Meter, Metered, Reason};
use crate::base::limit::Limit;
use crate::decide::options::MethodName;
use crate::decide::{Allowance, Listing, Method, Schedule, Start, Turn};

/// A letter a turn: `.` goes on, `y` proves, `n` refutes, `d` is done, `l` passes a limit, `m` runs out of memory
/// and `t` out of time.
struct Scripted<'a> {
    name: &'static str,
    rest: std::str::Chars<'static>,
    turns: &'a RefCell<String>,
}

impl Method for Scripted<'_> {
    type Counterexample = ();

    fn turn(&mut self, _: Allowance, meter: &mut Meter) -> Metered<Turn<()>> {
        self.turns.borrow_mut().push_str(self.name);
        meter.tick(10)?;
        match self.rest.next().unwrap() {
            '.' => Ok(Turn::Unfinished),
            'y' => Ok(Turn::Included),
            'n' => Ok(Turn::NotIncluded(())),
            'd' => Ok(Turn::Done),
            'l' => Err(Limit::LabelNodes.into()),
            'm' => Err(Halt::Budget(Reason::Memory)),
            _ => Err(Halt::Budget(Reason::Timeout)),
        }
    }
}

/// Who took the turns, and the end. Each method has a script for each time that it begins.
fn run(
    methods: &[(Listing, &[&'static str])],
    switched_off: &[&'static str],
) -> (String, Metered<&'static str>) {
    let (turns, begun) = (RefCell::new(String::new()), RefCell::new(vec![0; methods.len()]));
    let begin = |place: usize, _: &mut Meter| {
        let (listing, scripts) = methods[place];
        let rest = scripts[begun.borrow()[place]].chars();
        begun.borrow_mut()[place] += 1;
        Ok(Some(Box::new(Scripted { name: listing.name.0, rest, turns: &turns })))
    };
    let tuning = crate::Options {
        switched_off: switched_off.iter().map(|&name| MethodName(name)).collect(),
        ..crate::Options::default()
    };
    let (schedule, meter) = (
        Schedule::new(methods.iter().map(|method| method.0), begin, &tuning),
        &mut Meter::unlimited(),
    );
    let ending =
        schedule.open(0, meter).transpose().unwrap_or_else(|| schedule.finish_alone(meter));
    (turns.take(), ending.map(|answer| answer.by.0))
}

const A: Listing = Listing::new("a", Start::Opening);
const B: Listing = Listing::new("b", Start::Hard);
const C: Listing = Listing::new("c", Start::After(B.name));
const OUT_OF_MEMORY: Halt = Halt::Budget(Reason::Memory);

#[test]
fn methods_begin_when_they_are_due() {
    assert_eq!(run(&[(B, &["y"]), (A, &["y"])], &[]), ("a".into(), Ok("a")));
    let all: [(Listing, &[&str]); 3] = [(A, &["......"]), (B, &[".d"]), (C, &["y"])];
    assert_eq!(run(&all, &[]), ("aababc".into(), Ok("c")));
    assert_eq!(run(&all, &["b"]), ("aac".into(), Ok("c")));
    let replacing = B.replacing(A.name);
    assert_eq!(run(&[(A, &["..y"]), (replacing, &["..y"])], &[]), ("aabbb".into(), Ok("b")));
}

#[test]
fn a_limit_or_a_lack_of_memory_retires_one_method_and_the_time_limit_all() {
    for (script, expected) in
        [("l", Ok("b")), ("m", Ok("b")), ("t", Err(Halt::Budget(Reason::Timeout)))]
    {
        assert_eq!(run(&[(A, &[script]), (B, &[".y"])], &[]).1, expected);
    }
    assert_eq!(run(&[(A, &["l"]), (B, &["d"])], &[]).1, Err(Limit::LabelNodes.into()));
    assert_eq!(run(&[(A, &["m"]), (B, &["l"])], &[]).1, Err(OUT_OF_MEMORY));
}

#[test]
fn a_method_that_had_to_share_the_memory_begins_once_more() {
    assert_eq!(run(&[(A, &["...m"]), (B, &["m", "y"])], &[]), ("aabaab".into(), Ok("b")));
    assert_eq!(
        run(&[(A, &["...d"]), (B, &["m", "m"])], &[]),
        ("aabaab".into(), Err(OUT_OF_MEMORY))
    );
}

#[test]
fn an_equivalence_needs_a_proof_each_way_or_one_counterexample() {
    let back = B.for_side(Side::Right);
    assert_eq!(run(&[(A, &["y"]), (C, &["n"]), (back, &["..y"])], &[]), ("abbb".into(), Ok("b")));
    assert_eq!(run(&[(A, &["......"]), (back, &[".n"])], &[]), ("aabab".into(), Ok("b")));
    assert_eq!(run(&[(A, &["l"]), (back, &[".n"])], &[]).1, Ok("b"));
    for scripts in [["l", "y"], ["y", "l"]] {
        let ending = run(&[(A, &[scripts[0]]), (back, &[scripts[1]])], &[]).1;
        assert_eq!(ending, Err(Limit::LabelNodes.into()));
    }
}

#[test]
fn a_method_waits_for_the_one_that_it_needs_and_stands_in_for_one_that_has_ended() {
    let needing = Listing::new("b", Start::Opening).needing(A.name);
    assert_eq!(run(&[(A, &["..d"]), (needing, &["y"])], &[]), ("aaab".into(), Ok("b")));
    assert_eq!(run(&[(A, &["l"]), (needing, &["y"])], &[]).1, Err(Limit::LabelNodes.into()));
    let instead = Listing::new("c", Start::InsteadOf(A.name));
    assert_eq!(run(&[(B, &["y"]), (A, &["l"]), (instead, &["y"])], &[]), ("ac".into(), Ok("c")));
}

#[test]
fn a_handicap_counts_once_the_grace_is_over() {
    let [even, late] = [0, 20].map(|grace| {
        let helper = B.with_handicap(3).after_grace(grace);
        run(&[(helper, &["........"]), (Listing::new("a", Start::Hard), &["....y"])], &[]).0
    });
    assert_eq!([even, late], ["baaabaa", "bababaaa"]);
}
