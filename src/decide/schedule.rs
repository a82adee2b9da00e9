//! Runs several methods on one question, on one thread or on several, until the first answers.
//! An equivalence has two directions: there the answer is a counterexample to one, or a proof of both.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use tracing::Span;
use tracing::field::Empty;

use super::run_queue::{Begun, RunQueue, TaskId};
use super::{Allowance, Answer, Listing, Method, Turn};
use crate::base::budget::{Halt, Meter, Metered, Reason};
use crate::base::error::Error;
use crate::base::store::{Id, ids};
use crate::base::threads::with_helpers;

/// There are seldom more methods than this at once.
const MAX_THREADS: usize = 4;

pub(crate) const NO_METHOD_LEFT: Halt = Halt::Fault("every method gave up");

type Ending<M> = Metered<Answer<<M as Method>::Counterexample>>;

/// `M` is the kind of method. `B` begins the one at a place in the list, unless it does not apply.
pub(crate) struct Schedule<M: Method + ?Sized, B> {
    begin: B,
    queue: Mutex<RunQueue<M>>,
    changed: Condvar,
    /// The first answer, or the first failure that concerns all methods.
    ending: Mutex<Option<Ending<M>>>,
    is_over: Arc<AtomicBool>,
    span: Span,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<M, B> Schedule<M, B>
where
    M: Method + ?Sized,
    B: Fn(usize, &mut Meter) -> Metered<Option<Box<M>>>,
{
    pub(crate) fn new(
        listings: impl Iterator<Item = Listing>,
        begin: B,
        options: &crate::decide::options::Options,
    ) -> Self {
        Self {
            begin,
            queue: Mutex::new(RunQueue::new(listings, options)),
            changed: Condvar::new(),
            ending: Mutex::new(None),
            is_over: Arc::default(),
            span: tracing::info_span!("portfolio"),
        }
    }

    /// Gives each method of the opening one turn of `work`, in their order.
    pub(crate) fn open(
        &self,
        work: u64,
        meter: &mut Meter,
    ) -> Metered<Option<Answer<M::Counterexample>>> {
        let tasks = locked(&self.queue).len();
        for task in ids(tasks) {
            let queue = locked(&self.queue);
            if !queue.is_waiting(task) {
                continue;
            }
            let allowance = Allowance { work, is_contended: queue.has_rival(task) };
            if let ControlFlow::Break(ending) = self.play(queue, task, allowance, meter) {
                return ending.map(Some);
            }
        }
        Ok(None)
    }

    /// Runs the methods to the end, on the calling thread.
    pub(crate) fn finish_alone(self, meter: &mut Meter) -> Ending<M> {
        locked(&self.queue).end_opening();
        self.work(1, meter);
        self.into_ending()
    }

    /// Runs the methods to the end, on at most so many threads; 0 stands for the cores available.
    pub(crate) fn finish(self, threads: usize, meter: &Meter) -> Ending<M>
    where
        Self: Sync,
    {
        locked(&self.queue).end_opening();
        let available = || std::thread::available_parallelism().map_or(1, usize::from);
        let most = MAX_THREADS.min(locked(&self.queue).len());
        let threads = if threads == 0 && most > 1 { available() } else { threads }.clamp(1, most);
        let work = || {
            let mut meter = meter.for_worker(Arc::clone(&self.is_over));
            self.work(threads, &mut meter);
            meter.hand_in();
        };
        with_helpers(std::iter::repeat_n(work, threads - 1), work);
        self.into_ending()
    }

    fn into_ending(self) -> Ending<M> {
        let setback = locked(&self.queue).setback.unwrap_or(NO_METHOD_LEFT);
        locked(&self.ending).take().unwrap_or(Err(setback))
    }

    /// Takes turns until there is an ending, or no method is left.
    fn work(&self, threads: usize, meter: &mut Meter) {
        let _leaving = Leaving(self);
        let is_over = || self.is_over.load(Ordering::Relaxed);
        loop {
            let must_wait = |queue: &mut RunQueue<M>| queue.is_blocked() && !is_over();
            let queue = self
                .changed
                .wait_while(locked(&self.queue), must_wait)
                .unwrap_or_else(PoisonError::into_inner);
            let Some((task, allowance)) = queue.next(threads).filter(|_| !is_over()) else {
                return;
            };
            if let ControlFlow::Break(ending) = self.play(queue, task, allowance, meter) {
                locked(&self.ending).get_or_insert(ending);
                return;
            }
            self.changed.notify_all();
        }
    }

    /// Gives a waiting method its turn. The queue is not locked meanwhile.
    fn play(
        &self,
        mut queue: MutexGuard<RunQueue<M>>,
        task: TaskId,
        allowance: Allowance,
        meter: &mut Meter,
    ) -> ControlFlow<Ending<M>> {
        let (Listing { name, side, .. }, before) = (queue.listing(task), meter.work());
        let mut begun = queue.take(task);
        drop(queue);
        let _entered = self.span.enter();
        let turn = self.turn(task, &mut begun, allowance, meter);
        begun.iter_mut().for_each(|begun| begun.work += meter.work() - before);
        let by = begun.as_ref().and_then(|begun| begun.method.answers_as()).unwrap_or(name);
        match (turn, begun) {
            (Ok(Turn::Unfinished), Some(begun)) => {
                locked(&self.queue).put_back(task, begun, meter.work() - before)
            }
            (Ok(Turn::Unfinished | Turn::Done), begun) => {
                let has_begun = begun.is_some();
                drop(begun);
                locked(&self.queue).end(task, has_begun);
            }
            (Err(halt), begun)
                if halt.is_lack_of_room() || halt == Halt::Budget(Reason::Inexact) =>
            {
                tracing::info!("{} is retired: {}", name.0, Error::from(halt));
                // Its memory is free before the others hear of it.
                drop(begun);
                locked(&self.queue).retire(task, halt);
            }
            (Err(halt), _) => return ControlFlow::Break(Err(halt)),
            (Ok(Turn::Included), _) => {
                let mut queue = locked(&self.queue);
                if queue.note_proof(task, by) {
                    let proofs = queue.proofs.clone();
                    return ControlFlow::Break(Ok(Answer {
                        counterexample: None,
                        by,
                        side,
                        proofs,
                    }));
                }
                tracing::info!("{} has proved one direction", by.0);
            }
            (Ok(Turn::NotIncluded(found)), _) => {
                let (counterexample, proofs) = (Some(found), Vec::new());
                return ControlFlow::Break(Ok(Answer { counterexample, by, side, proofs }));
            }
        }
        ControlFlow::Continue(())
    }

    fn turn(
        &self,
        task: TaskId,
        begun: &mut Option<Begun<M>>,
        allowance: Allowance,
        meter: &mut Meter,
    ) -> Metered<Turn<M::Counterexample>> {
        if begun.is_none() {
            let listing = locked(&self.queue).listing(task);
            let span =
                tracing::info_span!("method", name = listing.name.0, applies = Empty, work = Empty);
            let Some(method) = span.in_scope(|| (self.begin)(task.index(), meter))? else {
                span.record("applies", false);
                return Ok(Turn::Done);
            };
            *begun = Some(Begun { method, span, work: 0 });
            locked(&self.queue).note_begun(task);
        }
        let Some(Begun { method, span, .. }) = begun else { return Ok(Turn::Done) };
        span.in_scope(|| method.turn(allowance, meter))
    }
}

/// Ends the run when a worker leaves, even by a panic in a caller's callback.
struct Leaving<'a, M: Method + ?Sized, B>(&'a Schedule<M, B>);

impl<M: Method + ?Sized, B> Drop for Leaving<'_, M, B> {
    fn drop(&mut self) {
        let _queue = locked(&self.0.queue);
        self.0.is_over.store(true, Ordering::Relaxed);
        self.0.changed.notify_all();
    }
}
