//! Shares one budget out among many questions, so that a hard one does not starve the others.
//!
//! The questions are asked in rounds. A question that runs out of its share is postponed to the next round, in which
//! fewer questions share the remaining time. A check cannot pause, so it then starts again.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use super::Outcome;
use crate::base::budget::Reason;
use crate::base::error::Error;
use crate::base::threads::{OnDrop, locked, thread_count, with_helpers};
use crate::decide::Verdict;
use crate::decide::options::Options;

/// An equal share may be too short for every question, although some could be answered. So each question gets at least
/// the whole time divided by this, until [`MAX_GENEROUS_TIMEOUTS`] questions have been postponed.
const GENEROUS_DIVISOR: u32 = 16;
const MAX_GENEROUS_TIMEOUTS: usize = 4;
/// Each thread holds a search in memory.
const MAX_THREADS: usize = 4;

type Answer = Result<(usize, Outcome), Error>;

/// A question that is still open.
#[derive(Clone, Copy)]
struct Open {
    index: usize,
    /// The share of time that was too short for it.
    tried_for: Duration,
}

#[derive(Default)]
struct Queue {
    /// The next question is the last element.
    waiting: Vec<Open>,
    running: usize,
    postponed: Vec<Open>,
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

/// Gives `receive` an outcome for each of `count` questions, unless it returns `Break`. The budget must be started.
pub(super) fn answer_each(
    count: usize,
    ask: impl Fn(usize, &Options) -> Result<Outcome, Error> + Sync,
    options: &Options,
    mut receive: impl FnMut(usize, Outcome) -> ControlFlow<()>,
) -> Result<(), Error> {
    let threads = thread_count(options.threads);
    in_rounds(count, &ask, (options, threads), |round| round.run(&mut receive))
}

/// As [`answer_each`], but on the calling thread, and the outcomes are left to `ask`.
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
        Vec::from_iter((0..count).map(|index| Open { index, tried_for: Duration::ZERO }));
    let mut max_workers = threads.min(MAX_THREADS);
    while !open.is_empty() {
        open.sort_by_key(|question| std::cmp::Reverse(question.index));
        let workers = max_workers.min(open.len());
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
        let Queue { postponed, lacked_memory, .. } = std::mem::take(&mut *locked(&round.queue));
        (open, max_workers) = (postponed, if lacked_memory { 1 } else { max_workers });
    }
    Ok(())
}

impl<Q: Fn(usize, &Options) -> Result<Outcome, Error>> Round<'_, Q> {
    fn run(
        &self,
        receive: &mut impl FnMut(usize, Outcome) -> ControlFlow<()>,
    ) -> ControlFlow<Result<(), Error>>
    where
        Q: Sync,
    {
        let mut deliver = |answer: Answer| match answer {
            Ok((index, outcome)) => receive(index, outcome).map_break(Ok),
            Err(error) => ControlFlow::Break(Err(error)),
        };
        let (sender, answers) = mpsc::sync_channel(self.workers);
        let senders = vec![sender; if self.workers > 1 { self.workers } else { 0 }];
        let workers = senders.into_iter().map(|sender| {
            move || _ = self.answers().try_for_each(|answer| sender.send(answer).ok())
        });
        with_helpers(workers, || {
            // The running checks are cancelled when the round is left, even by a panic in a caller's function.
            let _abandon = OnDrop(|| self.abandoned.store(true, Ordering::Relaxed));
            // This thread asks the remaining questions, which are all questions if no helper was started.
            answers.into_iter().chain(self.answers()).try_for_each(&mut deliver)
        })
    }

    /// Asks waiting questions as long as there are any.
    fn answers(&self) -> impl Iterator<Item = Answer> {
        std::iter::from_fn(|| self.begin()).filter_map(|(question, time)| self.ask(question, time))
    }

    /// The next question, with its share of time.
    fn begin(&self) -> Option<(Open, Option<Duration>)> {
        let mut queue = locked(&self.queue);
        let question = queue.waiting.pop()?;
        queue.running += 1;
        let unanswered = queue.waiting.len() + queue.running + queue.postponed.len();
        let is_generous = queue.postponed.len() < MAX_GENEROUS_TIMEOUTS;
        let min_share =
            if is_generous { self.whole_time / GENEROUS_DIVISOR } else { Duration::ZERO };
        let share = |left: Duration| {
            let equal = left / unanswered.div_ceil(self.workers) as u32;
            equal.max(min_share).max(question.tried_for.saturating_mul(2))
        };
        Some((question, self.options.budget.time_left().map(share)))
    }

    /// Returns `None` if the question is postponed.
    fn ask(&self, Open { index, tried_for }: Open, time: Option<Duration>) -> Option<Answer> {
        let budget = &self.options.budget;
        let share = budget.share(time, self.workers, &self.abandoned);
        let outcome = (self.ask)(index, &self.options.clone().budget(share).threads(self.threads));
        let mut queue = locked(&self.queue);
        queue.running -= 1;
        let has_time = budget.time_left().is_some_and(|left| !left.is_zero());
        match outcome.as_ref().map(Outcome::verdict) {
            Ok(Verdict::Unknown(Reason::Timeout)) if has_time => {
                queue.postponed.push(Open { index, tried_for: time.unwrap_or_default() });
            }
            Ok(Verdict::Unknown(Reason::Memory)) if self.workers > 1 => {
                queue.postponed.push(Open { index, tried_for });
                queue.lacked_memory = true;
            }
            _ => return Some(outcome.map(|outcome| (index, outcome))),
        }
        None
    }
}
