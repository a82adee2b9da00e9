//! Enforces the limits from outside, for what the library cannot see: a read that blocks, or memory
//! that the allocator holds.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};

use inclusion::Reason;

use crate::limits::abort::AbortTrap;
use crate::limits::settings::{Gauge, Limits};
use crate::limits::signals;
use crate::output::console::{Exit, Failure};
use crate::output::progress;

const PERIOD: Duration = Duration::from_millis(5);
/// The library's time to stop by itself, which gives fuller statistics.
const BRIEF_GRACE: Duration = Duration::from_millis(30);
/// A stream's time to say `unknown` of each automaton that is left.
const LONG_GRACE: Duration = Duration::from_secs(1);

/// Prints what is still owed, and says how to exit.
pub type FinalOutput = Box<dyn Fn(Reason) -> Exit + Send>;

/// How long a step of the command may go on after the deadline or an interrupt.
#[derive(Clone, Copy)]
pub enum Grace {
    Brief,
    Long,
}

struct PendingOutput {
    last_words: FinalOutput,
    grace: Grace,
    since: Instant,
}

pub struct Watchdog {
    limits: Limits,
    interrupted: Arc<AtomicBool>,
    trap: Option<AbortTrap>,
    started: Once,
    /// While this is locked or empty, the process is not ended.
    debt: Mutex<Option<PendingOutput>>,
}

impl Watchdog {
    pub fn new(limits: Limits, interrupted: Arc<AtomicBool>) -> Arc<Self> {
        let trap = limits.has_rlimit().then(AbortTrap::set);
        let this = Self { limits, interrupted, trap, started: Once::new(), debt: Mutex::new(None) };
        this.owe_no_answer();
        Arc::new(this)
    }

    /// Sets what is printed if the process is ended during the step that begins now.
    pub fn owe(&self, last_words: FinalOutput, grace: Grace) {
        *self.debt() = Some(PendingOutput { last_words, grace, since: Instant::now() });
    }

    /// For output that is an automaton or a picture, so that `unknown` goes to standard error.
    pub fn owe_no_answer(&self) {
        self.owe(Box::new(|reason| Failure::Stopped(reason).report()), Grace::Brief);
    }

    /// Keeps the process from being ended until something is owed again, so that output is whole.
    pub fn stand_down(&self) {
        self.debt().take();
    }

    /// Starts the thread, which a trivial check does without.
    pub fn start(self: &Arc<Self>) {
        self.started.call_once(|| {
            let this = Arc::clone(self);
            // Without the thread the library's own checks still apply.
            let _ = std::thread::Builder::new().spawn(move || this.watch());
        });
    }

    fn debt(&self) -> MutexGuard<'_, Option<PendingOutput>> {
        self.debt.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn watch(&self) {
        let (ceilings, gauge) = (self.limits.ceilings(), Gauge::open());
        self.trap.iter().for_each(AbortTrap::hold_threads);
        let mut interrupted_at = None;
        loop {
            std::thread::sleep(PERIOD);
            if self.trap.as_ref().is_some_and(AbortTrap::has_sprung) {
                self.end_after_abort();
            }
            if self.interrupted.load(Ordering::Relaxed) {
                interrupted_at.get_or_insert_with(Instant::now);
            }
            let footprint = gauge.as_ref().and_then(Gauge::read);
            let Ok(debt) = self.debt.try_lock() else { continue };
            let Some(debt) = &*debt else { continue };
            if interrupted_at.is_some_and(|end| debt.is_overdue(end)) {
                self.end(debt, Reason::Cancelled);
            } else if self.limits.deadline.is_some_and(|end| debt.is_overdue(end)) {
                self.end(debt, Reason::Timeout);
            } else if footprint.is_some_and(|now| now.exceeds(&ceilings)) {
                self.end(debt, Reason::Memory);
            }
        }
    }

    /// The thread that aborted never releases its locks, so none may be waited for.
    fn end_after_abort(&self) -> ! {
        if let Ok(Some(debt)) = self.debt.try_lock().as_deref()
            && !progress::is_in_use()
        {
            self.end(debt, Reason::Memory);
        }
        signal_hook::low_level::exit(Exit::Unknown.code().into())
    }

    fn end(&self, debt: &PendingOutput, reason: Reason) -> ! {
        self.trap.iter().for_each(AbortTrap::stop_holding);
        let exit = (debt.last_words)(reason);
        progress::make_way(|| {
            signals::die_if_ctrl_c();
            std::process::exit(exit.code().into())
        })
    }
}

impl PendingOutput {
    /// `end` is when the work should have stopped.
    fn is_overdue(&self, end: Instant) -> bool {
        end.elapsed() > LONG_GRACE
            || matches!(self.grace, Grace::Brief) && end.max(self.since).elapsed() > BRIEF_GRACE
    }
}
