//! A list of tasks, with the rules for when each one starts.

use crate::base::store::{Id, define_id};
use crate::language::Side;

define_id!(
    /// The index of a task in its [`Plan`].
    pub(crate) TaskId
);

/// When a task has its first turn.
#[derive(Clone, Copy)]
pub(crate) enum Start {
    /// In the opening, before any thread is started.
    Opening,
    /// Once the opening has left the question undecided.
    AfterOpening,
    /// After the opening, once the given task has ended or was skipped.
    After(TaskId),
    /// As soon as the given task has ended or was skipped, even in the opening.
    InsteadOf(TaskId),
}

/// A method or a stage, before it has begun. `B` says how to begin it.
pub(crate) struct Task<B> {
    /// For logs, outcomes and `--tune`.
    pub(crate) name: &'static str,
    pub(crate) begin: B,
    /// The direction that the task works on, as the side that is to be included in the other.
    pub(crate) side: Side,
    pub(super) is_stage: bool,
    pub(super) start: Start,
    pub(super) needs: Option<TaskId>,
    pub(super) replaces: Option<TaskId>,
    pub(super) slowdown: u64,
    pub(super) full_speed_work: u64,
    pub(super) share: u64,
}

impl<B> Task<B> {
    pub(crate) fn method(name: &'static str, begin: B, start: Start) -> Self {
        Self {
            name,
            begin,
            side: Side::Left,
            is_stage: false,
            start,
            needs: None,
            replaces: None,
            slowdown: 1,
            full_speed_work: 0,
            share: 1,
        }
    }

    pub(crate) fn stage(name: &'static str, begin: B, start: Start) -> Self {
        Self { is_stage: true, ..Self::method(name, begin, start) }
    }

    /// Starts the task only once `stage` has finished, and never if that stage fails or is skipped.
    pub(crate) fn needs(self, stage: Option<TaskId>) -> Self {
        Self { needs: stage, ..self }
    }

    /// Ends `other` when this task begins.
    pub(crate) fn replaces(self, other: TaskId) -> Self {
        Self { replaces: Some(other), ..self }
    }

    /// Divides the task's share of the work by `slowdown`, once the task has done `full_speed_work`.
    pub(crate) fn slowed(self, slowdown: u64, full_speed_work: u64) -> Self {
        Self { slowdown, full_speed_work, ..self }
    }

    /// Multiplies the task's share of the work by `share`.
    pub(crate) fn favoured(self, share: u64) -> Self {
        Self { share, ..self }
    }

    fn predecessors(&self) -> impl Iterator<Item = TaskId> {
        let awaited = match self.start {
            Start::After(task) | Start::InsteadOf(task) => Some(task),
            Start::Opening | Start::AfterOpening => None,
        };
        awaited.into_iter().chain(self.needs)
    }
}

/// The tasks that an experiment has chosen by name. The default is all tasks.
#[derive(Clone, Debug, Default)]
pub(crate) struct Selection {
    /// If this is not empty, no other method runs.
    pub(crate) only: Vec<&'static str>,
    pub(crate) without: Vec<&'static str>,
}

impl Selection {
    pub(crate) fn is_all(&self) -> bool {
        self.only.is_empty() && self.without.is_empty()
    }
}

pub(crate) struct Plan<B> {
    pub(super) tasks: Vec<Task<B>>,
    side: Side,
}

impl<B> Plan<B> {
    pub(crate) fn new() -> Self {
        Self { tasks: Vec::new(), side: Side::Left }
    }

    /// Sets the direction of the tasks that are added from now on.
    pub(crate) fn set_direction(&mut self, side: Side) {
        self.side = side;
    }

    pub(crate) fn add(&mut self, task: Task<B>) -> TaskId {
        debug_assert!(task.predecessors().all(|other| self.tasks[other].side == self.side));
        self.tasks.push(Task { side: self.side, ..task });
        TaskId::new(self.tasks.len() - 1)
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &'static str> {
        self.tasks.iter().map(|task| task.name)
    }

    /// For each task, whether it runs. A stage runs only if a selected method comes after it.
    pub(super) fn selected(&self, selection: &Selection) -> Vec<bool> {
        let mut is_selected = vec![false; self.tasks.len()];
        let mut is_awaited = is_selected.clone();
        for (index, task) in self.tasks.iter().enumerate().rev() {
            let is_wanted = if task.is_stage {
                is_awaited[index]
            } else {
                selection.only.is_empty() || selection.only.contains(&task.name)
            };
            is_selected[index] = is_wanted && !selection.without.contains(&task.name);
            for predecessor in task.predecessors() {
                is_awaited[predecessor] |= is_selected[index] || is_awaited[index];
            }
        }
        is_selected
    }
}
