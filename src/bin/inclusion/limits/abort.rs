//! The last defence against running out of memory under an rlimit.
//!
//! Rust answers a failed allocation with a line on standard error and SIGABRT. Neither a hook nor
//! an allocator can be put before that without `unsafe`, but the signal can be caught.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use signal_hook::consts::SIGABRT;
use signal_hook::flag::register_conditional_shutdown;

use crate::output::console::Exit;

/// Turns an abort into the exit status of `unknown`.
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
    /// [`Self::has_sprung`], print what is owed and end the process.
    pub fn hold_threads(&self) {
        // A signal's actions run in this order. The last is for a thread that was not held.
        let is_ready = signal_hook::flag::register(SIGABRT, Arc::clone(&self.has_sprung))
            .and_then(|_| block_on_abort())
            .and_then(|()| exit_on_abort(Arc::new(AtomicBool::new(true))))
            .is_ok();
        self.exits_at_once.store(!is_ready, Ordering::SeqCst);
    }

    /// The watching thread calls this before it allocates, for nobody would end its own wait.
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

/// Makes the handler write to a full pipe that nobody reads.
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
