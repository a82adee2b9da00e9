//! Enforces the limits from outside, for what the library cannot see: a read that blocks, or memory
//! that the allocator holds.

use std::sync::{Arc, Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};

use inclusion::Reason;

use crate::console::Exit;

const PERIOD: Duration = Duration::from_millis(5);
/// The library's time to stop by itself, which gives fuller statistics.
const GRACE: Duration = Duration::from_millis(30);
/// The program's own code and stacks.
const OVERHEAD: usize = 16 << 20;

/// Prints what is still owed, and says how to exit.
pub type LastWords = Box<dyn Fn(Reason) -> Exit + Send>;

pub struct Watchdog {
    deadline: Option<Instant>,
    memory: Option<usize>,
    started: Once,
    last_words: Mutex<Option<LastWords>>,
}

impl Watchdog {
    pub fn new(deadline: Option<Instant>, memory: Option<usize>) -> Arc<Self> {
        Arc::new(Self { deadline, memory, started: Once::new(), last_words: Mutex::new(None) })
    }

    /// While this is held, or holds nothing, the watchdog does not end the process.
    pub fn last_words(&self) -> MutexGuard<'_, Option<LastWords>> {
        self.last_words.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Starts the thread, if there is a limit to watch.
    pub fn start(self: &Arc<Self>) {
        if self.deadline.is_some() || self.memory.is_some() {
            let this = Arc::clone(self);
            // Without the thread the library's own checks still apply.
            self.started.call_once(|| _ = std::thread::Builder::new().spawn(move || this.watch()));
        }
    }

    fn watch(&self) {
        loop {
            std::thread::sleep(PERIOD);
            if let Some(reason) = self.breach()
                && let Some(last_words) = &*self.last_words()
            {
                std::process::exit(last_words(reason).code().into());
            }
        }
    }

    fn breach(&self) -> Option<Reason> {
        if self.deadline.is_some_and(|deadline| deadline.elapsed() > GRACE) {
            return Some(Reason::Timeout);
        }
        let limit = self.memory?;
        (resident_bytes()? > limit.saturating_add(OVERHEAD)).then_some(Reason::Memory)
    }
}

/// Known only where there is a `/proc` like Linux's.
fn resident_bytes() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes =
        status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?;
    kibibytes.parse::<usize>().ok()?.checked_mul(1024)
}
