//! Budgets, cancellation and the other choices.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use inclusion::{Budget, Options, WordLength};

/// Limits and choices for a check. Wherever one is taken, NULL stands for the defaults.
#[derive(Default)]
pub struct InclusionOptions {
    timeout: Option<Duration>,
    memory: Option<usize>,
    options: Options,
    is_cancelled: Arc<AtomicBool>,
}

pub(crate) fn budget(options: Option<&InclusionOptions>) -> Budget {
    let Some(options) = options else { return Budget::new() };
    let budget = Budget::new().cancel_on(Arc::clone(&options.is_cancelled));
    let budget = options.timeout.into_iter().fold(budget, Budget::timeout);
    options.memory.into_iter().fold(budget, Budget::memory)
}

pub(crate) fn resolved(options: Option<&InclusionOptions>) -> Options {
    options.map_or_else(Options::new, |options| options.options.clone()).budget(budget(options))
}

/// The defaults: no limits, and the cores available.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_options_new() -> Box<InclusionOptions> {
    Box::default()
}

/// Gives each call so many seconds. A negative number, or infinity, lifts the limit.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_options_set_timeout(
    options: Option<&mut InclusionOptions>,
    seconds: f64,
) {
    if let Some(options) = options {
        options.timeout = Duration::try_from_secs_f64(seconds).ok();
    }
}

/// Gives each call so many bytes for its automata and tables. 0 lifts the limit. Without one, a process
/// whose memory runs out is aborted.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_options_set_memory(
    options: Option<&mut InclusionOptions>,
    bytes: usize,
) {
    if let Some(options) = options {
        options.memory = Some(bytes).filter(|&bytes| bytes > 0);
    }
}

/// The most threads for a hard pair. 0 means the cores available.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_options_set_threads(
    options: Option<&mut InclusionOptions>,
    threads: usize,
) {
    if let Some(options) = options {
        options.options = options.options.clone().threads(threads);
    }
}

/// Whether to go on to a counterexample that is proved to be the shortest.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_options_set_shortest(
    options: Option<&mut InclusionOptions>,
    shortest: bool,
) {
    if let Some(options) = options {
        let length = if shortest { WordLength::Shortest } else { WordLength::Short };
        options.options = options.options.clone().word_length(length);
    }
}

/// While `cancelled` is set, every call with these options ends as unknown. Another thread, a callback or a
/// signal handler may set it during a check.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_options_cancel(options: Option<&InclusionOptions>, cancelled: bool) {
    if let Some(options) = options {
        options.is_cancelled.store(cancelled, Ordering::Relaxed);
    }
}

/// Frees options.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_options_free(options: Option<Box<InclusionOptions>>) {
    drop(options);
}
