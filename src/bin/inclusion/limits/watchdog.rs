//! A thread that enforces the limits where the library cannot: during a read that blocks, and on
//! memory that the allocator holds.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};

use inclusion::Reason;

use super::Limits;
use super::memory::Gauge;
use super::signals::{self, AbortTrap};
use crate::output::console::{Exit, Failure};
use crate::output::progress;

const PERIOD: Duration = Duration::from_millis(5);
/// Time for the library to stop by itself, which gives fuller statistics.
const BRIEF_GRACE: Duration = Duration::from_millis(30);
/// Time to print `unknown` for each automaton that is left in a stream.
const LONG_GRACE: Duration = Duration::from_secs(1);

/// How long a step of the command may go on after the deadline or an interrupt.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Grace {
    Brief,
    Long,
}

/// A step of the command during which the watchdog may end the process.
struct Step {
    on_stop: Box<dyn Fn(Reason) -> Exit + Send>,
    grace: Grace,
    start: Instant,
}

impl Step {
    /// `limit` is when the work should have stopped.
    fn is_overdue(&self, limit: Instant) -> bool {
        limit.elapsed() > LONG_GRACE
            || self.grace == Grace::Brief && limit.max(self.start).elapsed() > BRIEF_GRACE
    }
}

pub struct Watchdog {
    limits: Limits,
    interrupted: Arc<AtomicBool>,
    trap: Option<AbortTrap>,
    started: Once,
    /// While this is locked or `None`, the process is not ended.
    step: Mutex<Option<Step>>,
}

impl Watchdog {
    pub fn new(limits: Limits, interrupted: Arc<AtomicBool>) -> Arc<Self> {
        let has_rlimit = limits.rlimits.address_space.or(limits.rlimits.data).is_some();
        let trap = has_rlimit.then(AbortTrap::set);
        let this = Self { limits, interrupted, trap, started: Once::new(), step: Mutex::new(None) };
        this.arm_default();
        Arc::new(this)
    }

    /// Begins a step. If the watchdog ends the process during it, `on_stop` prints the last output
    /// and chooses the exit status.
    pub fn arm(&self, grace: Grace, on_stop: impl Fn(Reason) -> Exit + Send + 'static) {
        *self.step() = Some(Step { on_stop: Box::new(on_stop), grace, start: Instant::now() });
    }

    /// Begins a step that reports `unknown` on standard error if it is stopped.
    pub fn arm_default(&self) {
        self.arm(Grace::Brief, |reason| Failure::Stopped(reason).report());
    }

    /// Keeps the process alive until the next step begins, so that output is not cut short.
    pub fn disarm(&self) {
        *self.step() = None;
    }

    /// Starts the thread. A trivial check never calls this.
    pub fn start(self: &Arc<Self>) {
        self.started.call_once(|| {
            let this = Arc::clone(self);
            // If there is no thread, the library still enforces its budget.
            let _ = std::thread::Builder::new().spawn(move || this.watch());
        });
    }

    fn step(&self) -> MutexGuard<'_, Option<Step>> {
        self.step.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn watch(&self) {
        let max_footprint = self.limits.max_footprint();
        let gauge = Gauge::open();
        if let Some(trap) = &self.trap {
            trap.hold_threads();
        }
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
            let Ok(step) = self.step.try_lock() else { continue };
            let Some(step) = &*step else { continue };
            if interrupted_at.is_some_and(|limit| step.is_overdue(limit)) {
                self.end(step, Reason::Cancelled);
            } else if self.limits.deadline.is_some_and(|limit| step.is_overdue(limit)) {
                self.end(step, Reason::Timeout);
            } else if footprint.is_some_and(|footprint| footprint.exceeds(&max_footprint)) {
                self.end(step, Reason::Memory);
            }
        }
    }

    /// The thread that aborted never releases its locks, so this must not wait for any.
    fn end_after_abort(&self) -> ! {
        if let Ok(Some(step)) = self.step.try_lock().as_deref()
            && !progress::is_in_use()
        {
            self.end(step, Reason::Memory);
        }
        signal_hook::low_level::exit(Exit::Unknown.code().into())
    }

    fn end(&self, step: &Step, reason: Reason) -> ! {
        if let Some(trap) = &self.trap {
            trap.stop_holding();
        }
        let exit = (step.on_stop)(reason);
        progress::hide_during(|| {
            signals::die_if_ctrl_c();
            std::process::exit(exit.code().into())
        })
    }
}
