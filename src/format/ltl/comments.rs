//! The comments and preprocessor lines that may stand between the tokens of LTL.
//!
//! A `#` begins a comment, but it has a meaning in other languages, so an ambiguous one is refused.

use std::ops::Range;

use super::lexer::{FormulaEnd, Lexer, OperandToken, not_ltl};
use crate::base::error::Error;
use crate::format::Cursor;

/// The kind of the previous token.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum After {
    Nothing,
    Operator,
    Operand,
}

/// What the comments of one text have contained so far.
pub(super) struct Comments<'a> {
    /// Whether the text is a command-line argument, where a comment is unlikely to be meant.
    is_inline: bool,
    /// A cache of whether an `#endif` follows.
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

    /// Skips to the next token, and returns whether it is on a later line.
    pub(super) fn skip(&mut self, cursor: &mut Cursor<'a>, after: After) -> Result<bool, Error> {
        let mut has_left_line = false;
        loop {
            let before = cursor.at;
            let next = cursor.peek()?;
            has_left_line |= cursor.text[before..cursor.at].contains('\n');
            if next != Some(b'#') && !cursor.rest_text().starts_with("//") {
                return Ok(has_left_line);
            }
            let mut end = cursor.line_end();
            if next == Some(b'#') {
                let begins_line = has_left_line || after == After::Nothing;
                refuse_delay(Cursor { text: &cursor.text[..end], ..*cursor }, begins_line)?;
                if begins_line {
                    end = self.directive(*cursor)?.unwrap_or(end);
                } else if after == After::Operand {
                    self.refuse_ambiguous(*cursor)?;
                }
            }
            cursor.at = end;
        }
    }

    /// Records a `#define` or `#undef` line and returns its end, and refuses the C preprocessor's other lines. A
    /// comment may begin with the same words, so the rest of the line must fit too.
    fn directive(&mut self, hash: Cursor<'a>) -> Result<Option<usize>, Error> {
        let line = &hash.text[hash.at + 1..hash.line_end()];
        let command = Cursor::new(line.trim_start()).bare_word();
        let argument = line.trim_start()[command.len()..].trim();
        let is_joined = line.starts_with(command);
        let is_refused = match command {
            "define" | "undef" if is_joined || is_parenthesised_definition(argument) => {
                let mut end = hash.line_end();
                while hash.text[..end].trim_end_matches([' ', '\t']).ends_with('\\')
                    && end < hash.text.len()
                {
                    end = Cursor { at: end + 1, ..hash }.line_end();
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
            let error = hash.unsupported(format!("`#{command}` is not supported in a formula"));
            return Err(error.hint("only #define and #undef are read"));
        }
        Ok(None)
    }

    /// Refuses a `#` after an operand that may be an operator, or part of a requirement's name.
    fn refuse_ambiguous(&self, hash: Cursor) -> Result<(), Error> {
        let comment = &hash.text[hash.at + 1..hash.line_end()];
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

/// Whether the text is a name and an expression in parentheses, such as `p (a && b)`.
fn is_parenthesised_definition(text: &str) -> bool {
    let body = text[Cursor::new(text).bare_word().len()..].trim_start();
    body.starts_with('(') && body.ends_with(')') && body.contains(['&', '|', '=', '<', '>', '@'])
}

/// Refuses SVA's `##1` and `##[1:3]`. At the start of a line they may be a heading, unless an operand follows.
fn refuse_delay(line: Cursor, begins_line: bool) -> Result<(), Error> {
    let Some(delay) = line.rest_text().strip_prefix("##") else { return Ok(()) };
    let rest = match delay.strip_prefix('[') {
        Some(range) => range.split_once(']').map_or("", |(_, rest)| rest),
        None => delay.trim_start_matches(|c: char| c.is_ascii_digit()),
    };
    if rest.len() < delay.len() && (!begins_line || is_operand(rest)) {
        let error = not_ltl(line, "`##` is a delay of SVA");
        return Err(error.hint("as a sequence, `a ##2 b` is `a & X[2] b`"));
    }
    Ok(())
}

fn without_number(text: &str) -> &str {
    text.trim_start().trim_start_matches(|c: char| c.is_ascii_digit())
}

/// Whether the text continues like a formula rather than like prose: with one operand or a number, and then an operator
/// or nothing.
fn is_operand(text: &str) -> bool {
    let text = text.split('#').next().unwrap_or_default().trim();
    let rest = without_number(text);
    let mut lexer = Lexer::new(Cursor::new(rest), FormulaEnd::Line);
    let mut continues = || -> Result<bool, Error> {
        while rest.len() == text.len()
            && matches!(lexer.operand()?, OperandToken::Open | OperandToken::Prefix(_))
        {
            lexer.cursor.peek()?;
        }
        lexer.cursor.peek()?;
        let next = lexer.cursor.bare_word();
        Ok((next.len() <= 1 || next == "xor") && lexer.operator().is_ok())
    };
    continues().unwrap_or(false)
}
