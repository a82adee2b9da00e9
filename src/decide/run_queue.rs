//! Whose turn is next.
//!
//! The method that has worked least goes next. Work is counted, not timed, so one thread always
//! takes the same turns.
//!
//! A method that passes a limit or runs out of memory is retired, and the others go on. The one that
//! finds the memory used up need not be the one that used it, so it may begin once more, when
//! another has been retired for memory or none is left.

use tracing::Span;

use super::{Allowance, Listing, Start};
use crate::base::budget::{Halt, Reason};
use crate::base::store::{Id, define_id, ids};
use crate::decide::options::{MethodName, Options};
use crate::language::Side;

/// A turn is this fraction of the work done so far, so that there are few turns, and none so long
/// that another method falls far behind.
const TURN_SHARE: u64 = 4;
const OUT_OF_MEMORY: Halt = Halt::Budget(Reason::Memory);

define_id!(
    /// A method's place in the list of a schedule.
    pub(crate) TaskId
);

/// A method that has begun. Its span closes when it is dropped, and then has its counted work.
pub(super) struct Begun<M: ?Sized> {
    pub(super) method: Box<M>,
    pub(super) span: Span,
    pub(super) work: u64,
}

impl<M: ?Sized> Drop for Begun<M> {
    fn drop(&mut self) {
        self.span.record("work", self.work);
    }
}

enum Progress<M: ?Sized> {
    /// Its time has not come.
    Upcoming,
    /// `None` until its first turn.
    Waiting(Option<Begun<M>>),
    Running,
    /// Out of memory, but it may begin again.
    Suspended,
    /// It has done all that it can.
    Done,
    /// It did not apply, was retired, or is not wanted.
    Ended,
}

struct Task<M: ?Sized> {
    listing: Listing,
    progress: Progress<M>,
    /// Its work as it counts for the order of turns, and as it was.
    spent: u64,
    worked: u64,
    is_wanted: bool,
    was_suspended: bool,
}

impl<M: ?Sized> Task<M> {
    fn is_waiting(&self) -> bool {
        matches!(self.progress, Progress::Waiting(_))
    }

    fn is_live(&self) -> bool {
        matches!(self.progress, Progress::Waiting(_) | Progress::Running)
    }

    fn handicap(&self) -> u64 {
        if self.worked < self.listing.grace { 1 } else { self.listing.handicap }
    }
}

pub(super) struct RunQueue<M: ?Sized> {
    tasks: Vec<Task<M>>,
    is_opening_over: bool,
    shortest_turn: u64,
    /// Why methods were retired, which is the result if none answers.
    pub(super) setback: Option<Halt>,
    pub(super) proofs: Vec<(Side, MethodName)>,
}

impl<M: ?Sized> RunQueue<M> {
    pub(super) fn new(listings: impl Iterator<Item = Listing>, options: &Options) -> Self {
        let task = |listing: Listing| Task {
            listing,
            progress: Progress::Upcoming,
            spent: 0,
            worked: 0,
            is_wanted: !options.switched_off.contains(&listing.name),
            was_suspended: false,
        };
        let tasks = listings.map(task).collect();
        let mut queue = Self {
            tasks,
            is_opening_over: false,
            shortest_turn: options.tuning.min_turn_work,
            setback: None,
            proofs: Vec::new(),
        };
        queue.admit();
        queue
    }

    pub(super) fn len(&self) -> usize {
        self.tasks.len()
    }

    pub(super) fn listing(&self, task: TaskId) -> Listing {
        self.tasks[task].listing
    }

    pub(super) fn is_waiting(&self, task: TaskId) -> bool {
        self.tasks[task].is_waiting()
    }

    /// Whether no method can go now, but one may once a running turn has ended.
    pub(super) fn is_blocked(&self) -> bool {
        !self.tasks.iter().any(Task::is_waiting) && self.tasks.iter().any(Task::is_live)
    }

    /// Whether another method waits for this one's opening turn, or for the end of the opening.
    pub(super) fn has_rival(&self, task: TaskId) -> bool {
        let is_rival = |other: TaskId| match self.tasks[other].progress {
            Progress::Upcoming => self.is_due(other, true),
            _ => self.is_waiting(other),
        };
        ids(self.len()).filter(|&other| other != task).any(is_rival)
    }

    pub(super) fn end_opening(&mut self) {
        self.is_opening_over = true;
        self.admit();
    }

    /// The waiting method that has worked least, and its allowance if so many `threads` share all.
    pub(super) fn next(&self, threads: usize) -> Option<(TaskId, Allowance)> {
        let waiting = ids::<TaskId>(self.len()).filter(|&task| self.is_waiting(task));
        let task = waiting.min_by_key(|&task| self.tasks[task].spent)?;
        let work = self.shortest_turn.max(self.tasks[task].spent / TURN_SHARE);
        let work = work.div_ceil(self.tasks[task].handicap());
        let is_contended = self.tasks.iter().filter(|task| task.is_live()).count() > threads;
        Some((task, Allowance { work, is_contended }))
    }

    /// Takes a waiting method for its turn. There is none if it has yet to begin.
    pub(super) fn take(&mut self, task: TaskId) -> Option<Begun<M>> {
        match std::mem::replace(&mut self.tasks[task].progress, Progress::Running) {
            Progress::Waiting(begun) => begun,
            _ => None,
        }
    }

    /// Takes back a method that wants another turn, after it has done `work`.
    pub(super) fn put_back(&mut self, task: TaskId, begun: Begun<M>, work: u64) {
        let task = &mut self.tasks[task];
        if self.is_opening_over {
            task.spent += 1 + task.handicap() * work;
        }
        task.worked += work;
        task.progress =
            if task.is_wanted { Progress::Waiting(Some(begun)) } else { Progress::Ended };
        self.admit();
    }

    /// Ends these methods, now or after their turns.
    fn dismiss(&mut self, is_dismissed: impl Fn(&Listing) -> bool) {
        for task in self.tasks.iter_mut().filter(|task| is_dismissed(&task.listing)) {
            task.is_wanted = false;
            if matches!(task.progress, Progress::Waiting(_) | Progress::Suspended) {
                task.progress = Progress::Ended;
            }
        }
    }

    /// Ends the method that this one replaces.
    pub(super) fn note_begun(&mut self, task: TaskId) {
        if let Listing { replaces: Some(name), side, .. } = self.listing(task) {
            self.dismiss(|other| (other.name, other.side) == (name, side));
        }
    }

    /// Ends the methods of the direction that this one has proved, and says whether all are proved.
    pub(super) fn note_proof(&mut self, task: TaskId, by: MethodName) -> bool {
        let side = self.listing(task).side;
        self.proofs.push((side, by));
        let is_proved = |side| self.proofs.iter().any(|&(proved, _)| proved == side);
        if self.tasks.iter().all(|task| is_proved(task.listing.side)) {
            return true;
        }
        self.dismiss(|other| other.side == side);
        self.end(task, true);
        false
    }

    pub(super) fn end(&mut self, task: TaskId, has_begun: bool) {
        self.tasks[task].progress = if has_begun { Progress::Done } else { Progress::Ended };
        self.admit();
    }

    /// Ends a method that was too large for a limit or for the memory.
    pub(super) fn retire(&mut self, task: TaskId, halt: Halt) {
        // More memory may help where a fixed limit will not, so that is the reason to report.
        if self.setback != Some(OUT_OF_MEMORY) {
            self.setback = Some(halt);
        }
        self.tasks[task].progress = Progress::Ended;
        if halt == OUT_OF_MEMORY {
            let holds_memory = |other: &Task<M>| {
                matches!(other.progress, Progress::Waiting(Some(_)) | Progress::Running)
            };
            let shared_memory = self.tasks.iter().any(holds_memory);
            self.recall();
            let task = &mut self.tasks[task];
            if shared_memory && task.is_wanted && !std::mem::replace(&mut task.was_suspended, true)
            {
                task.progress = Progress::Suspended;
            }
        }
        self.admit();
    }

    /// Lets the first suspended method begin again.
    fn recall(&mut self) {
        if let Some(at) =
            self.tasks.iter().position(|task| matches!(task.progress, Progress::Suspended))
        {
            self.enqueue(TaskId::new(at), self.newcomers_work());
        }
    }

    /// A newcomer starts just behind the method that has worked least. So a chain of quick steps
    /// runs through, and does not wait for a turn of each other method at each link.
    fn newcomers_work(&self) -> u64 {
        let least = self.tasks.iter().filter(|task| task.is_live()).map(|task| task.spent).min();
        least.unwrap_or(0).saturating_sub(1)
    }

    fn enqueue(&mut self, task: TaskId, spent: u64) {
        let task = &mut self.tasks[task];
        task.spent = spent;
        task.progress = if task.is_wanted { Progress::Waiting(None) } else { Progress::Ended };
    }

    /// Enqueues the methods whose time has come.
    fn admit(&mut self) {
        let spent = self.newcomers_work();
        for task in ids::<TaskId>(self.len()) {
            if matches!(self.tasks[task].progress, Progress::Upcoming)
                && self.is_due(task, self.is_opening_over)
            {
                self.enqueue(task, spent);
            }
        }
        if !self.tasks.iter().any(Task::is_live) {
            self.recall();
        }
    }

    fn is_due(&self, task: TaskId, is_opening_over: bool) -> bool {
        let Listing { start, needs, side, .. } = self.listing(task);
        let progress_of = |name: MethodName| {
            let is_named =
                move |other: &&Task<M>| (other.listing.name, other.listing.side) == (name, side);
            self.tasks.iter().filter(is_named).map(|other| &other.progress)
        };
        let is_over = |name| {
            progress_of(name).all(|progress| {
                matches!(progress, Progress::Done | Progress::Ended | Progress::Suspended)
            })
        };
        let is_done = |name| progress_of(name).any(|progress| matches!(progress, Progress::Done));
        needs.is_none_or(is_done)
            && match start {
                Start::Opening => true,
                Start::Hard => is_opening_over,
                Start::After(name) => is_opening_over && is_over(name),
                Start::InsteadOf(name) => is_over(name),
            }
    }
}
