//! Tells the format from the content, and calls its reader.

use super::cursor::Cursor;
use super::{ba, hoa, lbtt, never};
use crate::automaton::Automaton;
use crate::budget::Meter;
use crate::error::Error;

#[derive(Clone, Copy)]
enum Opening {
    Hoa,
    Never,
    Lbtt,
    Abort,
    /// The line that Pecan writes above its HOA.
    VarMap,
}

fn opening(mut cursor: Cursor) -> Result<Option<Opening>, Error> {
    skip_to_content(&mut cursor)?;
    for (token, opening) in
        [("HOA:", Opening::Hoa), ("--ABORT--", Opening::Abort), ("VAR_MAP:", Opening::VarMap)]
    {
        if cursor.eat(token)? {
            return Ok(Some(opening));
        }
    }
    if cursor.eat_name("never")? {
        cursor.name()?;
        return Ok(cursor.eat("{")?.then_some(Opening::Never));
    }
    let is_numbered =
        !cursor.take_while(|byte| byte.is_ascii_digit()).is_empty() && cursor.at_number()?;
    Ok(is_numbered.then_some(Opening::Lbtt))
}

/// Whether the input that begins with this text is not a stream but one `.ba` file.
fn is_ba(text: &str) -> bool {
    match opening(Cursor::new(text)) {
        // A `.ba` file may begin with numbers too, but has no quoted names in its guards.
        Ok(Some(Opening::Lbtt)) => {
            ba::lines(text).take(2).any(|(_, line)| ba::is_transition(line) && !line.contains('"'))
        }
        Ok(Some(_)) => false,
        Ok(None) | Err(_) => {
            !text.contains("--BODY--") && ba::lines(text).any(|(_, line)| ba::is_transition(line))
        }
    }
}

/// Whether the input that begins with this text is a stream, whatever follows.
pub(super) fn is_stream(text: &str) -> bool {
    matches!(opening(Cursor::new(text)), Ok(Some(_))) && !is_ba(text)
}

/// Reads an input in a format that has one automaton a file, or returns `None`.
pub(super) fn read_document(
    text: &str,
    _name: Option<&str>,
    meter: &mut Meter,
) -> Result<Option<Automaton>, Error> {
    is_ba(text).then(|| ba::read(text, meter)).transpose()
}

/// Moves past blanks and comments, and says whether anything follows them.
pub(super) fn skip_to_content(cursor: &mut Cursor) -> Result<bool, Error> {
    while cursor.eat("//")? {
        cursor.take_while(|byte| byte != b'\n');
    }
    Ok(cursor.peek()?.is_some())
}

/// Reads the next automaton of a stream, or `None` if it is aborted.
pub(super) fn read_next(
    cursor: &mut Cursor,
    is_first: bool,
    meter: &mut Meter,
) -> Result<Option<Automaton>, Error> {
    match opening(*cursor)? {
        Some(Opening::Hoa | Opening::VarMap) => hoa::read(cursor, meter),
        Some(Opening::Never) => never::read(cursor, meter).map(Some),
        Some(Opening::Lbtt) => lbtt::read(cursor, meter).map(Some),
        Some(Opening::Abort) => cursor.expect("--ABORT--").map(|()| None),
        None if is_first => Err(unrecognised(*cursor)),
        None => Err(cursor.expected("another automaton or the end of the input")),
    }
}

fn unrecognised(cursor: Cursor) -> Error {
    let error = cursor.expected("an automaton in HOA, .ba, never claim or LBTT format");
    let rest = &cursor.text[cursor.at..];
    if rest.contains("--BODY--") {
        error.hint("a HOA file begins with `HOA: v1`")
    } else if looks_like_ltl(rest.lines().next().unwrap_or("")) {
        error.hint(LTL_HINT)
    } else {
        error
    }
}

pub(super) const LTL_HINT: &str =
    "this looks like an LTL formula; translate it first, as in <(ltl2tgba 'GFa')";

pub(super) fn looks_like_ltl(text: &str) -> bool {
    let is_temporal = |word: &str| {
        let operand = word.trim_start_matches(['F', 'G', 'X']);
        ["U", "R", "W", "M"].contains(&word) || (operand.len() < word.len() && operand.len() <= 2)
    };
    let is_symbol = |c: char| " \t()[]<>!&|-=^\"".contains(c);
    text.chars().all(|c| c.is_alphanumeric() || c == '_' || is_symbol(c))
        && (text.contains("[]") || text.contains("<>") || text.split(is_symbol).any(is_temporal))
}
