//! Tells the format from the content, and calls its reader.

use super::boundary::{REALIZABILITY, XSPIN_SECTIONS};
use super::comments::skip_comments;
use super::cursor::Cursor;
use super::{ba, dstar, foreign, gff, hoa, lbtt, never};
use crate::automaton::Automaton;
use crate::automaton::promela::macros::Macros;
use crate::automaton::promela::tokens::Scanner;
use crate::base::budget::Meter;
use crate::base::error::Error;

#[derive(Clone, Copy)]
enum Opening {
    Hoa,
    Never,
    Lbtt,
    Dstar,
    Abort,
}

fn opening(mut cursor: Cursor) -> Result<Option<Opening>, Error> {
    if never::begins(cursor) {
        return Ok(Some(Opening::Never));
    }
    skip_comments(&mut cursor)?;
    if realizability(&mut cursor)?.is_some() {
        return Ok(cursor.eat("HOA:")?.then_some(Opening::Hoa));
    }
    // Pecan writes a `VAR_MAP:` line above its HOA.
    if cursor.eat("HOA:")? || cursor.eat("VAR_MAP:")? {
        return Ok(Some(Opening::Hoa));
    } else if cursor.eat("--ABORT--")? {
        return Ok(Some(Opening::Abort));
    } else if dstar::begins(cursor)? {
        return Ok(Some(Opening::Dstar));
    }
    let is_numbered =
        !cursor.take_while(|byte| byte.is_ascii_digit()).is_empty() && cursor.at_number()?;
    Ok(is_numbered.then_some(Opening::Lbtt))
}

/// Moves past the line that Strix and `ltlsynt` print first, and says whether it is `REALIZABLE`.
fn realizability(cursor: &mut Cursor) -> Result<Option<bool>, Error> {
    let mut ahead = *cursor;
    ahead.peek()?;
    let word = ahead.take_while(|byte| byte.is_ascii_uppercase());
    let ends_line = ahead
        .rest_text()
        .trim_start_matches([' ', '\t'])
        .chars()
        .next()
        .is_none_or(|next| next == '\n');
    if !(REALIZABILITY.contains(&word) && ends_line) {
        return Ok(None);
    }
    *cursor = ahead;
    Ok(Some(word == REALIZABILITY[0]))
}

/// Whether a text that might be a formula is HOA or a never claim. No formula begins like these.
pub(super) fn begins_as_automaton(text: &str) -> bool {
    let cursor = Cursor::new(text);
    never::begins_claim(cursor) || matches!(opening(cursor), Ok(Some(Opening::Hoa)))
}

/// Whether the input that begins with this text is a stream, whatever follows.
pub(super) fn is_stream(text: &str) -> bool {
    match opening(Cursor::new(text)) {
        Ok(Some(Opening::Lbtt)) => !begins_with_numbered_states(text),
        Ok(Some(_)) => true,
        Ok(None) | Err(_) => false,
    }
}

/// Whether a text that begins with two numbers, as LBTT does, may be a `.ba` file.
fn begins_with_numbered_states(text: &str) -> bool {
    // Of LBTT, only a quoted name can look like a transition.
    let is_transition = |line: &str| ba::is_transition(line) && !line.contains('"');
    let is_word = |line: &str| line.chars().all(|c| c.is_alphanumeric() || c == '_');
    let lines = || ba::lines(text).map(|(_, line)| line);
    lines().take(2).any(is_transition)
        || lines().find(|line| !is_word(line)).is_none_or(is_transition)
}

/// Reads a whole input if it is in a format that has one automaton a file.
pub(super) fn read_document(
    text: &str,
    name: Option<&str>,
    meter: &mut Meter,
) -> Result<Option<Automaton>, Error> {
    if is_stream(text) {
        return Ok(None);
    }
    if gff::begins(text) {
        return gff::read(text, meter).map(Some);
    }
    if let Some(refusal) = foreign::refusal(text) {
        return Err(refusal);
    }
    if name.is_some_and(|name| [".csv", ".tsv"].iter().any(|table| has_extension(name, table))) {
        let error = Cursor::new(text).error("this is a table, where an automaton is expected");
        return Err(error.hint(ba::LIST_HINT));
    }
    let has_transition = || ba::lines(text).any(|(_, line)| ba::is_transition(line));
    let is_ba = (!text.contains("--BODY--") && has_transition())
        || (name.is_some_and(|name| has_extension(name, ".ba")) && ba::lists_only_states(text));
    is_ba.then(|| ba::read(text, meter)).transpose()
}

fn has_extension(name: &str, extension: &str) -> bool {
    let name = name.to_ascii_lowercase();
    name.strip_suffix(".gz").unwrap_or(&name).ends_with(extension)
}

pub(super) fn is_named_ltl(name: &str) -> bool {
    has_extension(name, ".ltl")
}

/// Reads the automata of a stream, and keeps what one leaves for the next.
#[derive(Default)]
pub(super) struct Sequence {
    pub(super) automata: usize,
    pub(super) aborted: usize,
    macros: Macros,
    is_after_claim: bool,
}

impl Sequence {
    /// Moves up to the next automaton, and says whether anything follows. The comments before a
    /// never claim are left to its reader, since they do not nest.
    pub(super) fn skip_to_content(&self, cursor: &mut Cursor) -> Result<bool, Error> {
        if self.is_after_claim {
            skip_claim_trailer(cursor);
        }
        cursor.take_while(|byte| byte.is_ascii_whitespace());
        if never::begins(*cursor) { Ok(true) } else { skip_comments(cursor) }
    }

    /// The next automaton, or `None` if it is aborted.
    pub(super) fn read(
        &mut self,
        cursor: &mut Cursor,
        name: Option<&str>,
        meter: &mut Meter,
    ) -> Result<Option<Automaton>, Error> {
        let (place, opening) = (*cursor, opening(*cursor)?);
        self.is_after_claim = matches!(opening, Some(Opening::Never));
        if self.is_after_claim && name.is_some_and(is_named_ltl) {
            let message = "this file is named as a formula but holds a never claim, which xspin saves for its formula's negation";
            return Err(place.error(message).hint(
                "give the formula's text after `-f`, or rename the file to .never for the claim itself",
            ));
        }
        let is_realizable = if self.is_after_claim { None } else { realizability(cursor)? };
        let mut automaton = match opening {
            None if is_realizable == Some(false) => {
                return Err(
                    place.error("the specification is unrealizable, so there is no controller")
                );
            }
            None if is_realizable.is_some() => return Err(cursor.expected("a controller in HOA")),
            Some(Opening::Hoa) => hoa::read(cursor, meter)?,
            Some(Opening::Never) => Some(never::read_with(cursor, &mut self.macros, meter)?),
            Some(Opening::Lbtt) => Some(lbtt::read(cursor, meter)?),
            Some(Opening::Dstar) => Some(dstar::read(cursor, meter)?),
            Some(Opening::Abort) => cursor.expect("--ABORT--").map(|()| None)?,
            None if self.automata == 0 => return Err(unrecognised(*cursor)),
            None => return Err(cursor.expected("another automaton or the end of the input")),
        };
        self.aborted += usize::from(automaton.is_none());
        if let Some(automaton) = automaton.as_mut().filter(|_| is_realizable == Some(false)) {
            let message = "the specification is unrealizable, so this is a counter-strategy and no controller";
            automaton.warnings.push(place.error(message).into_warning());
        }
        Ok(automaton)
    }
}

/// Moves past the semicolons and xspin's notes after a never claim, and past `#undef` lines that end the
/// input. On a pipe, these may arrive after the claim has been read.
fn skip_claim_trailer(cursor: &mut Cursor) {
    let mut scanner = Scanner::new(cursor.text, cursor.at);
    let mut has_undefined = false;
    while let Ok(token) = scanner.next_token() {
        let Some(token) = token else { return cursor.at = cursor.text.len() };
        match token.text {
            ";" if !has_undefined => cursor.at = token.end(),
            "#" if let Some(length) = xspin_section(&cursor.text[token.offset..]) => {
                cursor.at = token.offset + length;
                scanner = Scanner::new(cursor.text, cursor.at);
            }
            "#" if scanner
                .next_in_line()
                .ok()
                .flatten()
                .is_some_and(|word| word.text == "undef") =>
            {
                has_undefined = true;
                while let Ok(Some(_)) = scanner.next_in_line() {}
            }
            _ => return,
        }
    }
}

/// The length of the notes or the result that xspin saves under a claim, which are free text.
fn xspin_section(text: &str) -> Option<usize> {
    const END: &str = "\n#endif";
    XSPIN_SECTIONS
        .contains(&text.lines().next()?.trim_end())
        .then(|| text.find(END))?
        .map(|at| at + END.len())
}

fn unrecognised(cursor: Cursor) -> Error {
    let error =
        cursor.expected("an automaton in HOA, .ba, never claim, LBTT, ltl2dstar or GOAL format");
    let rest = &cursor.text[cursor.at..];
    if rest.contains("--BODY--") {
        error.hint("a HOA file begins with `HOA: v1`")
    } else if looks_like_ltl(rest.lines().next().unwrap_or("")) {
        error.hint(LTL_HINT)
    } else if rest.starts_with('[') && ba::lists_only_states(rest) {
        error.hint("a .ba file without transitions is read only under a name that ends in `.ba`")
    } else {
        error
    }
}

pub(super) const LTL_HINT: &str =
    "this looks like an LTL formula; give it after `-f`, or in a file whose name ends in .ltl";

pub(super) fn looks_like_ltl(text: &str) -> bool {
    let is_temporal = |word: &str| {
        let operand = word.trim_start_matches(['F', 'G', 'X']);
        ["U", "R", "W", "M"].contains(&word) || (operand.len() < word.len() && operand.len() <= 2)
    };
    let is_symbol = |c: char| " \t()[]<>!&|-=^\"".contains(c);
    text.chars().all(|c| c.is_alphanumeric() || c == '_' || is_symbol(c))
        && (text.contains("[]") || text.contains("<>") || text.split(is_symbol).any(is_temporal))
}
