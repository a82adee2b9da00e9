//! Lets the tasks of a [`Plan`] take turns, on one thread or on several, until a method answers.
//!
//! A task that has begun is a function, which is called for each turn. The function works for about its [`Allowance`]
//! and returns a [`Turn`]. After an error it gets no further turn. [`Halt::Skip`] means that the task does not apply.
//!
//! An equivalence has two directions. Its answer is a counterexample in one direction, or a proof in each.

mod plan;
mod queue;
mod retry;

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use tracing::Span;
use tracing::field::Empty;

pub(crate) use self::plan::{Plan, Selection, Start, Task, TaskId};
pub(crate) use self::queue::Allowance;
use self::queue::{Begun, Queue};
pub(crate) use self::retry::{Retry, interruptible};
use crate::base::budget::{Halt, Meter, Metered, Reason};
use crate::base::error::Error;
use crate::base::store::ids;
use crate::base::threads::{OnDrop, locked, thread_count, with_helpers};
use crate::language::Side;

/// More tasks than this are seldom active at once.
const MAX_THREADS: usize = 4;

/// The result of a plan in which no method has answered or failed.
pub(crate) const NO_METHOD_LEFT: Halt = Halt::Fault("every method gave up");

/// How a turn ends. `P` is the type of a proof, and `C` the type of a counterexample.
pub(crate) enum Turn<P, C> {
    Included(P),
    NotIncluded(C),
    /// The task wants another turn.
    Unfinished,
    /// The task has done all that it can, and has no answer.
    Done,
}

/// The result of a plan. `by` is the name of the method that ended the run.
pub(crate) enum Answer<P, C> {
    Included { by: &'static str, proofs: Vec<(Side, P)> },
    NotIncluded { by: &'static str, side: Side, counterexample: C },
}

impl<P, C> Answer<P, C> {
    pub(crate) fn is_included(&self) -> bool {
        matches!(self, Self::Included { .. })
    }
}

/// One run of a plan. `F` begins a task, and `M` is the function that takes the task's turns.
pub(crate) struct Scheduler<'p, B, F, M, P, C> {
    plan: &'p Plan<B>,
    begin: F,
    queue: Mutex<Queue<'p, B, M>>,
    queue_changed: Condvar,
    proofs: Mutex<Vec<(Side, P)>>,
    /// The first answer, or the first failure that concerns all tasks.
    result: Mutex<Option<Metered<Answer<P, C>>>>,
    /// The result if all tasks end without an answer or a failure.
    default_result: Halt,
    is_over: Arc<AtomicBool>,
    span: Span,
}

impl<'p, B, F, M, P, C> Scheduler<'p, B, F, M, P, C>
where
    F: Fn(&Task<B>, &mut Meter) -> Metered<M>,
    M: FnMut(Allowance, &mut Meter) -> Metered<Turn<P, C>>,
{
    pub(crate) fn new(plan: &'p Plan<B>, selection: &Selection, begin: F, meter: &Meter) -> Self {
        let undecided = Halt::Budget(Reason::Undecided);
        Self {
            plan,
            begin,
            queue: Mutex::new(Queue::new(plan, selection, meter.tuning().min_turn_work)),
            queue_changed: Condvar::new(),
            proofs: Mutex::default(),
            result: Mutex::default(),
            default_result: if selection.is_all() { NO_METHOD_LEFT } else { undecided },
            is_over: Arc::default(),
            span: tracing::info_span!("portfolio"),
        }
    }

    /// Runs the opening with turns of `opening_work`, and then the rest on at most this many `threads`. 0 stands for
    /// the number of cores.
    pub(crate) fn run(
        self,
        opening_work: u64,
        threads: usize,
        meter: &mut Meter,
    ) -> Metered<Answer<P, C>>
    where
        Self: Sync,
    {
        if let ControlFlow::Break(result) = self.open(opening_work, meter) {
            return result;
        }
        let threads = thread_count(threads).min(MAX_THREADS).min(self.plan.tasks.len()).max(1);
        // Only the caller's own meter has the caller's allowance.
        if threads == 1 {
            self.work(1, meter);
            return self.into_result();
        }
        let work = || {
            let mut meter = meter.for_worker(Arc::clone(&self.is_over));
            self.work(threads, &mut meter);
            meter.finish_worker();
        };
        with_helpers(std::iter::repeat_n(work, threads - 1), work);
        self.into_result()
    }

    /// As [`Self::run`], for tasks that must stay on the calling thread.
    pub(crate) fn run_alone(self, opening_work: u64, meter: &mut Meter) -> Metered<Answer<P, C>> {
        if let ControlFlow::Break(result) = self.open(opening_work, meter) {
            return result;
        }
        self.work(1, meter);
        self.into_result()
    }

    /// Gives each task of the opening one turn, in the order of the plan.
    fn open(&self, work: u64, meter: &mut Meter) -> ControlFlow<Metered<Answer<P, C>>> {
        for task in ids(self.plan.tasks.len()) {
            let queue = locked(&self.queue);
            if queue.is_waiting(task) {
                let allowance = Allowance { work, is_contended: queue.has_rival(task) };
                self.give_turn(queue, task, allowance, meter)?;
            }
        }
        locked(&self.queue).end_opening();
        ControlFlow::Continue(())
    }

    fn into_result(self) -> Metered<Answer<P, C>> {
        let failure = locked(&self.queue).failure.unwrap_or(self.default_result);
        locked(&self.result).take().unwrap_or(Err(failure))
    }

    /// Gives turns until there is a result, or no task is left.
    fn work(&self, threads: usize, meter: &mut Meter) {
        // The other workers must also stop if a caller's callback panics.
        let _stop_all = OnDrop(|| {
            let _queue = locked(&self.queue);
            self.is_over.store(true, Ordering::Relaxed);
            self.queue_changed.notify_all();
        });
        let is_over = || self.is_over.load(Ordering::Relaxed);
        loop {
            let queue = self
                .queue_changed
                .wait_while(locked(&self.queue), |queue| queue.is_blocked() && !is_over())
                .unwrap_or_else(PoisonError::into_inner);
            let Some((task, allowance)) = queue.next(threads).filter(|_| !is_over()) else {
                return;
            };
            if let ControlFlow::Break(result) = self.give_turn(queue, task, allowance, meter) {
                locked(&self.result).get_or_insert(result);
                return;
            }
            self.queue_changed.notify_all();
        }
    }

    /// Gives a waiting task its turn. The queue is unlocked during the turn.
    fn give_turn(
        &self,
        mut queue: MutexGuard<Queue<B, M>>,
        task: TaskId,
        allowance: Allowance,
        meter: &mut Meter,
    ) -> ControlFlow<Metered<Answer<P, C>>> {
        let Task { name, side, .. } = self.plan.tasks[task];
        let begun = queue.take(task);
        drop(queue);
        let _entered = self.span.enter();
        let before = meter.work();
        let turn = begun.map_or_else(|| self.begin(task, meter), Ok).and_then(|mut begun| {
            let turn = begun.span.in_scope(|| (begun.turn)(allowance, meter));
            begun.work += meter.work() - before;
            // A task that has ended frees its memory here, before the other tasks hear of its end.
            turn.map(|turn| (matches!(turn, Turn::Unfinished).then_some(begun), turn))
        });
        match turn {
            Ok((Some(begun), _)) => {
                locked(&self.queue).put_back(task, begun, meter.work() - before)
            }
            Ok((_, Turn::Unfinished | Turn::Done)) => locked(&self.queue).finish(task),
            Ok((_, Turn::NotIncluded(counterexample))) => {
                return ControlFlow::Break(Ok(Answer::NotIncluded {
                    by: name,
                    side,
                    counterexample,
                }));
            }
            Ok((_, Turn::Included(proof))) => return self.record_proof(task, proof),
            Err(Halt::Skip(reason)) => {
                tracing::info!("{name} is skipped: {reason}");
                locked(&self.queue).skip(task);
            }
            Err(halt) if halt.is_too_large() || halt == Halt::Budget(Reason::Inexact) => {
                tracing::info!("{name} is retired: {}", Error::from(halt));
                locked(&self.queue).retire(task, halt);
            }
            Err(halt) => return ControlFlow::Break(Err(halt)),
        }
        ControlFlow::Continue(())
    }

    fn begin(&self, task: TaskId, meter: &mut Meter) -> Metered<Begun<M>> {
        let task = &self.plan.tasks[task];
        let span = if task.is_stage {
            tracing::info_span!("stage", name = task.name, work = Empty)
        } else {
            tracing::info_span!("method", name = task.name, work = Empty)
        };
        let turn = span.in_scope(|| (self.begin)(task, meter))?;
        if let Some(replaced) = task.replaces {
            locked(&self.queue).dismiss(replaced);
        }
        Ok(Begun { turn, span, work: 0 })
    }

    /// Ends the direction that `task` has proved, and the run if no direction is left.
    fn record_proof(&self, task: TaskId, proof: P) -> ControlFlow<Metered<Answer<P, C>>> {
        let Task { name, side, .. } = self.plan.tasks[task];
        let mut proofs = locked(&self.proofs);
        proofs.push((side, proof));
        if self.plan.tasks.iter().all(|task| proofs.iter().any(|&(side, _)| side == task.side)) {
            let proofs = std::mem::take(&mut *proofs);
            return ControlFlow::Break(Ok(Answer::Included { by: name, proofs }));
        }
        tracing::info!("{name} has proved one direction");
        let mut queue = locked(&self.queue);
        queue.dismiss_direction(side);
        queue.finish(task);
        ControlFlow::Continue(())
    }
}
