//! Lets the interpreter exit while a daemon thread is in this module.
//!
//! Before 3.14, CPython ends such a thread by `pthread_exit` when it next takes the GIL. If that is in Python code
//! that Rust has called, the unwinding aborts the process. So each such call is made under a [`CallingPython`], and
//! just before the exit, those threads are halted where no Python is above them.

use std::cell::Cell;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

/// A caller's function may block for ever, which must not keep the process alive.
const LONGEST_WAIT: Duration = Duration::from_secs(1);

static EXITING_THREAD: OnceLock<ThreadId> = OnceLock::new();
/// The guards of all the threads that are not halted.
static GUARDS: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static OWN_GUARDS: Cell<usize> = const { Cell::new(0) };
}

/// While one lives, the exit waits for this thread.
pub struct CallingPython(());

impl CallingPython {
    pub fn new(py: Python) -> Self {
        if must_halt() {
            py.detach(halt_if_exiting);
        }
        OWN_GUARDS.set(OWN_GUARDS.get() + 1);
        GUARDS.fetch_add(1, SeqCst);
        Self(())
    }
}

impl Drop for CallingPython {
    fn drop(&mut self) {
        OWN_GUARDS.set(OWN_GUARDS.get() - 1);
        GUARDS.fetch_sub(1, SeqCst);
    }
}

fn must_halt() -> bool {
    EXITING_THREAD.get().is_some_and(|&exiting| exiting != thread::current().id())
}

/// For a thread that does not hold the GIL.
pub fn halt_if_exiting() {
    if must_halt() {
        GUARDS.fetch_sub(OWN_GUARDS.get(), SeqCst);
        loop {
            thread::park();
        }
    }
}

/// `atexit` drops its functions once it has called them all. So this acts after the caller's own, which may
/// still need their threads.
#[pyclass(frozen)]
#[derive(Default)]
struct ExitHook {
    was_called: AtomicBool,
}

#[pymethods]
impl ExitHook {
    fn __call__(&self) {
        self.was_called.store(true, SeqCst);
    }
}

impl Drop for ExitHook {
    fn drop(&mut self) {
        // A child of `multiprocessing` drops them uncalled, and goes on.
        if !self.was_called.load(SeqCst) {
            return;
        }
        EXITING_THREAD.get_or_init(|| thread::current().id());
        let (start, own) = (Instant::now(), OWN_GUARDS.get());
        while GUARDS.load(SeqCst) > own && start.elapsed() < LONGEST_WAIT {
            Python::attach(|py| py.detach(|| thread::sleep(Duration::from_millis(1))));
        }
    }
}

pub fn register_hook(py: Python) -> PyResult<()> {
    py.import("atexit")?.call_method1("register", (ExitHook::default(),)).map(drop)
}
