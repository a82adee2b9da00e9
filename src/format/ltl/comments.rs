//! What stands between a formula's tokens. A `#` begins a comment, but other languages give it a meaning.

use std::ops::Range;

use super::lexer::{Lexer, OperandToken, refusal};
use crate::base::error::{Error, ErrorKind, quoted};
use crate::format::Cursor;

/// What the last token was.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum After {
    Nothing,
    Operator,
    Operand,
}

/// What the comments of one text have held so far.
pub(super) struct Comments<'a> {
    /// Whether the text is an argument, in which a comment is seldom meant.
    is_inline: bool,
    has_endif: Option<bool>,
    /// The `#define` and `#undef` lines.
    pub(super) directives: Vec<Range<usize>>,
    /// The first of DiVinE's `#property` lines.
    pub(super) property: Option<Cursor<'a>>,
}

impl<'a> Comments<'a> {
    pub(super) fn new(is_inline: bool) -> Self {
        Self { is_inline, has_endif: None, directives: Vec::new(), property: None }
    }

    /// Moves up to the next token, and says whether that is on a later line.
    pub(super) fn skip(&mut self, cursor: &mut Cursor<'a>, after: After) -> Result<bool, Error> {
        let mut has_left_line = false;
        loop {
            let (before, next) = (cursor.at, cursor.peek()?);
            has_left_line |= cursor.text[before..cursor.at].contains('\n');
            if next != Some(b'#') && !cursor.rest_text().starts_with("//") {
                return Ok(has_left_line);
            }
            let mut end = end_of_line(*cursor);
            if next == Some(b'#') {
                let begins_line = has_left_line || after == After::Nothing;
                refuse_delay(Cursor { text: &cursor.text[..end], ..*cursor }, begins_line)?;
                match begins_line.then(|| self.directive(*cursor)).transpose()?.flatten() {
                    Some(last) => end = last,
                    None if !begins_line && after == After::Operand => {
                        self.refuse_ambiguous(*cursor)?
                    }
                    None => {}
                }
            }
            cursor.at = end;
        }
    }

    /// If the line is one of the C preprocessor, its end. Prose may begin with the same words.
    fn directive(&mut self, hash: Cursor<'a>) -> Result<Option<usize>, Error> {
        let line = &hash.text[hash.at + 1..end_of_line(hash)];
        let command = Cursor::new(line.trim_start()).bare_word();
        let argument = line.trim_start()[command.len()..].trim();
        let is_joined = line.starts_with(command);
        let is_refused = match command {
            "define" | "undef" if is_joined || is_parenthesised_definition(argument) => {
                let mut end = end_of_line(hash);
                while hash.text[..end].trim_end_matches([' ', '\t']).ends_with('\\')
                    && end < hash.text.len()
                {
                    end = end_of_line(Cursor { at: end + 1, ..hash });
                }
                self.directives.push(hash.at..end);
                return Ok(Some(end));
            }
            "property" if is_joined => {
                self.property.get_or_insert(hash);
                false
            }
            "include" if is_joined => argument.starts_with(['"', '<']),
            "if" | "ifdef" | "ifndef" if is_joined => {
                *self.has_endif.get_or_insert_with(|| hash.rest_text().contains("#endif"))
            }
            _ => false,
        };
        if is_refused {
            let message =
                format!("{} is not supported in a formula", quoted(&format!("#{command}")));
            let error = hash.locate(Error::new(ErrorKind::Unsupported, message));
            return Err(error.hint("only #define and #undef are read"));
        }
        Ok(None)
    }

    /// Refuses a `#` after an operand that may be an operator, or part of a requirement's name.
    fn refuse_ambiguous(&self, hash: Cursor) -> Result<(), Error> {
        let comment = &hash.text[hash.at + 1..end_of_line(hash)];
        let before = hash.text[..hash.at].rsplit('\n').next().unwrap_or_default().trim();
        // SVA allows a blank in `a ## 1 b`.
        let is_delay =
            comment.strip_prefix('#').is_some_and(|delay| is_operand(without_number(delay)));
        let hint = if comment.contains(':') && Cursor::new(before).bare_word() == before {
            "put a name that has a `#` in double quotes, or begin a comment with `//`"
        } else if self.is_inline || is_delay || is_operand(comment) {
            "for \"not equal\", write `a xor b`; begin a comment with `//`"
        } else {
            return Ok(());
        };
        Err(hash.error("this `#` may or may not begin a comment").hint(hint))
    }
}

fn end_of_line(cursor: Cursor) -> usize {
    cursor.at + cursor.rest_text().find('\n').unwrap_or(cursor.rest_text().len())
}

/// As in `p (a && b)`.
fn is_parenthesised_definition(text: &str) -> bool {
    let body = text[Cursor::new(text).bare_word().len()..].trim_start();
    body.starts_with('(') && body.ends_with(')') && body.contains(['&', '|', '=', '<', '>', '@'])
}

/// Refuses `##1` and `##[1:3]`. At the start of a line they may be a heading, unless an operand follows.
fn refuse_delay(line: Cursor, begins_line: bool) -> Result<(), Error> {
    let Some(delay) = line.rest_text().strip_prefix("##") else { return Ok(()) };
    let rest = match delay.strip_prefix('[') {
        Some(range) => range.split_once(']').map_or("", |(_, rest)| rest),
        None => delay.trim_start_matches(|c: char| c.is_ascii_digit()),
    };
    if rest.len() < delay.len() && (!begins_line || is_operand(rest)) {
        let error = refusal(line, "`##` is a delay of SVA");
        return Err(error.hint("as a sequence, `a ##2 b` is `a & X[2] b`"));
    }
    Ok(())
}

fn without_number(text: &str) -> &str {
    text.trim_start().trim_start_matches(|c: char| c.is_ascii_digit())
}

/// Whether the text goes on as a formula would, and not as prose: one operand or a number, and then an
/// operator or nothing.
fn is_operand(text: &str) -> bool {
    let text = text.split('#').next().unwrap_or_default().trim();
    let rest = without_number(text);
    let mut lexer = Lexer::new(Cursor::new(rest));
    let mut goes_on = || -> Result<bool, Error> {
        while rest.len() == text.len()
            && matches!(lexer.operand()?, OperandToken::Open | OperandToken::Prefix(_))
        {
            lexer.cursor.peek()?;
        }
        lexer.cursor.peek()?;
        let next = lexer.cursor.bare_word();
        Ok((next.len() <= 1 || next == "xor") && lexer.operator().is_ok())
    };
    goes_on().unwrap_or(false)
}
