//! Shares one budget out among many questions, so that a hard one does not starve the others.
//!
//! They go in rounds. A question that runs out of its share is put off to the next round, in which fewer share
//! what is left. A check cannot pause, so it then begins anew.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;

use super::Outcome;
use crate::base::budget::Reason;
use crate::base::error::Error;
use crate::base::threads::with_helpers;
use crate::decide::Verdict;
use crate::decide::options::Options;

/// An equal share may be too short for any question, while a part of them could be answered. So each gets one
/// part in so many of the whole time at least, until so many have run out of theirs.
const GENEROUS_SHARE: u32 = 16;
const GENEROUS_MISSES: usize = 4;
/// Each thread holds a search in memory.
const MAX_THREADS: usize = 4;

type Answer = Result<(usize, Outcome), Error>;

/// A question that is still open, by its place.
#[derive(Clone, Copy)]
struct Open {
    place: usize,
    /// The share of time that was too short for it.
    tried_for: Duration,
}

#[derive(Default)]
struct Queue {
    /// The next is the last.
    waiting: Vec<Open>,
    running: usize,
    put_off: Vec<Open>,
    lacked_memory: bool,
}

struct Round<'a, Q> {
    ask: &'a Q,
    options: &'a Options,
    /// How many questions may run at once, and the threads of each.
    workers: usize,
    threads: usize,
    whole_time: Duration,
    queue: Mutex<Queue>,
    abandoned: Arc<AtomicBool>,
}

/// Gives `receive` an outcome for each of so many questions, unless it breaks off. The budget must be started.
pub(super) fn answer_each(
    count: usize,
    ask: impl Fn(usize, &Options) -> Result<Outcome, Error> + Sync,
    options: &Options,
    mut receive: impl FnMut(usize, Outcome) -> ControlFlow<()>,
) -> Result<(), Error> {
    let available = || std::thread::available_parallelism().map_or(1, usize::from);
    let threads = if options.threads == 0 { available() } else { options.threads };
    in_rounds(count, &ask, (options, threads), |round| round.run(&mut receive))
}

/// The same on the calling thread alone.
pub(super) fn answer_each_alone(
    count: usize,
    ask: impl Fn(usize, &Options) -> Result<Outcome, Error>,
    options: &Options,
) -> Result<(), Error> {
    in_rounds(count, &ask, (options, 1), |round| match round.answers().find(Result::is_err) {
        Some(failed) => ControlFlow::Break(failed.map(drop)),
        None => ControlFlow::Continue(()),
    })
}

fn in_rounds<Q: Fn(usize, &Options) -> Result<Outcome, Error>>(
    count: usize,
    ask: &Q,
    (options, threads): (&Options, usize),
    mut play: impl FnMut(&Round<Q>) -> ControlFlow<Result<(), Error>>,
) -> Result<(), Error> {
    let mut open =
        Vec::from_iter((0..count).map(|place| Open { place, tried_for: Duration::ZERO }));
    let mut most_workers = threads.min(MAX_THREADS);
    while !open.is_empty() {
        open.sort_by_key(|question| std::cmp::Reverse(question.place));
        let workers = most_workers.min(open.len());
        let round = Round {
            ask,
            options,
            workers,
            threads: threads / workers,
            whole_time: options.budget.time_left().unwrap_or_default(),
            queue: Mutex::new(Queue { waiting: open, ..Queue::default() }),
            abandoned: Arc::default(),
        };
        if let ControlFlow::Break(ending) = play(&round) {
            return ending;
        }
        let Queue { put_off, lacked_memory, .. } = std::mem::take(&mut *round.queue());
        (open, most_workers) = (put_off, if lacked_memory { 1 } else { most_workers });
    }
    Ok(())
}

impl<Q: Fn(usize, &Options) -> Result<Outcome, Error>> Round<'_, Q> {
    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn run(
        &self,
        receive: &mut impl FnMut(usize, Outcome) -> ControlFlow<()>,
    ) -> ControlFlow<Result<(), Error>>
    where
        Q: Sync,
    {
        let mut deliver = |answer: Answer| match answer {
            Ok((place, outcome)) => receive(place, outcome).map_break(Ok),
            Err(error) => ControlFlow::Break(Err(error)),
        };
        let (sender, answers) = mpsc::sync_channel(self.workers);
        let senders = vec![sender; if self.workers > 1 { self.workers } else { 0 }];
        let workers = senders.into_iter().map(|sender| {
            move || _ = self.answers().try_for_each(|answer| sender.send(answer).ok())
        });
        with_helpers(workers, || {
            let _abandon = Abandon(&self.abandoned);
            // This thread asks whatever is left, which is all if there is no other.
            answers.into_iter().chain(self.answers()).try_for_each(&mut deliver)
        })
    }

    /// Asks waiting questions as long as there are any.
    fn answers(&self) -> impl Iterator<Item = Answer> {
        std::iter::from_fn(|| self.begin()).filter_map(|(question, time)| self.ask(question, time))
    }

    /// The next question, with its share of time.
    fn begin(&self) -> Option<(Open, Option<Duration>)> {
        let mut queue = self.queue();
        let question = queue.waiting.pop()?;
        queue.running += 1;
        let unanswered = queue.waiting.len() + queue.running + queue.put_off.len();
        let is_generous = queue.put_off.len() < GENEROUS_MISSES;
        let least = if is_generous { self.whole_time / GENEROUS_SHARE } else { Duration::ZERO };
        let share = |left: Duration| {
            let equal = left / unanswered.div_ceil(self.workers) as u32;
            equal.max(least).max(question.tried_for.saturating_mul(2))
        };
        Some((question, self.options.budget.time_left().map(share)))
    }

    /// `None` if the question is put off.
    fn ask(&self, Open { place, tried_for }: Open, time: Option<Duration>) -> Option<Answer> {
        let budget = &self.options.budget;
        let share = budget.share(time, self.workers, &self.abandoned);
        let outcome = (self.ask)(place, &self.options.clone().budget(share).threads(self.threads));
        let mut queue = self.queue();
        queue.running -= 1;
        let has_time = budget.time_left().is_some_and(|left| !left.is_zero());
        match outcome.as_ref().map(Outcome::verdict) {
            Ok(Verdict::Unknown(Reason::Timeout)) if has_time => {
                queue.put_off.push(Open { place, tried_for: time.unwrap_or_default() });
            }
            Ok(Verdict::Unknown(Reason::Memory)) if self.workers > 1 => {
                queue.put_off.push(Open { place, tried_for });
                queue.lacked_memory = true;
            }
            _ => return Some(outcome.map(|outcome| (place, outcome))),
        }
        None
    }
}

/// Cancels the checks that still run when a round is left, even by a panic in a caller's function.
struct Abandon<'a>(&'a AtomicBool);

impl Drop for Abandon<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}
