//! The tokens of SMV.

use std::ops::Range;

use crate::base::error::{Error, quoted};

/// Where one sign is a prefix of another, the longer comes first.
const SIGNS: [&str; 11] = ["<->", "->", ":=", "::", "..", "<<", ">>", "<=", ">=", "!=", "=="];

/// The words that begin a part of a module, or the next module.
pub(super) const SECTIONS: [&str; 24] = [
    "MODULE",
    "VAR",
    "IVAR",
    "FROZENVAR",
    "DEFINE",
    "MDEFINE",
    "CONSTANTS",
    "ASSIGN",
    "INIT",
    "INVAR",
    "TRANS",
    "FAIRNESS",
    "JUSTICE",
    "COMPASSION",
    "ISA",
    "LTLSPEC",
    "INVARSPEC",
    "SPEC",
    "CTLSPEC",
    "PSLSPEC",
    "COMPUTE",
    "PRED",
    "PREDICATES",
    "MIRROR",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TokenKind {
    /// In double quotes, a name may have any characters.
    Name,
    /// Digits, and any letters after them, as in `12` and `0ub4_1010`.
    Number,
    Sign,
    End,
}

/// The tokens of a text, from some offset on.
#[derive(Clone)]
pub(super) struct Tokens<'a> {
    text: &'a str,
    /// The next token.
    pub(super) kind: TokenKind,
    pub(super) span: Range<usize>,
    /// The end of the previous token.
    pub(super) previous_end: usize,
}

/// Whether the text is a model, or `None` if more of it is needed to tell.
pub(crate) fn begins_model(text: &str) -> Option<bool> {
    // This ends an automaton of a stream, and is no comment.
    if text.trim_start().starts_with("--ABORT--") {
        return Some(false);
    }
    let Ok(mut tokens) = Tokens::new(text, 0) else { return None };
    let first = tokens.text();
    if tokens.span.end == text.len() {
        return (!["MODULE", "--", "/--"].iter().any(|word| word.starts_with(first)))
            .then_some(false);
    } else if first != "MODULE" {
        return Some(false);
    }
    tokens.advance().ok()?;
    (tokens.kind != TokenKind::End).then_some(tokens.kind == TokenKind::Name)
}

impl<'a> Tokens<'a> {
    pub(super) fn new(text: &'a str, start: usize) -> Result<Self, Error> {
        let mut tokens =
            Self { text, kind: TokenKind::End, span: start..start, previous_end: start };
        tokens.advance()?;
        Ok(tokens)
    }

    /// The text of the next token.
    pub(super) fn text(&self) -> &'a str {
        &self.text[self.span.clone()]
    }

    /// Consumes the next token, and returns its text.
    pub(super) fn advance(&mut self) -> Result<&'a str, Error> {
        let consumed = self.text();
        self.previous_end = self.span.end;
        let start = self.after_blanks(self.span.end)?;
        let rest = &self.text[start..];
        let (kind, length) = match rest.chars().next() {
            None => (TokenKind::End, 0),
            Some(c) if c.is_alphabetic() || c == '_' => (TokenKind::Name, name_length(rest)),
            Some('"') => {
                let unclosed = || Error::invalid("this name is never closed").at(self.text, start);
                let end =
                    rest[1..].find(['"', '\n']).filter(|&end| rest[1 + end..].starts_with('"'));
                let name = &rest[1..][..end.ok_or_else(unclosed)?];
                // A counterexample could not tell such a name from a value.
                if name.is_empty() || name.contains(" = ") || name.parse::<i128>().is_ok() {
                    return Err(Error::invalid(
                        "a name cannot be empty, be a number, or contain ` = `",
                    )
                    .at(self.text, start));
                }
                (TokenKind::Name, name.len() + 2)
            }
            Some('0'..='9') => {
                let after =
                    rest.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
                (TokenKind::Number, rest.len() - after.len())
            }
            Some(c) => {
                let sign = SIGNS.iter().find(|&sign| rest.starts_with(sign));
                (TokenKind::Sign, sign.map_or(c.len_utf8(), |sign| sign.len()))
            }
        };
        (self.kind, self.span) = (kind, start..start + length);
        Ok(consumed)
    }

    /// The offset of the first token from `offset` on.
    fn after_blanks(&self, offset: usize) -> Result<usize, Error> {
        let mut rest = &self.text[offset..];
        loop {
            rest = rest.trim_start_matches(|c: char| {
                c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
            });
            let start = self.text.len() - rest.len();
            if let Some(comment) = rest.strip_prefix("/--") {
                let unclosed =
                    || Error::invalid("this comment is never closed").at(self.text, start);
                rest = comment.split_once("--/").ok_or_else(unclosed)?.1;
            } else if rest.starts_with("--") {
                rest = rest.split_once('\n').map_or("", |(_, after)| after);
            } else {
                return Ok(start);
            }
        }
    }

    /// Consumes `token` if it is next.
    pub(super) fn eat(&mut self, token: &str) -> Result<bool, Error> {
        let is_next = self.text() == token;
        if is_next {
            self.advance()?;
        }
        Ok(is_next)
    }

    pub(super) fn expect(&mut self, token: &str) -> Result<(), Error> {
        if self.eat(token)? { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    /// Consumes a name that is no keyword of a section.
    pub(super) fn name(&mut self, what: &str) -> Result<&'a str, Error> {
        if self.kind != TokenKind::Name || self.is_at_section() {
            return Err(self.expected(what));
        }
        Ok(self.advance()?.trim_matches('"'))
    }

    /// Whether a section or the text has ended.
    pub(super) fn is_at_section(&self) -> bool {
        self.kind == TokenKind::End || SECTIONS.contains(&self.text())
    }

    pub(super) fn error_at(&self, error: impl Into<Error>, offset: usize) -> Error {
        error.into().at(self.text, offset)
    }

    pub(super) fn error(&self, message: impl Into<String>) -> Error {
        self.error_at(Error::invalid(message), self.span.start)
    }

    pub(super) fn expected(&self, what: &str) -> Error {
        if self.kind == TokenKind::End {
            let error = Error::invalid(format!("expected {what}, but the input ends"));
            return self.error_at(error, self.previous_end).hint("it may be truncated");
        }
        let error = self.error(format!("expected {what}, found {}", quoted(self.text())));
        match self.text() {
            "#" => {
                error.hint("the C preprocessor is not run; pass the file through `cpp -P` first")
            }
            "–" | "—" | "−" => {
                error.hint("this is a typographic dash; write `-`, or `--` for a comment")
            }
            "\u{fffd}" => error.hint("save the file as UTF-8"),
            _ => error,
        }
    }
}

/// A name may contain `-`, as NuSMV has it. Here it ends before `->` and `--`, which could not be meant otherwise.
fn name_length(text: &str) -> usize {
    let ends_name = |&(offset, c): &(usize, char)| match c {
        '-' => text[offset + 1..].starts_with(['>', '-']),
        _ => !c.is_alphanumeric() && !"_$#\\".contains(c),
    };
    text.char_indices().find(ends_name).map_or(text.len(), |(offset, _)| offset)
}
