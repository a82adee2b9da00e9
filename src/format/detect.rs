//! Tells the format from the content, and reads a stream of automata.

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

/// The automata of a text, each with the offset at which it begins.
pub(super) fn read_stream(text: &str, meter: &mut Meter) -> Result<Vec<(usize, Automaton)>, Error> {
    let mut cursor = Cursor::new(text);
    let is_ba = match opening(cursor) {
        // A `.ba` file may begin with numbers too, but has no quoted names in its guards.
        Ok(Some(Opening::Lbtt)) => {
            ba::lines(text).take(2).any(|(_, line)| ba::is_transition(line) && !line.contains('"'))
        }
        Ok(Some(_)) => false,
        Ok(None) | Err(_) => {
            !text.contains("--BODY--") && ba::lines(text).any(|(_, line)| ba::is_transition(line))
        }
    };
    if is_ba {
        return Ok(vec![(0, ba::read(text, meter)?)]);
    }
    let (mut automata, mut memory, mut bytes) = (Vec::new(), meter.lease(), 0);
    let mut aborted = false;
    while cursor.peek()?.is_some() {
        meter.tick(64)?;
        let start = cursor.at;
        let automaton = match opening(cursor)? {
            Some(Opening::Hoa | Opening::VarMap) => hoa::read(&mut cursor, meter)?,
            Some(Opening::Never) => Some(never::read(&mut cursor, meter)?),
            Some(Opening::Lbtt) => Some(lbtt::read(&mut cursor, meter)?),
            Some(Opening::Abort) => cursor.expect("--ABORT--").map(|()| None)?,
            None if automata.is_empty() => return Err(unrecognised(cursor)),
            None => return Err(cursor.expected("another automaton or the end of the input")),
        };
        aborted |= automaton.is_none();
        bytes += automaton
            .as_ref()
            .map_or(0, |automaton| automaton.bytes() + 2 * size_of::<Automaton>());
        memory.resize(bytes)?;
        automata.extend(automaton.map(|automaton| (start, automaton)));
    }
    if automata.is_empty() {
        let message =
            if aborted { "every automaton in the file is aborted" } else { "the file is empty" };
        return Err(Cursor::new(text)
            .error(message)
            .hint("the program that wrote it may have failed"));
    }
    Ok(automata)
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
