//! A position in text, with the tokens that HOA, never claims, LBTT and words share.

use std::borrow::Cow;

use crate::base::error::{Error, quoted};
use crate::base::limit::Limit;

#[derive(Clone, Copy)]
pub(crate) struct Cursor<'a> {
    pub(crate) text: &'a str,
    /// Always between two characters, even after an error.
    pub(crate) at: usize,
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self { text, at: 0 }
    }

    #[inline]
    pub(super) fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    /// The next byte that is not blank or in a comment. The cursor moves up to it.
    #[inline(always)]
    pub(crate) fn peek(&mut self) -> Result<Option<u8>, Error> {
        let (bytes, mut at) = (self.text.as_bytes(), self.at);
        while let Some(b' ' | b'\n' | b'\t') = bytes.get(at) {
            at += 1;
        }
        self.at = at;
        match bytes.get(at) {
            Some(..b' ' | b'/' | 0x80..) => self.peek_slowly(),
            other => Ok(other.copied()),
        }
    }

    #[cold]
    fn peek_slowly(&mut self) -> Result<Option<u8>, Error> {
        while self.skip_blank()? {}
        Ok(self.rest().first().copied())
    }

    /// Skips a comment, which may nest, or a blank such as a no-break space, a stray byte-order
    /// mark or the end-of-file mark of DOS.
    fn skip_blank(&mut self) -> Result<bool, Error> {
        if !self.rest().starts_with(b"/*") {
            let blank = self.text[self.at..].chars().next().filter(|&c| is_blank(c));
            self.at += blank.map_or(0, char::len_utf8);
            return Ok(blank.is_some());
        }
        let (mut rest, mut depth) = (self.rest(), 0usize);
        loop {
            (rest, depth) = match rest {
                [b'/', b'*', rest @ ..] => (rest, depth + 1),
                [b'*', b'/', rest @ ..] => (rest, depth - 1),
                [_, rest @ ..] => (rest, depth),
                [] => return Err(self.error("this comment is never closed").hint("comments nest")),
            };
            Limit::Nesting.admit(depth).map_err(|limit| self.locate(limit))?;
            if depth == 0 {
                self.at = self.text.len() - rest.len();
                return Ok(true);
            }
        }
    }

    #[inline(always)]
    pub(crate) fn eat(&mut self, token: &str) -> Result<bool, Error> {
        self.peek()?;
        let found = self.rest().starts_with(token.as_bytes());
        self.at += if found { token.len() } else { 0 };
        Ok(found)
    }

    pub(crate) fn expect(&mut self, token: &str) -> Result<(), Error> {
        if self.eat(token)? { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    /// The longest run of such ASCII bytes, which may be empty.
    #[inline]
    pub(super) fn take_while(&mut self, belongs: impl Fn(u8) -> bool) -> &'a str {
        let start = self.at;
        self.at += self.rest().iter().take_while(|&&byte| belongs(byte)).count();
        &self.text[start..self.at]
    }

    /// Letters of any script, digits, `_` and `.`; empty if there are none.
    pub(crate) fn name(&mut self) -> Result<&'a str, Error> {
        self.peek()?;
        let rest = &self.text[self.at..];
        let belongs = |c: char| {
            c.is_ascii_alphanumeric() || "_.".contains(c) || !(c.is_ascii() || is_blank(c))
        };
        let name = &rest[..rest.find(|c| !belongs(c)).unwrap_or(rest.len())];
        self.at += name.len();
        Ok(name)
    }

    pub(crate) fn eat_name(&mut self, name: &str) -> Result<bool, Error> {
        let mut ahead = *self;
        let found = ahead.name()? == name;
        if found {
            *self = ahead;
        }
        Ok(found)
    }

    #[inline(always)]
    pub(crate) fn at_number(&mut self) -> Result<bool, Error> {
        Ok(self.peek()?.is_some_and(|byte| byte.is_ascii_digit()))
    }

    /// A number that is at most the limit's maximum.
    #[inline(always)]
    pub(crate) fn number(&mut self, what: &str, limit: Limit) -> Result<usize, Error> {
        if !self.at_number()? {
            return Err(self.expected(what));
        }
        let (bytes, mut end, mut value) = (self.text.as_bytes(), self.at, 0u64);
        while let Some(digit @ b'0'..=b'9') = bytes.get(end) {
            value = value * 10 + u64::from(digit - b'0');
            if value > limit.maximum() as u64 {
                return Err(self.locate(limit));
            }
            end += 1;
        }
        if bytes[self.at] == b'0' && end > self.at + 1 {
            return Err(self.error("a number must not begin with 0"));
        }
        self.at = end;
        Ok(value as usize)
    }

    /// A string in double quotes, if one is next. A backslash takes the next character as it is.
    #[inline(always)]
    pub(crate) fn string(&mut self) -> Result<Option<Cow<'a, str>>, Error> {
        if self.peek()? != Some(b'"') {
            return Ok(None);
        }
        let (bytes, mut value) = (self.text.as_bytes(), Cow::Borrowed(""));
        let (mut piece, mut at) = (self.at + 1, self.at + 1);
        while let Some(offset) = bytes.get(at..).and_then(|rest| memchr::memchr2(b'"', b'\\', rest))
        {
            let end = at + offset;
            value += &self.text[piece..end];
            if bytes[end] == b'"' {
                self.at = end + 1;
                return Ok(Some(value));
            }
            (piece, at) = (end + 1, end + 2);
        }
        Err(self.error("this string is never closed"))
    }

    #[cold]
    pub(crate) fn locate(&self, error: impl Into<Error>) -> Error {
        error.into().at(self.text, self.at)
    }

    #[cold]
    pub(crate) fn error(&self, message: impl Into<String>) -> Error {
        self.locate(Error::invalid(message))
    }

    #[cold]
    pub(crate) fn expected(&self, what: &str) -> Error {
        let rest = &self.text[self.at..];
        match rest.split_whitespace().next() {
            Some(found) => self.error(format!("expected {what}, found {}", quoted(found))),
            None => Error::invalid(format!("expected {what}, but the input ends"))
                .at(self.text, self.text.trim_end().len())
                .hint("it may be truncated"),
        }
    }
}

pub(super) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
}
