//! The lines of a `.ba` file, without its comments.

use memchr::memmem;

use crate::format::cursor::is_blank;

#[inline]
pub(super) fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => text,
        _ => text.trim_matches(is_blank),
    }
}

/// The offsets of the arrows in a line.
#[inline]
pub(super) fn arrows(line: &str) -> impl Iterator<Item = usize> {
    let bytes = line.as_bytes();
    memchr::memchr_iter(b'>', bytes)
        .filter_map(move |at| at.checked_sub(1).filter(|&dash| bytes[dash] == b'-'))
}

/// Whether a line has the shape of a transition.
pub(in crate::format) fn is_transition(line: &str) -> bool {
    arrows(line).next().is_some_and(|arrow| line[..arrow].contains(','))
}

/// The lines that are neither blank nor comments, trimmed.
pub(in crate::format) fn lines(text: &str) -> impl Iterator<Item = &str> {
    let slashes = Slashes::of(text);
    lines_with_comments(text).filter_map(move |line| {
        let line = slashes.without_comment(line);
        (!line.is_empty() && !line.starts_with('%')).then_some(line)
    })
}

/// All lines, trimmed.
pub(in crate::format) fn lines_with_comments(text: &str) -> impl Iterator<Item = &str> {
    let mut next = 0;
    memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]).map(move |end| {
        let start = std::mem::replace(&mut next, end + 1);
        trim(&text[start..end])
    })
}

/// What `//` means in a file. It begins a comment for ROLL, and is part of a name for RABIT.
#[derive(Clone, Copy)]
enum Slashes {
    Names,
    /// Some state has a name such as `x // y`, so only whole lines are comments.
    CommentLines,
    Comments,
}

impl Slashes {
    fn of(text: &str) -> Self {
        let has_slashes_in_source = |line: &str| {
            let source = line.split_once("->").and_then(|(left, _)| left.split_once(','));
            !trim(line).starts_with(['/', '%'])
                && source.is_some_and(|(_, source)| comment_in(source).is_some())
        };
        if memmem::find(text.as_bytes(), b"//").is_none() || has_our_layout(text) {
            Self::Names
        } else if text.lines().any(has_slashes_in_source) {
            Self::CommentLines
        } else {
            Self::Comments
        }
    }

    #[inline]
    fn without_comment(self, line: &str) -> &str {
        match self {
            Self::Names => line,
            _ if line.starts_with("//") => "",
            Self::CommentLines => line,
            Self::Comments => {
                let last_name = arrows(line).next().filter(|_| is_transition(line)).unwrap_or(0);
                comment_in(&line[last_name..]).map_or(line, |at| trim(&line[..last_name + at]))
            }
        }
    }
}

/// The offset of the first `//` that follows a blank.
fn comment_in(text: &str) -> Option<usize> {
    text.match_indices("//").map(|(at, _)| at).find(|&at| text[..at].ends_with(is_blank))
}

/// Whether the text has exactly our writer's layout: an initial state, transitions in the order of their sources, and
/// then accepting states in order, all named `[n]`. Such a file has no comments, and its letters may begin with `//`.
fn has_our_layout(text: &str) -> bool {
    let number = |name: &str| name.strip_prefix('[')?.strip_suffix(']')?.parse::<u32>().ok();
    let source = |line: &str| {
        let (source, target) = line.split_once(',')?.1.split_once("->")?;
        number(target).and(number(source))
    };
    let mut lines = text.lines().peekable();
    let has_initial = lines.next().and_then(number).is_some();
    let sources = std::iter::from_fn(|| lines.next_if(|line| source(line).is_some())).map(source);
    let has_ordered_transitions = has_initial && sources.is_sorted();
    has_ordered_transitions
        && lines.peek().is_some()
        && lines.clone().all(|line| number(line).is_some())
        && lines.map(number).is_sorted()
}
