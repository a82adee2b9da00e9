//! Limits, cancellation and the other options.

use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use inclusion::{Allow, Budget, Options, Stats, WordLength};

use crate::boundary;
use crate::failure::{Failure, reported};

/// What a call has spent. Later releases may add fields at the end, so never allocate one yourself.
#[repr(C)]
pub struct InclusionStats {
    /// The time since the call began.
    pub seconds: f64,
    /// The product states that were explored.
    pub product_states: u64,
    /// The states of the complement that were built.
    pub macrostates: u64,
    /// The peak number of bytes counted against the memory limit.
    pub peak_memory: usize,
}

impl From<&Stats> for InclusionStats {
    fn from(&Stats { elapsed, product_states, macrostates, peak_memory, .. }: &Stats) -> Self {
        Self { seconds: elapsed.as_secs_f64(), product_states, macrostates, peak_memory }
    }
}

#[derive(Clone, Copy)]
struct Progress {
    callback: unsafe extern "C" fn(*mut c_void, *const InclusionStats),
    context: *mut c_void,
}

// SAFETY: the header says that the callback gets its context on any thread.
unsafe impl Send for Progress {}
// SAFETY: likewise.
unsafe impl Sync for Progress {}

impl Progress {
    fn report(self, stats: &Stats) {
        // SAFETY: the callback is the caller's, and the statistics outlive the call.
        unsafe { (self.callback)(self.context, &stats.into()) }
    }
}

/// Limits and options for a check. Wherever a function takes this type, NULL stands for the defaults.
#[derive(Default)]
pub struct InclusionOptions {
    timeout: Option<Duration>,
    memory: Option<usize>,
    options: Options,
    is_cancelled: Arc<AtomicBool>,
    progress: Option<Progress>,
}

pub(crate) fn budget(options: Option<&InclusionOptions>) -> Budget {
    let Some(options) = options else { return Budget::new() };
    let mut budget = Budget::new().cancel_on(Arc::clone(&options.is_cancelled));
    if let Some(timeout) = options.timeout {
        budget = budget.timeout(timeout);
    }
    if let Some(bytes) = options.memory {
        budget = budget.memory(bytes);
    }
    if let Some(progress) = options.progress {
        budget = budget.on_progress(move |stats| progress.report(stats));
    }
    budget
}

pub(crate) fn resolved(options: Option<&InclusionOptions>) -> Options {
    options.map_or_else(Options::new, |options| options.options.clone()).budget(budget(options))
}

/// Creates the default options: no limits, and all available cores.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_options_new() -> Box<InclusionOptions> {
    Box::default()
}

/// Limits each call to this many seconds. A negative number, or infinity, lifts the limit.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_options_set_timeout(
    options: Option<&mut InclusionOptions>,
    seconds: f64,
) {
    if let Some(options) = options {
        options.timeout = Duration::try_from_secs_f64(seconds).ok();
    }
}

/// Limits the automata and tables of each call to this many bytes. 0 lifts the limit. Without a limit, a process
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

/// Sets the maximum number of threads for a hard check. 0 means all available cores.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_options_set_threads(
    options: Option<&mut InclusionOptions>,
    threads: usize,
) {
    if let Some(options) = options {
        options.options = options.options.clone().threads(threads);
    }
}

/// Sets whether to search for a counterexample that is proved to be the shortest.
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

/// Sets whether to look for the parts of a formula that do not affect an "included". See `inclusion_outcome_vacuous`.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_options_set_vacuity(
    options: Option<&mut InclusionOptions>,
    vacuity: bool,
) {
    if let Some(options) = options {
        options.options = options.options.clone().vacuity(vacuity);
    }
}

/// Switches off the refusals of these kinds, which are written as for the command's `--allow`: names with commas
/// between them, or `all`. It fails if a name is not known.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_options_allow(
    options: Option<&mut InclusionOptions>,
    kinds: *const c_char,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> bool {
    let allow = || {
        let options = options.ok_or_else(|| Failure::invalid("options is NULL"))?;
        // SAFETY: the header requires a NUL-terminated string.
        let kinds = Allow::parse_list(unsafe { boundary::text(kinds, "kinds") }?)?;
        options.options = options.options.clone().allow(&kinds);
        Ok(())
    };
    reported(error, allow).is_some()
}

/// Hides the propositions or signals with this name on both sides of each question. `*` stands for any text. Each
/// call adds to the earlier ones. A question fails if the name matches nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_options_hide(
    options: Option<&mut InclusionOptions>,
    name: *const c_char,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> bool {
    let hide = || {
        let options = options.ok_or_else(|| Failure::invalid("options is NULL"))?;
        // SAFETY: the header requires a NUL-terminated string.
        let name = unsafe { boundary::text(name, "name") }?;
        options.options = options.options.clone().hide([name]);
        Ok(())
    };
    reported(error, hide).is_some()
}

/// Sets a callback that is called about ten times a second, on any of the working threads. Where a function
/// uses only the limits of its options, it uses this callback too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_options_set_progress(
    options: Option<&mut InclusionOptions>,
    progress: Option<unsafe extern "C" fn(context: *mut c_void, stats: *const InclusionStats)>,
    context: *mut c_void,
) {
    if let Some(options) = options {
        options.progress = progress.map(|callback| Progress { callback, context });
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
