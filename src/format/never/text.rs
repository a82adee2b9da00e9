//! The tokens of one claim, and errors that point at them.

use crate::automaton::promela::expression::SyntaxError;
use crate::automaton::promela::tokens::{OpenComment, Token};
use crate::base::error::{Error, ErrorKind};
use crate::base::limit::Limit;
use crate::format::cursor::Cursor;

/// The words that give a claim its structure.
pub(super) const STATEMENT_KEYWORDS: [&str; 12] = [
    "if", "fi", "do", "od", "else", "goto", "break", "atomic", "d_step", "assert", "printf",
    "printm",
];

pub(super) struct ClaimText<'a> {
    pub(super) text: &'a str,
    /// From `never` to the closing brace, or to the end of a text that has none.
    pub(super) tokens: Vec<Token<'a>>,
}

impl<'a> ClaimText<'a> {
    /// The token at `position`; empty past the end.
    pub(super) fn word(&self, position: usize) -> &'a str {
        self.tokens.get(position).map_or("", |token| token.text)
    }

    pub(super) fn is_name(&self, position: usize) -> bool {
        self.tokens.get(position).is_some_and(Token::is_name)
    }

    pub(super) fn starts_line(&self, position: usize) -> bool {
        self.tokens.get(position).is_some_and(|token| token.starts_line)
    }

    /// Whether nothing stands between the token at `position` and the one before.
    pub(super) fn is_joined(&self, position: usize) -> bool {
        self.cursor(position).at == self.tokens[position - 1].end()
    }

    pub(super) fn cursor(&self, position: usize) -> Cursor<'a> {
        let at = self.tokens.get(position).map_or(self.text.len(), |token| token.offset);
        Cursor { text: self.text, at }
    }

    pub(super) fn syntax_error(&self, syntax_error: SyntaxError) -> Error {
        match syntax_error {
            SyntaxError::Expected(what, position) => self.cursor(position).expected(what),
            SyntaxError::TooDeep(position) => self.cursor(position).locate(Limit::Nesting),
        }
    }
}

/// Refuses Promela that is well formed.
pub(super) fn unsupported(place: Cursor, what: &str) -> Error {
    let message = format!("{what} is not supported in a never claim");
    place.locate(Error::new(ErrorKind::Unsupported, message))
}

pub(super) fn unclosed(text: &str, OpenComment(start): OpenComment) -> Error {
    Cursor { text, at: text.len() }.expected("`*/` to close this comment").at(text, start)
}
