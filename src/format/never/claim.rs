//! The tokens of one claim, and the errors and warnings that point at them.

use indexmap::IndexMap;

use crate::automaton::promela::expression::SyntaxError;
use crate::automaton::promela::tokens::Token;
use crate::base::error::{Error, quoted};
use crate::base::limit::Limit;
use crate::format::cursor::Cursor;

/// The words that give a claim its structure.
pub(super) const STATEMENT_KEYWORDS: [&str; 12] = [
    "if", "fi", "do", "od", "else", "goto", "break", "atomic", "d_step", "assert", "printf",
    "printm",
];

const DECLARATION_KEYWORDS: [&str; 15] = [
    "bit", "bool", "byte", "short", "int", "unsigned", "pid", "chan", "mtype", "hidden", "show",
    "local", "xr", "xs", "typedef",
];
const EMBEDDED_C: [&str; 4] = ["c_code", "c_decl", "c_state", "c_track"];
const UNIT_KEYWORDS: [&str; 8] =
    ["active", "proctype", "D_proctype", "init", "inline", "ltl", "trace", "notrace"];

/// The messages of the warnings about lesser-known parts of Spin's semantics, each with the position of the first token
/// that it concerns.
pub(super) type Warnings = IndexMap<&'static str, usize>;

/// A *position* in this module is an index into `tokens`.
pub(super) struct ClaimText<'a> {
    pub(super) text: &'a str,
    /// From `never` to the closing brace, or to the end of a text that has none.
    pub(super) tokens: Vec<Token<'a>>,
}

impl<'a> ClaimText<'a> {
    /// The text of the token at `position`, which is empty past the end.
    pub(super) fn word(&self, position: usize) -> &'a str {
        self.tokens.get(position).map_or("", |token| token.text)
    }

    pub(super) fn is_name(&self, position: usize) -> bool {
        self.tokens.get(position).is_some_and(Token::is_name)
    }

    pub(super) fn starts_line(&self, position: usize) -> bool {
        self.tokens.get(position).is_some_and(|token| token.starts_line)
    }

    /// Whether the token at `position` directly follows the previous token, without a blank.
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

    /// The error for a Promela statement at `position` that is not supported, if there is one. A keyword alone is not
    /// enough, because LTL translators allow `run` or `select` as a proposition.
    pub(super) fn unsupported_statement(&self, position: usize) -> Option<Error> {
        let word = self.word(position);
        let next = self.word(position + 1);
        let is_before_name = self.is_name(position + 1)
            && !self.starts_line(position + 1)
            && !["fi", "od", "unless"].contains(&next);
        let what = match word {
            "for" | "select" | "set_priority" if next == "(" => quoted(word),
            "run" | "return" if is_before_name => quoted(word),
            "unless" => quoted(word),
            _ if EMBEDDED_C.contains(&word) => quoted(word),
            _ if is_before_name && DECLARATION_KEYWORDS.contains(&word) => {
                format!("a declaration ({})", quoted(word))
            }
            _ => return None,
        };
        Some(unsupported(self.cursor(position), &what))
    }

    /// The error for a Promela construct that is not supported, if one continues at `position`, where a statement
    /// should have ended.
    pub(super) fn unsupported_continuation(&self, position: usize) -> Option<Error> {
        let what = match (self.word(position), self.word(position + 1)) {
            ("=" | "++", _) | ("-", "-") => "an assignment",
            ("!", _) => "a send to a channel",
            ("?" | "??", _) => "a receive from a channel",
            ("unless", _) => "`unless`",
            _ if self.word(position - 1) == "run" => {
                return self.unsupported_statement(position - 1);
            }
            _ => return None,
        };
        Some(unsupported(self.cursor(position), what))
    }
}

/// Whether this word begins a part of a Promela model other than a claim.
pub(super) fn begins_model(word: &str) -> bool {
    DECLARATION_KEYWORDS.contains(&word)
        || EMBEDDED_C.contains(&word)
        || UNIT_KEYWORDS.contains(&word)
}

/// The error for Promela that is well formed, but is not read.
pub(super) fn unsupported(location: Cursor, what: &str) -> Error {
    location.unsupported(format!("{what}  is not supported"))
}
