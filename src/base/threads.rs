//! Scoped helper threads, which log to the caller's subscriber and end before the call returns.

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
