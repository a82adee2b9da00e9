//! The limits of a run, and how the process is stopped when it reaches one.

mod heap;
pub mod memory;
pub mod signals;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, Once};
use std::time::{Duration, Instant};

use inclusion::Reason;

use self::memory::{Footprint, Gauge, Rlimits, least};
use self::signals::AbortTrap;
use crate::arguments::Settings;
use crate::lock::locked;
use crate::output::console;
use crate::output::console::{Exit, Failure};

/// The memory for the program's own code and stacks.
const OVERHEAD: usize = 16 << 20;
/// The address space that a new thread reserves: its stack, and an arena of glibc's allocator.
const THREAD_SPACE: usize = 66 << 20;
/// Threads may reserve one part in this many of the address space.
const THREAD_SHARE: usize = 4;

#[derive(Clone, Copy)]
pub struct Limits {
    pub deadline: Option<Instant>,
    /// From `--memory`.
    memory: Option<usize>,
    /// From `--threads`.
    threads: Option<usize>,
    rlimits: Rlimits,
}

impl Limits {
    /// Reads no file, so that a trivial check stays cheap.
    pub fn new(settings: &Settings, start: Instant) -> Self {
        Self {
            deadline: settings.timeout.and_then(|timeout| start.checked_add(timeout)),
            memory: settings.memory,
            threads: settings.threads,
            rlimits: Rlimits::get(),
        }
    }

    /// Whether `--timeout` or `--memory` was given.
    pub fn are_explicit(&self) -> bool {
        self.deadline.is_some() || self.memory.is_some()
    }

    /// Makes allocation faster, at the price of some megabytes, unless memory is short.
    pub fn prepare_heap(&self) {
        const PLENTY: usize = 256 << 20;
        static ONCE: Once = Once::new();
        if self.counted_memory().is_none_or(|bytes| bytes >= PLENTY) {
            ONCE.call_once(heap::prepare);
        }
    }

    /// The threads for a check, fewer if address space is short. `None` lets the library choose.
    pub fn threads(&self) -> Option<usize> {
        // More than the library ever starts.
        const PLENTY: usize = 8;
        // The main thread needs no arena, which leaves one for the watchdog.
        let fitting = |space: usize| (space / THREAD_SHARE / THREAD_SPACE).max(1);
        match self.rlimits.address_space.map(fitting).filter(|&fitting| fitting < PLENTY) {
            None => self.threads,
            Some(1) => Some(1),
            Some(fitting) => Some(self.threads.unwrap_or_else(cores).min(fitting)),
        }
    }

    /// The memory budget of the library, which counts the bytes in its own tables.
    pub fn counted_memory(&self) -> Option<usize> {
        let Rlimits { address_space, data } = self.rlimits;
        let beside_threads = address_space.map(|space| space - space / THREAD_SHARE);
        // The count misses the allocator's waste, and the old copy of a table that is growing.
        let countable = |bytes: usize| bytes.saturating_sub(OVERHEAD.min(bytes / 2)) / 3 * 2;
        least([self.memory, least([beside_threads, data]).map(countable)])
    }

    /// The memory at which the watchdog ends the process. This reads the cgroup's files.
    fn max_footprint(&self) -> Footprint {
        // A `--memory` above physical memory is a wish to swap, but a cgroup would kill the process.
        let free = if self.memory.is_some() { memory::of_cgroup() } else { memory::of_machine() };
        let held = Gauge::open().and_then(|gauge| gauge.read()).map_or(0, |now| now.resident);
        let resident = least([
            self.memory.map(|bytes| bytes.saturating_add(OVERHEAD)),
            free.map(|free| free.saturating_add(held)),
        ]);
        // Stopping a little short leaves room to print the answer.
        let short_of = |limit: Option<usize>| limit.map_or(usize::MAX, |bytes| bytes - bytes / 32);
        Footprint {
            resident: resident.unwrap_or(usize::MAX),
            address_space: short_of(self.rlimits.address_space),
            data: short_of(self.rlimits.data),
        }
    }
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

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

/// A thread that enforces the limits where the library cannot: during a read that blocks, and on
/// memory that the allocator holds.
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
        locked(&self.step)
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
            && !console::is_writing()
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
        console::without_progress(|| {
            signals::die_if_ctrl_c();
            std::process::exit(exit.code().into())
        })
    }
}
