//! The end of the threads that a call has started.

use std::thread::ScopedJoinHandle;

/// A scope waits only for its threads' closures. Without a join, a thread could still be running the library's code
/// after the call has returned, when a C program exits or unloads it.
pub(crate) fn join_all<T>(threads: Vec<ScopedJoinHandle<'_, T>>) {
    let endings = Vec::from_iter(threads.into_iter().map(ScopedJoinHandle::join));
    if let Some(panic) = endings.into_iter().find_map(Result::err) {
        std::panic::resume_unwind(panic);
    }
}
