//! Lets the interpreter exit while a daemon thread is in this module.
//!
//! Before 3.14, CPython ends such a thread by `pthread_exit` when it next takes the GIL. If this happens in Python
//! code that Rust has called, the unwinding aborts the process. So each call from Rust into Python holds a
//! [`CallingPython`] guard. Just before the exit, the other threads are parked at a point where they run no Python.

use std::cell::Cell;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

/// How long the exit waits for the guards. A user's function may block for ever, and must not keep the process alive.
const MAX_WAIT: Duration = Duration::from_secs(1);

static EXITING_THREAD: OnceLock<ThreadId> = OnceLock::new();
/// The number of live guards, in all threads that are not parked.
static GUARDS: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static OWN_GUARDS: Cell<usize> = const { Cell::new(0) };
}

/// A guard around a call into Python. While it lives, the interpreter's exit waits for this thread.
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

/// Parks this thread for ever if another thread is exiting. The caller must not hold the GIL.
pub fn halt_if_exiting() {
    if must_halt() {
        GUARDS.fetch_sub(OWN_GUARDS.get(), SeqCst);
        loop {
            thread::park();
        }
    }
}

/// Starts the exit when it is dropped. `atexit` drops its functions once it has called them all, so this hook acts
/// after the user's exit functions, which may still need their threads.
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
        // A child of `multiprocessing` drops the functions without calling them, and keeps running.
        if !self.was_called.load(SeqCst) {
            return;
        }
        EXITING_THREAD.get_or_init(|| thread::current().id());
        let start = Instant::now();
        while GUARDS.load(SeqCst) > OWN_GUARDS.get() && start.elapsed() < MAX_WAIT {
            Python::attach(|py| py.detach(|| thread::sleep(Duration::from_millis(1))));
        }
    }
}

pub fn register_hook(py: Python) -> PyResult<()> {
    py.import("atexit")?.call_method1("register", (ExitHook::default(),)).map(drop)
}
