//! Promela's tokens.

use std::borrow::Cow;

use crate::automaton::label::spelling;

/// The symbols of two characters. `!!` is omitted so that it can be a double negation, and `--` is omitted because Spin
/// prints `x - -1` as `x--(1)`.
const DOUBLE_SYMBOLS: [&str; 12] =
    ["::", "->", "&&", "||", "==", "!=", "<=", ">=", "<<", ">>", "++", "??"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenClass {
    Name,
    /// A number, a character in single quotes, `true`, `false` or `skip`.
    Constant(i32),
    /// Text in double quotes.
    Quoted,
    /// An operator, punctuation, or any other character.
    Symbol,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub(crate) class: TokenClass,
    pub(crate) text: &'a str,
    pub(crate) offset: usize,
    pub(crate) starts_line: bool,
}

impl<'a> Token<'a> {
    pub(crate) fn end(&self) -> usize {
        self.offset + self.text.len()
    }

    pub(crate) fn is_name(&self) -> bool {
        self.class == TokenClass::Name
    }

    /// A text that all spellings of one token share, such as `1`, `01` and `true`.
    pub(crate) fn canonical(&self) -> Cow<'a, str> {
        match self.class {
            TokenClass::Constant(value) => value.to_string().into(),
            _ => spelling(self.text),
        }
    }
}

/// The text ends inside a comment, which begins at this offset.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OpenComment(pub(crate) usize);

#[derive(Clone, Copy)]
pub(crate) struct Scanner<'a> {
    text: &'a str,
    at: usize,
    is_at_line_start: bool,
}

impl<'a> Scanner<'a> {
    pub(crate) fn new(text: &'a str, at: usize) -> Self {
        Self { text, at, is_at_line_start: true }
    }

    pub(crate) fn next_token(&mut self) -> Result<Option<Token<'a>>, OpenComment> {
        self.skip_blanks()?;
        let rest = &self.text[self.at..];
        let Some(first) = rest.chars().next() else { return Ok(None) };
        let (class, length) = match first {
            '"' => quoted_text(rest),
            '\'' if let Some(constant) = character(rest) => constant,
            _ if is_in_word(first) => word(rest),
            _ if rest.get(..2).is_some_and(|two| DOUBLE_SYMBOLS.contains(&two)) => {
                (TokenClass::Symbol, 2)
            }
            _ => (TokenClass::Symbol, first.len_utf8()),
        };
        let starts_line = std::mem::take(&mut self.is_at_line_start);
        let token = Token { class, text: &rest[..length], offset: self.at, starts_line };
        self.at += length;
        Ok(Some(token))
    }

    /// The next token, unless the line ends first.
    pub(crate) fn next_in_line(&mut self) -> Result<Option<Token<'a>>, OpenComment> {
        self.skip_blanks_in_line()?;
        if self.text[self.at..].starts_with(['\n', '\r']) { Ok(None) } else { self.next_token() }
    }

    fn skip_blanks(&mut self) -> Result<(), OpenComment> {
        self.skip_blanks_in_line()?;
        while self.text[self.at..].starts_with(['\n', '\r']) {
            self.at += 1;
            self.is_at_line_start = true;
            self.skip_blanks_in_line()?;
        }
        Ok(())
    }

    /// As in C, comments do not nest, and a backslash joins two lines.
    fn skip_blanks_in_line(&mut self) -> Result<(), OpenComment> {
        loop {
            let rest = &self.text[self.at..];
            self.at += match rest.as_bytes() {
                [b' ' | b'\t', ..] => 1,
                [b'\n' | b'\r', ..] | [] => return Ok(()),
                [b'/', b'*', ..] => rest[2..].find("*/").ok_or(OpenComment(self.at))? + 4,
                [b'/', b'/', ..] => line_length(rest),
                bytes => match (line_join(bytes), rest.chars().next()) {
                    (Some(length), _) => length,
                    (None, Some(blank)) if is_blank(blank) => blank.len_utf8(),
                    _ => return Ok(()),
                },
            };
        }
    }
}

/// The tokens of a text in which no comment is left open.
pub(crate) fn tokens_of(text: &str) -> Vec<Token<'_>> {
    let mut scanner = Scanner::new(text, 0);
    std::iter::from_fn(|| scanner.next_token().ok()?).collect()
}

/// Editors leave byte-order marks, zero-width spaces and the end-of-file mark of DOS.
fn is_blank(c: char) -> bool {
    c.is_whitespace() || ['\u{feff}', '\u{200b}', '\u{1a}'].contains(&c)
}

fn is_in_word(c: char) -> bool {
    if c.is_ascii() { c.is_ascii_alphanumeric() || c == '_' } else { !is_blank(c) }
}

/// The length of the backslash and the line break that begin `bytes`, if they do.
fn line_join(bytes: &[u8]) -> Option<usize> {
    let after = bytes.strip_prefix(b"\\")?;
    let blanks = after.iter().take_while(|byte| b" \t".contains(byte)).count();
    match after[blanks..] {
        [b'\r', b'\n', ..] => Some(blanks + 3),
        [b'\n' | b'\r', ..] => Some(blanks + 2),
        _ => None,
    }
}

fn line_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let mut length = 0;
    while !matches!(bytes.get(length), None | Some(b'\n' | b'\r')) {
        length += line_join(&bytes[length..]).unwrap_or(1);
    }
    length
}

fn word(text: &str) -> (TokenClass, usize) {
    // `p.1` and `2.5` are not Promela, but translators of LTL let them be propositions.
    let is_inner_dot =
        |at: usize| matches!(text.as_bytes()[at..], [b'.', digit, ..] if digit.is_ascii_digit());
    let end = text.char_indices().find(|&(at, c)| !is_in_word(c) && !is_inner_dot(at));
    let word = &text[..end.map_or(text.len(), |(at, _)| at)];
    let value = match word {
        "true" | "skip" => Some(1),
        "false" => Some(0),
        _ => word.parse().ok(),
    };
    (value.map_or(TokenClass::Name, TokenClass::Constant), word.len())
}

/// A string that is never closed becomes one symbol up to the end of the text, which no grammar accepts.
fn quoted_text(text: &str) -> (TokenClass, usize) {
    let mut bytes = text.bytes().enumerate().skip(1);
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'"' => return (TokenClass::Quoted, at + 1),
            b'\\' => drop(bytes.next()),
            _ => {}
        }
    }
    (TokenClass::Symbol, text.len())
}

fn character(text: &str) -> Option<(TokenClass, usize)> {
    let (value, length) = match *text.as_bytes() {
        [_, b'\\', b'n', b'\'', ..] => (b'\n', 4),
        [_, b'\\', b'r', b'\'', ..] => (b'\r', 4),
        [_, b'\\', b't', b'\'', ..] => (b'\t', 4),
        [_, b'\\', b'f', b'\'', ..] => (b'\x0c', 4),
        [_, b'\\', other, b'\'', ..] => (other, 4),
        [_, plain, b'\'', ..] => (plain, 3),
        _ => return None,
    };
    Some((TokenClass::Constant(value.into()), length))
}
