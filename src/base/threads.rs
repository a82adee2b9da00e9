//! The threads that a call starts. They log where the caller does, and end before it returns.

/// Runs each of `helpers` on a thread of its own, and meanwhile `own` on this one. A helper for which the system
/// refuses a thread is dropped, so `own` must be able to do all the work.
pub(crate) fn with_helpers<H: FnOnce() + Send, T>(
    helpers: impl IntoIterator<Item = H>,
    own: impl FnOnce() -> T,
) -> T {
    // The caller's subscriber may be its thread's alone.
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
        let endings = Vec::from_iter(threads.into_iter().map(|thread| thread.join()));
        if let Some(panic) = endings.into_iter().find_map(Result::err) {
            std::panic::resume_unwind(panic);
        }
        result
    })
}
