//! Helpers for threads.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks `mutex`, even if another thread has panicked with the lock. That panic is passed on by [`with_helpers`].
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The number of threads that a caller means by `wanted`, in which 0 stands for all cores.
pub(crate) fn thread_count(wanted: usize) -> usize {
    if wanted == 0 { std::thread::available_parallelism().map_or(1, usize::from) } else { wanted }
}

/// Calls a function when it is dropped, and thus also after a panic.
pub(crate) struct OnDrop<F: Fn()>(pub(crate) F);

impl<F: Fn()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        (self.0)();
    }
}

/// Runs each of `helpers` on its own thread while `own` runs on this one. A helper whose thread
/// cannot be spawned is dropped, so `own` must be able to do all the work.
pub(crate) fn with_helpers<H: FnOnce() + Send, T>(
    helpers: impl IntoIterator<Item = H>,
    own: impl FnOnce() -> T,
) -> T {
    // The caller's subscriber may be thread-local, so it is passed on.
    let subscriber = &tracing::dispatcher::get_default(Clone::clone);
    std::thread::scope(|scope| {
        let spawn = |helper| {
            let logged = move || tracing::dispatcher::with_default(subscriber, helper);
            std::thread::Builder::new().spawn_scoped(scope, logged).ok()
        };
        let threads = Vec::from_iter(helpers.into_iter().filter_map(spawn));
        let result = own();
        // A scope waits only for its threads' closures. Without a join, a thread could still be running the
        // library's code after the call has returned, when a C program exits or unloads it.
        let outcomes = Vec::from_iter(threads.into_iter().map(|thread| thread.join()));
        if let Some(panic) = outcomes.into_iter().find_map(Result::err) {
            std::panic::resume_unwind(panic);
        }
        result
    })
}
