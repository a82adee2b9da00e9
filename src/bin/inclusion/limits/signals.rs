//! Signals that ask a command to stop.
//!
//! A caught signal only sets a flag, so that the command can print what it owes. A shell leaves a
//! loop only if Ctrl-C killed the command, so `main` ends with [`die_if_ctrl_c`].

use std::io::IsTerminal;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::{SIGINT, SIGTERM};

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

/// Makes a write past `ulimit -f` fail as on a full disk, where it would end the process.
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
        // Without `/proc`, only a terminal rules out `nohup`, which takes the output off it.
        None => signal != SIGTERM && !std::io::stderr().is_terminal(),
    }
}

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
