//! Standard output, standard error, the progress line and exit codes.

use std::fmt::Display;
use std::io;
use std::io::{ErrorKind, IsTerminal, Read, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard};

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use anstream::stream::RawStream;
use anstream::{AutoStream, ColorChoice};
use anstyle::AnsiColor;
use inclusion::{Reason, Warning};
use indicatif::{ProgressBar, ProgressStyle};
use tracing_subscriber::fmt::format::FmtSpan;

use crate::lock::locked;

/// The path that stands for standard input or standard output.
pub const STANDARD_STREAM: &str = "-";

/// How a command ends, ordered from best to worst.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Yes,
    #[default]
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

    /// The text in the colour of this exit, if `stream` shows colour.
    pub fn paint(self, text: &str, stream: &impl RawStream) -> String {
        if !shows_colour(stream) {
            return text.to_owned();
        }
        let colour = match self {
            Self::Yes => AnsiColor::Green,
            Self::Unknown => AnsiColor::Yellow,
            Self::No | Self::Error => AnsiColor::Red,
        };
        let style = colour.on_default().bold();
        format!("{style}{text}{style:#}")
    }
}

/// Programs read pipes and files, so `CLICOLOR_FORCE` does not turn colour on for them.
fn shows_colour(stream: &impl RawStream) -> bool {
    stream.is_terminal() && AutoStream::choice(stream) != ColorChoice::Never
}

/// Why a command has no result.
pub enum Failure {
    Error(String),
    Library(inclusion::Error),
    Stopped(Reason),
}

impl Failure {
    pub fn new(message: impl AsRef<str>) -> Self {
        Self::Error(printable(message.as_ref()))
    }

    pub fn of_file(path: &Path, action: &str, cause: impl Display) -> Self {
        Self::new(format!("{}: cannot {action}: {cause}", path.display()))
    }

    /// A description in one line.
    pub fn message(&self) -> String {
        match self {
            Self::Error(message) => message.clone(),
            Self::Library(error) => error.to_string(),
            Self::Stopped(reason) => reason.to_string(),
        }
    }

    /// The lines that follow the [message](Self::message): the offending line, and a hint.
    pub fn details(&self) -> Vec<String> {
        let Self::Library(error) = self else { return Vec::new() };
        format!("{error:#}").lines().skip(1).map(str::to_owned).collect()
    }

    /// Prints the failure on standard error.
    pub fn report(self) -> Exit {
        let (exit, heading, text) = match self {
            Self::Error(message) => (Exit::Error, "error:", message),
            Self::Library(error) => {
                let excerpt = error.line().zip(error.excerpt());
                (Exit::Error, "error:", diagnostic(&error, Level::ERROR, excerpt, error.help()))
            }
            Self::Stopped(reason) => (Exit::Unknown, "unknown:", reason.to_string()),
        };
        note(&format!("{} {text}", exit.paint(heading, &io::stderr())));
        exit
    }
}

impl From<inclusion::Error> for Failure {
    fn from(error: inclusion::Error) -> Self {
        match error.kind() {
            inclusion::ErrorKind::Stopped(reason) => Self::Stopped(reason),
            _ => Self::Library(error),
        }
    }
}

pub fn warn(warning: &Warning) {
    let excerpt = warning.line().zip(warning.excerpt());
    let text = diagnostic(warning, Level::WARNING, excerpt, warning.help());
    note(&format!("{} {text}", Exit::Unknown.paint("warning:", &io::stderr())));
}

/// Prints a warning that does not come from the library.
pub fn warn_of(text: &str) {
    note(&format!("{} {}", Exit::Unknown.paint("warning:", &io::stderr()), printable(text)));
}

/// An error or a warning, followed by the offending line and a hint. `excerpt` is the number of that
/// line and its text before and after the caret. Only a terminal gets the decorated form.
fn diagnostic(
    message: &impl Display,
    level: Level,
    excerpt: Option<(usize, (&str, &str))>,
    help: Option<&str>,
) -> String {
    if !io::stderr().is_terminal() {
        return format!("{message:#}");
    }
    let snippet = excerpt.map(|(line, (before, after))| {
        let caret = AnnotationKind::Primary.span(before.len()..before.len());
        Snippet::source(format!("{before}{after}\n")).line_start(line).annotation(caret)
    });
    let hint = help.map(|help| Level::HELP.with_name("hint").message(help));
    let group = Group::with_level(level).elements(snippet).elements(hint);
    if group.is_empty() {
        return message.to_string();
    }
    let renderer = if shows_colour(&io::stderr()) { Renderer::styled() } else { Renderer::plain() };
    format!("{message}\n{}", renderer.render(&[group]))
}

/// Control characters, line and paragraph separators, and bidirectional formatting characters.
pub fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Escapes the unprintable characters. All text that comes from a user is printed through this.
pub fn printable(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unprintable(c) { escaped.extend(c.escape_default()) } else { escaped.push(c) }
    }
    escaped
}

/// Writes a line to standard error. A failure to do so cannot be reported, and is ignored.
pub fn note(line: &str) {
    let _ = without_progress(|| io::stderr().write_all(format!("{line}\n").as_bytes()));
}

/// Turns on `--verbose`: a line for each event, and for each span when it closes.
pub fn start_logging() {
    let subscriber = tracing_subscriber::fmt()
        .with_writer(|| LogWriter)
        .with_timer(tracing_subscriber::fmt::time::uptime())
        .with_span_events(FmtSpan::CLOSE)
        .with_level(false)
        .with_target(false);
    let _ = tracing::subscriber::set_global_default(subscriber.finish());
}

/// Escapes the log, which the formatter writes one line at a time.
struct LogWriter;

impl Write for LogWriter {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        note(&printable(String::from_utf8_lossy(line).trim()));
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

static IS_OUTPUT_CLOSED: AtomicBool = AtomicBool::new(false);

/// Whether a write has found that the reader of standard output has gone away.
pub fn is_output_closed() -> bool {
    IS_OUTPUT_CLOSED.load(Ordering::Relaxed)
}

pub fn print(text: &str) -> Result<(), Failure> {
    print_from(&mut text.as_bytes())
}

/// Copies `content` to standard output. A broken pipe is not an error.
pub fn print_from(content: &mut impl Read) -> Result<(), Failure> {
    let written = without_progress(|| {
        let mut out = io::stdout().lock();
        io::copy(content, &mut out).and_then(|_| out.flush())
    });
    match written {
        Err(cause) if cause.kind() == ErrorKind::BrokenPipe => {
            IS_OUTPUT_CLOSED.store(true, Ordering::Relaxed);
            Ok(())
        }
        Err(cause) => Err(Failure::new(format!("cannot write to standard output: {cause}"))),
        Ok(()) => Ok(()),
    }
}

/// The progress line on standard error, which only a terminal shows. It is created
/// when there is progress to show.
static SHOWN: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Replaces the progress line by `text`.
pub fn show_progress(text: String) {
    show("{wide_msg}", |shown| shown.set_message(text));
}

/// Replaces the progress line by a bar and `done/total, text`.
pub fn show_progress_bar(done: usize, total: usize, text: String) {
    show("[{bar:30}] {pos}/{len}, {wide_msg}", |shown| {
        shown.update(|state| {
            state.set_len(total as u64);
            state.set_pos(done as u64);
        });
        shown.set_message(text);
    });
}

/// Takes the progress off the screen, and keeps it off while `write` runs.
pub fn without_progress<T>(write: impl FnOnce() -> T) -> T {
    let mut shown = shown();
    if let Some(shown) = shown.take() {
        shown.finish_and_clear();
    }
    write()
}

/// Whether some thread is writing, so that [`without_progress`] would wait.
pub fn is_writing() -> bool {
    SHOWN.try_lock().is_err()
}

fn show(template: &str, update: impl FnOnce(&ProgressBar)) {
    update(shown().get_or_insert_with(|| {
        let style = ProgressStyle::with_template(template).expect("the templates are well formed");
        ProgressBar::no_length().with_style(style.progress_chars("#."))
    }));
}

fn shown() -> MutexGuard<'static, Option<ProgressBar>> {
    locked(&SHOWN)
}
