//! Chooses the task that has the next turn.
//!
//! The task that has worked least goes next. Work is counted, not timed, so a run on one thread always takes the same
//! turns.
//!
//! A task that exceeds a limit or runs out of memory is retired, and the others go on. The task that finds the memory
//! exhausted need not be the task that used it. So it may begin once more, when another task has run out of memory or
//! no other task is left.

use tracing::Span;

use super::plan::{Plan, Selection, Start, TaskId};
use crate::base::budget::{Halt, Reason};
use crate::base::store::ids;
use crate::language::Side;

/// A turn is the task's work so far divided by this. So turns are few, but no task falls far behind.
const TURN_DIVISOR: u64 = 4;
const OUT_OF_MEMORY: Halt = Halt::Budget(Reason::Memory);

/// The work that a task may do in one turn.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    pub(crate) work: u64,
    /// Whether another task has to wait for this turn to end.
    pub(crate) is_contended: bool,
}

/// A task that has begun. Dropping it closes its span, which records its work.
pub(super) struct Begun<M> {
    pub(super) turn: M,
    pub(super) span: Span,
    pub(super) work: u64,
}

impl<M> Drop for Begun<M> {
    fn drop(&mut self) {
        self.span.record("work", self.work);
    }
}

enum Status<M> {
    /// The task is not due yet.
    Upcoming,
    /// The task waits for a turn. It has `None` before its first turn.
    Waiting(Option<Begun<M>>),
    Running,
    /// The task ran out of memory, and may begin again.
    Suspended,
    /// The task has done all that it can.
    Finished,
    /// The task was skipped, retired or dismissed.
    Abandoned,
}

struct Progress<M> {
    status: Status<M>,
    /// The task's work, multiplied by its slowdown and divided by its share. The least goes next.
    weighted_work: u64,
    work: u64,
    is_wanted: bool,
    was_suspended: bool,
}

impl<M> Progress<M> {
    fn is_waiting(&self) -> bool {
        matches!(self.status, Status::Waiting(_))
    }

    fn is_active(&self) -> bool {
        matches!(self.status, Status::Waiting(_) | Status::Running)
    }
}

pub(super) struct Queue<'p, B, M> {
    plan: &'p Plan<B>,
    tasks: Vec<Progress<M>>,
    is_opening_over: bool,
    min_turn_work: u64,
    /// Why tasks were retired. This is the result if no method answers.
    pub(super) failure: Option<Halt>,
}

impl<'p, B, M> Queue<'p, B, M> {
    pub(super) fn new(plan: &'p Plan<B>, selection: &Selection, min_turn_work: u64) -> Self {
        let progress = |is_wanted| Progress {
            status: Status::Upcoming,
            weighted_work: 0,
            work: 0,
            is_wanted,
            was_suspended: false,
        };
        let tasks = plan.selected(selection).into_iter().map(progress).collect();
        let mut queue = Self { plan, tasks, is_opening_over: false, min_turn_work, failure: None };
        queue.enqueue_due_tasks();
        queue
    }

    fn ids(&self) -> impl Iterator<Item = TaskId> + use<B, M> {
        ids(self.tasks.len())
    }

    pub(super) fn is_waiting(&self, task: TaskId) -> bool {
        self.tasks[task].is_waiting()
    }

    /// Whether no task can have a turn now, but one may once a running turn has ended.
    pub(super) fn is_blocked(&self) -> bool {
        !self.tasks.iter().any(Progress::is_waiting) && self.tasks.iter().any(Progress::is_active)
    }

    /// Whether another task waits for the opening turn of `task`, or for the end of the opening.
    pub(super) fn has_rival(&self, task: TaskId) -> bool {
        let is_rival = |other: TaskId| match self.tasks[other].status {
            Status::Upcoming => self.is_due(other, true),
            _ => self.is_waiting(other),
        };
        self.ids().filter(|&other| other != task).any(is_rival)
    }

    pub(super) fn end_opening(&mut self) {
        self.is_opening_over = true;
        self.enqueue_due_tasks();
    }

    /// The waiting task that has worked least, and its allowance when the tasks share this many `threads`.
    pub(super) fn next(&self, threads: usize) -> Option<(TaskId, Allowance)> {
        let waiting = self.ids().filter(|&task| self.is_waiting(task));
        let task = waiting.min_by_key(|&task| self.tasks[task].weighted_work)?;
        let work = self.min_turn_work.max(self.tasks[task].weighted_work / TURN_DIVISOR);
        let is_contended = self.tasks.iter().filter(|task| task.is_active()).count() > threads;
        Some((
            task,
            Allowance {
                work: work
                    .div_ceil(self.slowdown(task))
                    .saturating_mul(self.plan.tasks[task].share),
                is_contended,
            },
        ))
    }

    fn slowdown(&self, task: TaskId) -> u64 {
        let planned = &self.plan.tasks[task];
        if self.tasks[task].work < planned.full_speed_work { 1 } else { planned.slowdown }
    }

    /// Takes a waiting task for its turn. Returns `None` if the task has not begun yet.
    pub(super) fn take(&mut self, task: TaskId) -> Option<Begun<M>> {
        debug_assert!(self.is_waiting(task));
        match std::mem::replace(&mut self.tasks[task].status, Status::Running) {
            Status::Waiting(begun) => begun,
            _ => None,
        }
    }

    /// Takes back a task that wants another turn, after it has done `work`.
    pub(super) fn put_back(&mut self, task: TaskId, begun: Begun<M>, work: u64) {
        let weighted = self.slowdown(task) * work / self.plan.tasks[task].share;
        let task = &mut self.tasks[task];
        debug_assert!(matches!(task.status, Status::Running));
        if self.is_opening_over {
            task.weighted_work += 1 + weighted;
        }
        task.work += work;
        task.status = if task.is_wanted { Status::Waiting(Some(begun)) } else { Status::Abandoned };
        self.enqueue_due_tasks();
    }

    /// Ends a task now or, if it is running, after its turn.
    pub(super) fn dismiss(&mut self, task: TaskId) {
        let task = &mut self.tasks[task];
        task.is_wanted = false;
        if matches!(task.status, Status::Waiting(_) | Status::Suspended) {
            task.status = Status::Abandoned;
        }
    }

    pub(super) fn dismiss_direction(&mut self, side: Side) {
        for task in self.ids() {
            if self.plan.tasks[task].side == side {
                self.dismiss(task);
            }
        }
    }

    pub(super) fn finish(&mut self, task: TaskId) {
        self.tasks[task].status = Status::Finished;
        self.enqueue_due_tasks();
    }

    pub(super) fn skip(&mut self, task: TaskId) {
        self.tasks[task].status = Status::Abandoned;
        self.enqueue_due_tasks();
    }

    /// Ends a task that has exceeded a limit or the memory budget.
    pub(super) fn retire(&mut self, task: TaskId, halt: Halt) {
        // The user can add memory, but cannot raise a fixed limit. So a lack of memory is the reason to report.
        if self.failure != Some(OUT_OF_MEMORY) {
            self.failure = Some(halt);
        }
        self.tasks[task].status = Status::Abandoned;
        if halt == OUT_OF_MEMORY {
            let holds_memory = |other: &Progress<M>| {
                matches!(other.status, Status::Waiting(Some(_)) | Status::Running)
            };
            let had_to_share = self.tasks.iter().any(holds_memory);
            self.resume_suspended_task();
            let task = &mut self.tasks[task];
            if had_to_share && task.is_wanted && !task.was_suspended {
                task.was_suspended = true;
                task.status = Status::Suspended;
            }
        }
        self.enqueue_due_tasks();
    }

    fn resume_suspended_task(&mut self) {
        let is_suspended = |&task: &TaskId| matches!(self.tasks[task].status, Status::Suspended);
        if let Some(task) = self.ids().find(is_suspended) {
            self.enqueue(task, self.initial_work());
        }
    }

    /// A new task counts as having worked slightly less than any active task. So a chain of quick tasks runs through,
    /// without waiting for a turn of every other task at each link.
    fn initial_work(&self) -> u64 {
        let active = self.tasks.iter().filter(|task| task.is_active());
        active.map(|task| task.weighted_work).min().unwrap_or(0).saturating_sub(1)
    }

    fn enqueue(&mut self, task: TaskId, weighted_work: u64) {
        let task = &mut self.tasks[task];
        task.weighted_work = weighted_work;
        task.status = if task.is_wanted { Status::Waiting(None) } else { Status::Abandoned };
    }

    fn enqueue_due_tasks(&mut self) {
        let initial_work = self.initial_work();
        for task in self.ids() {
            let is_upcoming = matches!(self.tasks[task].status, Status::Upcoming);
            if is_upcoming && self.is_due(task, self.is_opening_over) {
                self.enqueue(task, initial_work);
            }
        }
        if !self.tasks.iter().any(Progress::is_active) {
            self.resume_suspended_task();
        }
    }

    fn is_due(&self, task: TaskId, is_opening_over: bool) -> bool {
        let status = |other: TaskId| &self.tasks[other].status;
        let has_ended = |other| {
            matches!(status(other), Status::Finished | Status::Abandoned | Status::Suspended)
        };
        let task = &self.plan.tasks[task];
        task.needs.is_none_or(|stage| matches!(status(stage), Status::Finished))
            && match task.start {
                Start::Opening => true,
                Start::AfterOpening => is_opening_over,
                Start::After(other) => is_opening_over && has_ended(other),
                Start::InsteadOf(other) => has_ended(other),
            }
    }
}
