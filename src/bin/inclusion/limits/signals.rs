//! Signal handlers.
//!
//! A caught signal only sets a flag, so that the command can still print its answers. A shell leaves
//! a loop only if Ctrl-C killed the command, so `main` ends with [`die_if_ctrl_c`].

use std::io::IsTerminal;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use signal_hook::consts::{SIGABRT, SIGINT, SIGTERM};
use signal_hook::flag::register_conditional_shutdown;

use crate::output::console::Exit;

/// Makes SIGINT set `flag`. If that fails, the signal simply ends the process.
pub fn catch_interrupt(flag: &Arc<AtomicBool>) {
    origin::record();
    let _ = signal_hook::flag::register(SIGINT, Arc::clone(flag));
}

/// Makes SIGTERM and SIGHUP set `flag`, unless they are ignored, as SIGHUP is under `nohup`.
pub fn catch_termination(flag: &Arc<AtomicBool>) {
    #[cfg(unix)]
    let signals = [SIGTERM, signal_hook::consts::SIGHUP];
    #[cfg(not(unix))]
    let signals = [SIGTERM];
    for signal in signals.into_iter().filter(|&signal| !may_be_ignored(signal)) {
        let _ = signal_hook::flag::register(signal, Arc::clone(flag));
    }
}

/// Makes a write past `ulimit -f` fail as on a full disk, instead of ending the process.
pub fn survive_file_size_limit() {
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
}

/// Ends the process by SIGINT, if one came from the terminal and not from a program.
pub fn die_if_ctrl_c() {
    if origin::was_terminal() {
        let _ = signal_hook::low_level::emulate_default_handler(SIGINT);
    }
}

fn may_be_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    match mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok()) {
        Some(mask) => mask & (1 << (signal - 1)) != 0,
        // Without `/proc`, only a terminal rules out `nohup`, which redirects the output.
        None => signal != SIGTERM && !std::io::stderr().is_terminal(),
    }
}

/// Turns a failed allocation under an rlimit into the exit status of `unknown`.
///
/// Rust reacts to a failed allocation with a line on standard error and SIGABRT. Neither a hook nor
/// a custom allocator is possible without `unsafe`, but the signal can be caught.
pub struct AbortTrap {
    exits_at_once: Arc<AtomicBool>,
    has_sprung: Arc<AtomicBool>,
}

impl AbortTrap {
    pub fn set() -> Self {
        let exits_at_once = Arc::new(AtomicBool::new(true));
        let _ = exit_on_abort(Arc::clone(&exits_at_once));
        Self { exits_at_once, has_sprung: Arc::default() }
    }

    /// From now on a thread that aborts is held in its signal handler, and the caller must watch
    /// [`Self::has_sprung`], print the pending answers and end the process.
    pub fn hold_threads(&self) {
        // The actions run in the order of registration. The last exits if blocking fails.
        let is_ready = signal_hook::flag::register(SIGABRT, Arc::clone(&self.has_sprung))
            .and_then(|_| block_on_abort())
            .and_then(|()| exit_on_abort(Arc::new(AtomicBool::new(true))))
            .is_ok();
        self.exits_at_once.store(!is_ready, Ordering::SeqCst);
    }

    /// The watchdog calls this before it allocates, since no other thread would release it.
    pub fn stop_holding(&self) {
        self.exits_at_once.store(true, Ordering::SeqCst);
    }

    pub fn has_sprung(&self) -> bool {
        self.has_sprung.load(Ordering::SeqCst)
    }
}

fn exit_on_abort(condition: Arc<AtomicBool>) -> std::io::Result<()> {
    register_conditional_shutdown(SIGABRT, Exit::Unknown.code().into(), condition).map(drop)
}

/// Makes the handler block, by writing to a full pipe that nobody reads.
#[cfg(unix)]
fn block_on_abort() -> std::io::Result<()> {
    use std::io::Write;

    use rustix::io::ioctl_fionbio as set_nonblocking;

    let (reader, mut writer) = std::io::pipe()?;
    std::mem::forget(reader);
    signal_hook::low_level::pipe::register(SIGABRT, writer.try_clone()?)?;
    set_nonblocking(&writer, true)?;
    while writer.write(&[0; 4096]).is_ok() {}
    Ok(set_nonblocking(&writer, false)?)
}

#[cfg(not(unix))]
fn block_on_abort() -> std::io::Result<()> {
    Err(std::io::ErrorKind::Unsupported.into())
}

/// Tells Ctrl-C at a terminal from a SIGINT that a program sent.
#[cfg(unix)]
mod origin {
    use std::io::IsTerminal;
    use std::sync::{Mutex, OnceLock};

    use signal_hook::consts::SIGINT;
    use signal_hook::iterator::SignalsInfo;
    use signal_hook::iterator::exfiltrator::WithRawSiginfo;

    /// Linux's `si_code` for a signal from the kernel, which for SIGINT means from the terminal.
    const SI_KERNEL: i32 = 0x80;

    static INTERRUPTS: OnceLock<Option<Mutex<SignalsInfo<WithRawSiginfo>>>> = OnceLock::new();

    pub fn record() {
        INTERRUPTS.get_or_init(|| SignalsInfo::new([SIGINT]).ok().map(Mutex::new));
    }

    pub fn was_terminal() -> bool {
        let Some(Some(interrupts)) = INTERRUPTS.get() else { return false };
        let Ok(mut interrupts) = interrupts.lock() else { return false };
        interrupts.pending().any(|interrupt| {
            // Other systems do not all say where a signal came from.
            if cfg!(target_os = "linux") {
                interrupt.si_code == SI_KERNEL
            } else {
                std::io::stderr().is_terminal()
            }
        })
    }
}

#[cfg(not(unix))]
mod origin {
    pub fn record() {}

    pub fn was_terminal() -> bool {
        false
    }
}
