//! The scheduler, on tasks that follow a script.

use std::cell::RefCell;

use crate::Side;
use crate::base::budget::{Halt, Meter, Metered, Reason};
use crate::base::limit::Limit;
use crate::base::store::Id;
use crate::decide::scheduler::Start::{After, AfterOpening, InsteadOf, Opening};
use crate::decide::scheduler::{
    Allowance, Answer, Plan, Scheduler, Selection, Start, Task, TaskId, Turn,
};

/// The scripts that are left, one for each time that the task begins. A script has a letter for each turn: `.` goes
/// on, `y` proves, `n` refutes, `d` is done, `s` skips, `l` exceeds a limit, `m` runs out of memory and `t` out of time.
type Scripts = RefCell<Vec<&'static str>>;

const OUT_OF_MEMORY: Halt = Halt::Budget(Reason::Memory);

fn task(name: &'static str, start: Start, scripts: &[&'static str]) -> Task<Scripts> {
    Task::method(name, RefCell::new(scripts.to_vec()), start)
}

fn a(scripts: &[&'static str]) -> Task<Scripts> {
    task("a", Opening, scripts)
}

fn b(scripts: &[&'static str]) -> Task<Scripts> {
    task("b", AfterOpening, scripts)
}

/// The id of the task at this index.
fn id(index: usize) -> TaskId {
    TaskId::new(index)
}

/// The names of the tasks in the order of their turns, and the result.
type Log = (String, Metered<&'static str>);

/// The `backward` tasks work on the other direction.
fn run_selected(
    forward: Vec<Task<Scripts>>,
    backward: Vec<Task<Scripts>>,
    selection: &Selection,
) -> Log {
    let mut plan = Plan::new();
    for (side, tasks) in [(Side::Left, forward), (Side::Right, backward)] {
        plan.set_direction(side);
        for task in tasks {
            plan.add(task);
        }
    }
    let turns = &RefCell::new(String::new());
    let begin = |task: &Task<Scripts>, _: &mut Meter| {
        let name = task.name;
        let mut script = task.begin.borrow_mut().remove(0).chars();
        Ok(move |_: Allowance, meter: &mut Meter| {
            turns.borrow_mut().push_str(name);
            meter.tick(10)?;
            match script.next().unwrap() {
                '.' => Ok(Turn::Unfinished),
                'y' => Ok(Turn::Included(())),
                'n' => Ok(Turn::NotIncluded(())),
                'd' => Ok(Turn::Done),
                's' => Err(Halt::Skip("the script says so")),
                'l' => Err(Limit::LabelNodes.into()),
                'm' => Err(OUT_OF_MEMORY),
                _ => Err(Halt::Budget(Reason::Timeout)),
            }
        })
    };
    let meter = &mut Meter::unlimited();
    let answer = Scheduler::new(&plan, selection, begin, meter).run_alone(0, meter);
    (turns.take(), answer.map(|(Answer::Included { by, .. } | Answer::NotIncluded { by, .. })| by))
}

fn run(tasks: Vec<Task<Scripts>>) -> Log {
    run_selected(tasks, Vec::new(), &Selection::default())
}

#[test]
fn tasks_begin_when_they_are_due() {
    assert_eq!(run(vec![b(&["y"]), a(&["y"])]), ("a".into(), Ok("a")));
    let all = || vec![a(&["......"]), b(&[".d"]), task("c", After(id(1)), &["y"])];
    assert_eq!(run(all()), ("aababc".into(), Ok("c")));
    let without_b = Selection { without: vec!["b"], ..Selection::default() };
    assert_eq!(run_selected(all(), Vec::new(), &without_b), ("aac".into(), Ok("c")));
    assert_eq!(run(vec![a(&["..y"]), b(&["..y"]).replaces(id(0))]), ("aabbb".into(), Ok("b")));
}

#[test]
fn a_limit_or_a_lack_of_memory_retires_one_task_and_the_time_limit_all() {
    for (script, expected) in
        [("s", Ok("b")), ("l", Ok("b")), ("m", Ok("b")), ("t", Err(Halt::Budget(Reason::Timeout)))]
    {
        assert_eq!(run(vec![a(&[script]), b(&[".y"])]).1, expected);
    }
    assert_eq!(run(vec![a(&["l"]), b(&["d"])]).1, Err(Limit::LabelNodes.into()));
    assert_eq!(run(vec![a(&["m"]), b(&["l"])]).1, Err(OUT_OF_MEMORY));
}

#[test]
fn a_task_that_had_to_share_the_memory_begins_once_more() {
    assert_eq!(run(vec![a(&["...m"]), b(&["m", "y"])]), ("aabaab".into(), Ok("b")));
    assert_eq!(run(vec![a(&["...d"]), b(&["m", "m"])]), ("aabaab".into(), Err(OUT_OF_MEMORY)));
}

#[test]
fn an_equivalence_needs_a_proof_each_way_or_one_counterexample() {
    let run = |forward, back| run_selected(forward, vec![b(&[back])], &Selection::default());
    assert_eq!(
        run(vec![a(&["y"]), task("c", AfterOpening, &["n"])], "..y"),
        ("abbb".into(), Ok("b"))
    );
    assert_eq!(run(vec![a(&["......"])], ".n"), ("aabab".into(), Ok("b")));
    assert_eq!(run(vec![a(&["l"])], ".n").1, Ok("b"));
    for [forward, back] in [["l", "y"], ["y", "l"]] {
        assert_eq!(run(vec![a(&[forward])], back).1, Err(Limit::LabelNodes.into()));
    }
}

#[test]
fn a_task_waits_for_the_stage_that_it_needs_and_stands_in_for_a_task_that_has_ended() {
    let needing = || task("b", Opening, &["y"]).needs(Some(id(0)));
    assert_eq!(run(vec![a(&["..d"]), needing()]), ("aaab".into(), Ok("b")));
    assert_eq!(run(vec![a(&["l"]), needing()]).1, Err(Limit::LabelNodes.into()));
    let instead = task("c", InsteadOf(id(1)), &["y"]);
    assert_eq!(run(vec![b(&["y"]), a(&["l"]), instead]), ("ac".into(), Ok("c")));
}

#[test]
fn a_slowdown_applies_once_the_work_at_full_speed_is_done() {
    let [at_once, later] = [0, 20].map(|full_speed_work| {
        run(vec![b(&["........"]).slowed(3, full_speed_work), task("a", AfterOpening, &["....y"])])
            .0
    });
    assert_eq!([at_once, later], ["baaabaa", "bababaaa"]);
}

#[test]
fn a_stage_runs_only_for_a_selected_method() {
    let only = |name| {
        let stage = Task::stage("s", RefCell::new(vec!["d"]), Opening);
        let tasks = vec![
            stage,
            task("b", After(id(0)), &["d"]),
            task("c", After(id(1)), &["y"]),
            a(&["d"]),
        ];
        run_selected(tasks, Vec::new(), &Selection { only: vec![name], without: Vec::new() })
    };
    assert_eq!(only("c"), ("sc".into(), Ok("c")));
    assert_eq!(only("a"), ("a".into(), Err(Halt::Budget(Reason::Undecided))));
}
