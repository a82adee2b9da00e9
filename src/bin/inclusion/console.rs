//! Standard output, standard error, files and exit codes.

use std::fmt::Display;
use std::io::{ErrorKind, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};

use inclusion::Reason;

/// How a command ends, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Yes,
    Unknown,
    No,
    Error,
}

impl Exit {
    pub fn code(self) -> u8 {
        match self {
            Self::Yes => 0,
            Self::No => 1,
            Self::Error => 2,
            Self::Unknown => 3,
        }
    }

    /// The text in this ending's colour, if `stream` shows colour.
    pub fn paint(self, text: &str, stream: &impl IsTerminal) -> String {
        let is_refused = || std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        if !is_capable(stream) || is_refused() {
            return text.to_owned();
        }
        let colour = match self {
            Self::Yes => 32,
            Self::Unknown => 33,
            Self::No | Self::Error => 31,
        };
        format!("\x1b[1;{colour}m{text}\x1b[0m")
    }
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        exit.code().into()
    }
}

/// Why a command has no result.
pub enum Failure {
    Error(String),
    Stopped(Reason),
}

impl Failure {
    pub fn new(message: impl Into<String>) -> Self {
        Self::Error(message.into())
    }

    pub fn of_file(path: &Path, action: &str, cause: impl Display) -> Self {
        Self::new(format!("{}: cannot {action}: {cause}", path.display()))
    }

    pub fn report(self) -> Exit {
        let (exit, heading, text) = match self {
            Self::Error(message) => (Exit::Error, "error:", message),
            Self::Stopped(reason) => (Exit::Unknown, "unknown:", reason.to_string()),
        };
        note(&format!("{} {text}", exit.paint(heading, &std::io::stderr())));
        exit
    }
}

impl From<inclusion::Error> for Failure {
    fn from(error: inclusion::Error) -> Self {
        match error.kind() {
            inclusion::ErrorKind::Stopped(reason) => Self::Stopped(reason),
            _ => Self::Error(format!("{error:#}")),
        }
    }
}

fn is_capable(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

static SHOWS_PROGRESS: AtomicBool = AtomicBool::new(false);

/// Replaces the line of progress, if standard error is a terminal.
pub fn progress(line: &str) {
    if is_capable(&std::io::stderr()) {
        SHOWS_PROGRESS.store(true, Ordering::Relaxed);
        // Wrapping is off meanwhile, so that a narrow terminal is not filled with old lines.
        let _ = std::io::stderr().write_all(format!("\r\x1b[?7l{line}\x1b[K\x1b[?7h").as_bytes());
    }
}

fn clear_progress() {
    if SHOWS_PROGRESS.swap(false, Ordering::Relaxed) {
        let _ = std::io::stderr().write_all(b"\r\x1b[K");
    }
}

/// Writes a line to standard error, where a failure has nowhere to be reported.
pub fn note(line: &str) {
    clear_progress();
    let _ = writeln!(std::io::stderr(), "{line}");
}

/// Writes to standard output. A reader that has gone away is no error.
pub fn print(text: &str) -> Result<(), Failure> {
    clear_progress();
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::new(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Writes a file whole or not at all. `-` is standard output.
pub fn save(path: &Path, text: &str) -> Result<(), Failure> {
    if path == Path::new("-") {
        return print(text);
    }
    clear_progress();
    // A device, a pipe or a link must be written through, not replaced.
    let result = if path.symlink_metadata().is_ok_and(|metadata| !metadata.is_file()) {
        std::fs::write(path, text)
    } else {
        let draft = path.with_added_extension(format!("{}.tmp", std::process::id()));
        let result = std::fs::write(&draft, text).and_then(|()| std::fs::rename(&draft, path));
        result.inspect_err(|_| _ = std::fs::remove_file(&draft))
    };
    result.map_err(|cause| Failure::of_file(path, "write", cause))
}
