//! Errors and warnings, with their locations in the input, and the kinds of refusal that a caller
//! can switch off.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use crate::base::budget::{Halt, Reason};
use crate::base::limit::Limit;

/// Characters of the line shown on each side of the caret.
const EXCERPT_RADIUS: usize = 36;

/// What kind of [`Error`] occurred.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read.
    Io,
    /// The input is malformed, or the arguments do not fit together.
    Invalid,
    /// The input is well formed, but of a kind that is not handled.
    Unsupported,
    /// The input is past one of the fixed limits.
    Limit,
    /// The chosen engine is not exact for this automaton.
    Inexact,
    /// The budget ended a call that has no "unknown" result of its own.
    Stopped(Reason),
    /// A safety check caught a fault in this library. Please report it.
    Internal,
    /// A [`System`](crate::System) failed. Its own error is the [`source`](std::error::Error::source).
    System,
    /// The literal answer would probably not be the answer to the question that was meant.
    Refused(Allow),
}

#[derive(Clone, Debug)]
struct Location {
    line: usize,
    column: usize,
    excerpt: String,
    /// The byte offset of the caret in `excerpt`.
    caret: usize,
}

impl Location {
    fn of(text: &str, offset: usize) -> Self {
        let (before, after) = text.split_at(text.floor_char_boundary(offset));
        let left = &before[before.rfind('\n').map_or(0, |at| at + 1)..];
        let right = after.split('\n').next().unwrap_or("");
        let column = left.chars().count();
        let blanked = |c: char| if is_unprintable(c) { ' ' } else { c };
        let mut excerpt = String::from(if column > EXCERPT_RADIUS { "..." } else { "" });
        excerpt.extend(left.chars().skip(column.saturating_sub(EXCERPT_RADIUS)).map(blanked));
        let caret = excerpt.len();
        excerpt.extend(right.chars().take(EXCERPT_RADIUS).map(blanked));
        if right.chars().nth(EXCERPT_RADIUS).is_some() {
            excerpt.push_str("...");
        }
        let line = memchr::memchr_iter(b'\n', before.as_bytes()).count() + 1;
        Self { line, column: column + 1, excerpt, caret }
    }
}

/// What an error or a warning says. Control characters are escaped or blanked in every field, so it
/// is safe to print.
#[derive(Clone, Debug, Default)]
struct Diagnostic {
    message: String,
    file: Option<String>,
    location: Option<Location>,
    hint: Option<String>,
}

/// A failure. `{}` prints one line with file, line and cause; `{:#}` adds the line of input with
/// a caret, and a hint where there is one.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    diagnostic: Box<Diagnostic>,
    cause: Option<Arc<Cause>>,
}

/// The error of a caller's `System`. It is never mutated, so it is unwind safe.
type Cause = AssertUnwindSafe<Box<dyn std::error::Error + Send + Sync>>;

impl Error {
    /// What kind of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The line of input at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.diagnostic.location.as_ref().map(|location| location.line)
    }

    /// The text of that line just before the fault, and from the fault on. A long line is cut.
    pub fn excerpt(&self) -> Option<(&str, &str)> {
        self.diagnostic.location.as_ref().map(|location| location.excerpt.split_at(location.caret))
    }

    /// The hint at what to do, where there is one.
    pub fn help(&self) -> Option<&str> {
        self.diagnostic.hint.as_deref()
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let diagnostic =
            Diagnostic { message: printable(&message.into()), ..Diagnostic::default() };
        Self { kind, diagnostic: Box::new(diagnostic), cause: None }
    }

    pub(crate) fn of_system(cause: Box<dyn std::error::Error + Send + Sync>) -> Self {
        let error = Self::new(ErrorKind::System, format!("the system failed: {cause}"));
        Self { cause: Some(Arc::new(AssertUnwindSafe(cause))), ..error }
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    pub(crate) fn internal(message: &str) -> Self {
        let message = format!("internal error: {message}; please report it, with the input files");
        Self::new(ErrorKind::Internal, message)
    }

    pub(crate) fn at(mut self, text: &str, offset: usize) -> Self {
        self.diagnostic.location = Some(Location::of(text, offset));
        self
    }

    /// The error of a text that is in no file, such as a proposition's name. `subject` takes the place of the location.
    pub(crate) fn about(mut self, subject: &str) -> Self {
        self.diagnostic.message = printable(&format!("in {subject}: {}", self.diagnostic.message));
        self.diagnostic.location = None;
        self
    }

    /// Moves the location down by `lines`, for a text that began partway through its file.
    pub(crate) fn after_lines(mut self, lines: usize) -> Self {
        if let Some(location) = &mut self.diagnostic.location {
            location.line += lines;
        }
        self
    }

    pub(crate) fn in_file(mut self, file: Option<&str>) -> Self {
        self.diagnostic.file = file.map(printable);
        self
    }

    pub(crate) fn hint(mut self, hint: impl Into<String>) -> Self {
        self.diagnostic.hint = Some(printable(&hint.into()));
        self
    }

    /// Makes this a refusal of the given kind, and adds the option that switches it off to the hint.
    pub(crate) fn refusal(mut self, kind: Allow) -> Self {
        let option = format!("`--allow {kind}` {}", kind.effect());
        let hint = match self.diagnostic.hint.take() {
            Some(advice) => format!("{advice}; {option}"),
            None => option,
        };
        Self { kind: ErrorKind::Refused(kind), ..self }.hint(hint)
    }

    pub(crate) fn into_warning(self) -> Warning {
        Warning(self)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Diagnostic { message, file, location, hint } = &*self.diagnostic;
        match (file, location) {
            (Some(file), Some(location)) => {
                write!(f, "{file}:{}:{}: ", location.line, location.column)?
            }
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(location)) => {
                write!(f, "line {}, column {}: ", location.line, location.column)?
            }
            (None, None) => {}
        }
        f.write_str(message)?;
        if !f.alternate() {
            return Ok(());
        }
        if let Some(Location { line, excerpt, caret, .. }) = location {
            let margin = line.to_string().len();
            let caret = excerpt[..*caret].chars().count();
            write!(f, "\n {line} | {excerpt}\n {:margin$} | {:caret$}^", "", "")?;
        }
        hint.as_ref().map_or(Ok(()), |hint| write!(f, "\nhint: {hint}"))
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&*self.cause.as_ref()?.0)
    }
}

impl From<Limit> for Error {
    fn from(limit: Limit) -> Self {
        Self::new(ErrorKind::Limit, limit.to_string())
    }
}

impl From<Halt> for Error {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Budget(reason) => Self::new(ErrorKind::Stopped(reason), reason.to_string()),
            Halt::Limit(limit) => limit.into(),
            Halt::Fault(message) | Halt::Skip(message) => Self::internal(message),
            Halt::Allowance => Self::internal("a method stopped outside its turn"),
        }
    }
}

/// A remark on an input or a result, which does not put the verdict in doubt. It prints like an
/// [`Error`].
#[derive(Clone, Debug)]
pub struct Warning(Error);

impl Warning {
    /// As [`Error::line`].
    pub fn line(&self) -> Option<usize> {
        self.0.line()
    }

    /// As [`Error::excerpt`].
    pub fn excerpt(&self) -> Option<(&str, &str)> {
        self.0.excerpt()
    }

    /// As [`Error::help`].
    pub fn help(&self) -> Option<&str> {
        self.0.help()
    }

    /// As [`Error::after_lines`].
    pub(crate) fn after_lines(self, lines: usize) -> Self {
        Self(self.0.after_lines(lines))
    }

    pub(crate) fn set_file(&mut self, file: Option<&str>) {
        self.0.diagnostic.file = file.map(printable);
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Quotes the user's text for a message, shortened and escaped.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(EXCERPT_RADIUS) {
        Some((end, _)) => format!("`{}...`", printable(&text[..end])),
        None => format!("`{}`", printable(text)),
    }
}

/// Lists names for a message, as in `` `a`, `b` and 3 more ``. Returns `None` if there are none.
pub(crate) fn quoted_list<'a>(names: impl IntoIterator<Item = &'a String>) -> Option<String> {
    const MAX_SHOWN: usize = 8;
    let mut names = names.into_iter();
    let shown = Vec::from_iter(names.by_ref().take(MAX_SHOWN).map(|name| quoted(name)));
    match names.count() {
        0 => (!shown.is_empty()).then(|| shown.join(", ")),
        more => Some(format!("{} and {more} more", shown.join(", "))),
    }
}

/// Whether `c` is a control character, a line or paragraph separator, or a bidirectional mark.
pub(crate) fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Replaces the unprintable characters of `text` by escapes such as `\n` and `\u{1b}`.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unprintable(c) { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    shown
}

/// A kind of input whose literal reading is probably not what its author meant. Such an input is
/// refused with [`ErrorKind::Refused`], unless it is passed to
/// [`Options::allow`](crate::Options::allow).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Allow {
    /// A word such as `Grant` that could be `G rant`, or a chain such as `a U b U c`. If allowed, both
    /// are read as in Spot, unless the other side declares the word as a name.
    JoinedOperators,
    /// Names that the two sides were probably meant to share, and do not. If allowed, a proposition
    /// that one side lacks takes any value there.
    FreePropositions,
    /// A system with a run that violates the specification and then stops. If allowed, only
    /// infinite runs count.
    DeadEnds,
    /// A system without any run, which is included in everything.
    Empty,
    /// A counterexample that may give impossible values to comparisons of one variable. If allowed,
    /// the comparisons are independent propositions.
    OpaqueComparisons,
    /// An SMV model that has 0 and 1 for truth values, or the reverse. If allowed, `FALSE` is 0 and `TRUE` is 1, as they were
    /// before NuSMV 2.5.
    MixedTypes,
}

impl Allow {
    /// Every kind.
    pub const ALL: &[Self] = &[
        Self::JoinedOperators,
        Self::FreePropositions,
        Self::DeadEnds,
        Self::Empty,
        Self::OpaqueComparisons,
        Self::MixedTypes,
    ];

    /// The name that `--allow` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::JoinedOperators => "joined-operators",
            Self::FreePropositions => "free-propositions",
            Self::DeadEnds => "dead-ends",
            Self::Empty => "empty",
            Self::OpaqueComparisons => "opaque-comparisons",
            Self::MixedTypes => "mixed-types",
        }
    }

    /// Describes what allowing this kind does, for the hint of a refusal.
    pub(crate) fn effect(self) -> &'static str {
        match self {
            Self::JoinedOperators => "reads the formula as Spot does",
            Self::FreePropositions => "takes the names as they are",
            Self::DeadEnds => "checks only the infinite runs",
            Self::Empty => "lets a system without runs pass",
            Self::OpaqueComparisons => "takes them for independent propositions",
            Self::MixedTypes => "takes them for the same, as older SMV did",
        }
    }
}

impl fmt::Display for Allow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A set of [`Allow`] kinds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Allowed(u8);

impl Allowed {
    pub(crate) const ALL: Self = Self(u8::MAX);

    pub(crate) fn with(self, kind: Allow) -> Self {
        Self(self.0 | 1 << kind as u8)
    }

    pub(crate) fn contains(self, kind: Allow) -> bool {
        self.with(kind) == self
    }
}
