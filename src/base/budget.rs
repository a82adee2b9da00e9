//! Time, memory, cancellation and counted work.

use std::collections::VecDeque;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::time::{Duration, Instant};

use crate::base::limit::Limit;
use crate::base::tuning::Tuning;

/// Work between two readings of the clock. A unit of work is a few nanoseconds.
const POLL_EVERY: u64 = 1 << 15;
const PROGRESS_EVERY: Duration = Duration::from_millis(100);
/// Optional work stops at this fraction of the time limit, so that a result can still be delivered.
const OPTIONAL_TIME: f64 = 0.75;
/// The most memory for one structure, which keeps its 32-bit ids from overflowing.
const MAX_LEASE_BYTES: u64 = 15 << 30;

type Callback = Arc<dyn Fn(&Stats) + Send + Sync>;

/// What one call may spend. The default has no limits.
///
/// ```
/// use std::time::Duration;
/// let budget = inclusion::Budget::new().timeout(Duration::from_secs(5)).memory(1 << 30);
/// let options = inclusion::Options::new().budget(budget);
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Budget {
    deadline: Option<Instant>,
    timeout: Option<Duration>,
    memory: Option<usize>,
    cancel: Option<Arc<AtomicBool>>,
    /// Set once the caller wants no more answers.
    abandoned: Option<Arc<AtomicBool>>,
    progress: Option<Callback>,
}

impl Budget {
    /// A budget without limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops at this instant.
    pub fn deadline(mut self, deadline: Instant) -> Self {
        self.deadline = Some(deadline);
        self
    }

    /// Stops this long after the start of each call that is given the budget.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.timeout = Some(timeout);
        self
    }

    /// Stops once the call's automata and tables, on all its threads, take this many bytes.
    pub fn memory(mut self, bytes: usize) -> Self {
        self.memory = Some(bytes);
        self
    }

    /// Stops once `flag` is true. Another thread or a signal handler may set it.
    pub fn cancel_on(mut self, flag: Arc<AtomicBool>) -> Self {
        self.cancel = Some(flag);
        self
    }

    /// Calls `callback` about ten times a second, from any of the threads at work.
    pub fn on_progress(mut self, callback: impl Fn(&Stats) + Send + Sync + 'static) -> Self {
        self.progress = Some(Arc::new(callback));
        self
    }

    /// The budget of a call that starts now. Its timeout becomes a deadline, which all its stages
    /// share.
    pub(crate) fn started(&self) -> Self {
        let end = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Self { deadline: self.deadline.into_iter().chain(end).min(), timeout: None, ..self.clone() }
    }

    /// The time until the deadline of a [started](Self::started) budget, if it has one.
    pub(crate) fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// The share of a started budget for one of `calls` concurrent calls. Setting `abandoned`
    /// cancels it.
    pub(crate) fn share(
        &self,
        time: Option<Duration>,
        calls: usize,
        abandoned: &Arc<AtomicBool>,
    ) -> Self {
        let memory = self.memory.map(|bytes| bytes / calls);
        let abandoned = Some(Arc::clone(abandoned));
        Self { timeout: time, memory, abandoned, ..self.clone() }
    }
}

impl fmt::Debug for Budget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Budget")
            .field("deadline", &self.deadline)
            .field("timeout", &self.timeout)
            .field("memory", &self.memory)
            .finish_non_exhaustive()
    }
}

/// What a call has spent, while it runs or when it has ended.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Stats {
    /// Time since the call began.
    pub elapsed: Duration,
    /// Product states explored, by all methods together.
    pub product_states: u64,
    /// Macrostates of the complement built, by all methods together.
    pub macrostates: u64,
    /// The most bytes that were counted against [`Budget::memory`] at one time.
    pub peak_memory: usize,
}

/// Why a question was left open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reason {
    /// The deadline or the timeout passed.
    Timeout,
    /// The memory budget was used up.
    Memory,
    /// The cancellation flag was set.
    Cancelled,
    /// The chosen [`Engine`](crate::Engine) is not exact for this right-hand automaton.
    Inexact,
    /// The check said "included", but no [`Certificate`](crate::Certificate) was found within the
    /// fixed limits.
    Uncertified,
    /// A side is a formula or a circuit, and each method that could decide the pair has exceeded a
    /// fixed limit.
    Limit,
    /// The methods that [`Options::tune`](crate::Options::tune) has left have no answer.
    Undecided,
    /// The property of a model is of a kind that is not checked: CTL, PSL or `COMPUTE`.
    Unsupported,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Timeout => "timeout: the time limit was reached",
            Self::Memory => "memory: the memory limit was reached",
            Self::Cancelled => "cancelled: the check was interrupted",
            Self::Uncertified => "uncertified: no certificate was found within the fixed limits",
            Self::Limit => "limit: each method that applies has passed a fixed limit",
            Self::Unsupported => "unsupported: only LTL properties and invariants are checked",
            Self::Undecided => "undecided: the chosen methods have no answer",
            Self::Inexact => {
                "inexact: the chosen engine is not exact for this B; `auto` and `slice` are"
            }
        })
    }
}

/// Why a computation ends early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Budget(Reason),
    Limit(Limit),
    /// The work granted by [`Meter::within`] is used up, or another thread has the answer.
    Allowance,
    /// A method or a stage does not apply to the question, for this reason.
    Skip(&'static str),
    /// A safety check failed.
    Fault(&'static str),
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

impl Halt {
    /// Turns an exceeded limit into the verdict "unknown". A formula or circuit that could be read
    /// is never rejected for the size that it grows to.
    pub(crate) fn limit_as_unknown(self) -> Self {
        if let Self::Limit(_) = self { Self::Budget(Reason::Limit) } else { self }
    }

    /// Whether the computation was too large, so that another method might still succeed.
    pub(crate) fn is_too_large(self) -> bool {
        matches!(self, Self::Limit(_) | Self::Budget(Reason::Memory))
    }
}

pub(crate) type Metered<T> = Result<T, Halt>;

/// Checks, in every build, a condition that soundness depends on. A failure is an internal error.
#[inline]
pub(crate) fn ensure(holds: bool, otherwise: &'static str) -> Metered<()> {
    if holds { Ok(()) } else { Err(Halt::Fault(otherwise)) }
}

/// What one call has spent, summed over its threads.
struct Account {
    budget: Budget,
    tuning: Tuning,
    start: Instant,
    held: AtomicUsize,
    peak: AtomicUsize,
    product_states: AtomicU64,
    macrostates: AtomicU64,
    /// The number of the last progress interval that was reported.
    reports: AtomicU64,
    /// The work of the workers that have ended.
    delegated: AtomicU64,
}

/// One thread's handle on a call's budget. Every loop that can run long ticks it.
pub(crate) struct Meter {
    account: Arc<Account>,
    dismissed: Option<Arc<AtomicBool>>,
    work: u64,
    next_poll: u64,
    allowance_end: u64,
    /// The budget's deadline, or an earlier one.
    deadline: Option<Instant>,
}

impl Meter {
    pub(crate) fn new(budget: &Budget) -> Self {
        Self::tuned(budget, Tuning::default())
    }

    pub(crate) fn tuned(budget: &Budget, tuning: Tuning) -> Self {
        let start = Instant::now();
        let budget = budget.started();
        let deadline = budget.deadline;
        let account = Arc::new(Account {
            budget,
            tuning,
            start,
            held: AtomicUsize::new(0),
            peak: AtomicUsize::new(0),
            product_states: AtomicU64::new(0),
            macrostates: AtomicU64::new(0),
            reports: AtomicU64::new(0),
            delegated: AtomicU64::new(0),
        });
        Self { account, dismissed: None, work: 0, next_poll: 0, allowance_end: u64::MAX, deadline }
    }

    pub(crate) fn unlimited() -> Self {
        Self::new(&Budget::new())
    }

    /// A meter on the same account, for a worker that must stop once `dismissed` is set.
    pub(crate) fn for_worker(&self, dismissed: Arc<AtomicBool>) -> Self {
        let account = Arc::clone(&self.account);
        Self {
            account,
            dismissed: Some(dismissed),
            work: 0,
            next_poll: 0,
            allowance_end: u64::MAX,
            ..*self
        }
    }

    #[inline]
    pub(crate) fn work(&self) -> u64 {
        self.work
    }

    /// Ends a worker, whose work then counts in [`Self::total_work`].
    pub(crate) fn finish_worker(self) {
        self.account.delegated.fetch_add(self.work, Relaxed);
    }

    pub(crate) fn total_work(&self) -> u64 {
        self.work + self.account.delegated.load(Relaxed)
    }

    #[inline]
    pub(crate) fn tick(&mut self, work: usize) -> Metered<()> {
        self.work += work as u64;
        if self.work >= self.next_poll { self.poll_when_due() } else { Ok(()) }
    }

    /// [`Self::poll`] itself is not marked cold, because the check of a system calls it at every
    /// state.
    #[cold]
    #[inline(never)]
    fn poll_when_due(&mut self) -> Metered<()> {
        self.poll()
    }

    /// Checks the budget now, for instance after a call whose work cannot be counted.
    pub(crate) fn poll(&mut self) -> Metered<()> {
        let Account { budget, start, reports, .. } = &*self.account;
        let is_set =
            |flag: &Option<Arc<AtomicBool>>| flag.as_ref().is_some_and(|f| f.load(Relaxed));
        if is_set(&budget.cancel) || is_set(&budget.abandoned) {
            return Err(Halt::Budget(Reason::Cancelled));
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Halt::Budget(Reason::Timeout));
        }
        if self.work >= self.allowance_end || is_set(&self.dismissed) {
            return Err(Halt::Allowance);
        }
        if let Some(callback) = &budget.progress {
            let due = (start.elapsed().as_millis() / PROGRESS_EVERY.as_millis()) as u64;
            if reports.fetch_max(due, Relaxed) < due {
                callback(&self.stats());
            }
        }
        self.next_poll = (self.work + POLL_EVERY).min(self.allowance_end);
        Ok(())
    }

    /// Runs `job`, giving up with `None` once it has done `allowance` work.
    pub(crate) fn within<T>(
        &mut self,
        allowance: u64,
        job: impl FnOnce(&mut Self) -> Metered<T>,
    ) -> Metered<Option<T>> {
        let outer = self.allowance_end;
        self.allowance_end = outer.min(self.work.saturating_add(allowance));
        self.next_poll = self.next_poll.min(self.allowance_end);
        let result = job(self);
        self.allowance_end = outer;
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Halt::Allowance) => self.poll().map(|()| None),
            Err(halt) => Err(halt),
        }
    }

    /// As [`Self::within`], for an optional job. It also gives up at a fixed limit, when memory
    /// runs out, and when the time limit is near.
    pub(crate) fn if_possible<T>(
        &mut self,
        allowance: u64,
        job: impl FnOnce(&mut Self) -> Metered<T>,
    ) -> Metered<Option<T>> {
        let Account { budget, start, .. } = &*self.account;
        let early = |end: Instant| *start + end.duration_since(*start).mul_f64(OPTIONAL_TIME);
        let outer = std::mem::replace(&mut self.deadline, budget.deadline.map(early));
        let result = self.within(allowance, |meter| meter.poll().and_then(|()| job(meter)));
        self.deadline = outer;
        match result {
            Err(halt) if halt.is_too_large() || halt == Halt::Budget(Reason::Timeout) => Ok(None),
            result => result,
        }
    }

    /// As [`Self::if_possible`], for a job that runs after the verdict is known. Cancellation too
    /// ends only the job, so the verdict is never lost.
    pub(crate) fn after_verdict<T>(
        &mut self,
        allowance: u64,
        job: impl FnOnce(&mut Self) -> Metered<T>,
    ) -> Metered<Option<T>> {
        match self.if_possible(allowance, job) {
            Err(Halt::Budget(_)) => Ok(None),
            result => result,
        }
    }

    /// Tries `job` on each candidate in turn, and returns the first result. Each round multiplies the
    /// `work` of an attempt by `growth`. A candidate that exceeds a fixed limit drops out, and the
    /// last one left may take any work.
    pub(crate) fn first_to_finish<C: Copy, T>(
        &mut self,
        candidates: &[C],
        work: u64,
        growth: u64,
        mut job: impl FnMut(C, &mut Self) -> Metered<T>,
    ) -> Metered<T> {
        let mut queue = VecDeque::from_iter(candidates.iter().map(|&candidate| (candidate, work)));
        while let Some((candidate, work)) = queue.pop_front() {
            let allowance = if queue.is_empty() { u64::MAX } else { work };
            match self.within(allowance, |meter| job(candidate, meter)) {
                Ok(Some(result)) => return Ok(result),
                Ok(None) => queue.push_back((candidate, work.saturating_mul(growth))),
                Err(Halt::Limit(_)) if !queue.is_empty() => {}
                Err(halt) => return Err(halt),
            }
        }
        Err(Halt::Fault("there is no candidate"))
    }

    /// The tunables of the call.
    #[inline]
    pub(crate) fn tuning(&self) -> &Tuning {
        &self.account.tuning
    }

    pub(crate) fn memory_limit(&self) -> usize {
        self.account.budget.memory.unwrap_or(usize::MAX)
    }

    pub(crate) fn lease(&self) -> Lease {
        Lease { account: Arc::clone(&self.account), bytes: 0 }
    }

    /// Counts `bytes` against the budget until the lease is dropped.
    pub(crate) fn hold(&self, bytes: usize) -> Metered<Lease> {
        let mut lease = self.lease();
        lease.resize(bytes)?;
        Ok(lease)
    }

    /// Adds to the counts that [`Stats`] reports.
    pub(crate) fn record(&self, product_states: usize, macrostates: usize) {
        self.account.product_states.fetch_add(product_states as u64, Relaxed);
        self.account.macrostates.fetch_add(macrostates as u64, Relaxed);
    }

    pub(crate) fn stats(&self) -> Stats {
        Stats {
            elapsed: self.account.start.elapsed(),
            product_states: self.account.product_states.load(Relaxed),
            macrostates: self.account.macrostates.load(Relaxed),
            peak_memory: self.account.peak.load(Relaxed),
        }
    }
}

/// Memory that counts against the budget for as long as this lives.
pub(crate) struct Lease {
    account: Arc<Account>,
    bytes: usize,
}

impl Lease {
    #[inline]
    pub(crate) fn resize(&mut self, bytes: usize) -> Metered<()> {
        if bytes == self.bytes { Ok(()) } else { self.update(bytes) }
    }

    fn update(&mut self, bytes: usize) -> Metered<()> {
        let grows = bytes > self.bytes;
        let change = bytes.wrapping_sub(std::mem::replace(&mut self.bytes, bytes));
        let held = self.account.held.fetch_add(change, Relaxed).wrapping_add(change);
        if bytes as u64 > MAX_LEASE_BYTES || self.account.budget.memory.is_some_and(|m| held > m) {
            // A lease that shrinks never fails, even if other threads hold too much.
            return if grows { Err(Halt::Budget(Reason::Memory)) } else { Ok(()) };
        }
        self.account.peak.fetch_max(held, Relaxed);
        Ok(())
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.account.held.fetch_sub(self.bytes, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::{Budget, Duration, Meter};

    #[test]
    fn the_stages_of_a_started_budget_share_its_end() {
        let budget = Budget::new().timeout(Duration::from_secs(1)).started();
        std::thread::sleep(Duration::from_millis(1));
        assert!(budget.deadline.is_some() && Meter::new(&budget).deadline == budget.deadline);
    }
}
