//! A position in a text, with the tokens that the formats share: comments, names, numbers and strings.

use std::borrow::Cow;

use crate::base::error::{Error, ErrorKind, is_unprintable, quoted};
use crate::base::limit::Limit;

#[derive(Clone, Copy)]
pub(crate) struct Cursor<'a> {
    pub(crate) text: &'a str,
    /// Always on a character boundary, even after an error.
    pub(crate) at: usize,
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self { text, at: 0 }
    }

    /// A cursor at the start of `part`, which must be a slice of `text`.
    pub(super) fn at_slice(text: &'a str, part: &str) -> Self {
        debug_assert!(text.as_bytes().as_ptr_range().contains(&part.as_ptr()) || part.is_empty());
        Self { text, at: part.as_ptr().addr() - text.as_ptr().addr() }
    }

    #[inline]
    pub(super) fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    pub(super) fn rest_text(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// Skips blanks and `/* */` comments, and returns the next byte without consuming it.
    #[inline(always)]
    pub(crate) fn peek(&mut self) -> Result<Option<u8>, Error> {
        let bytes = self.text.as_bytes();
        let mut at = self.at;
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

    /// Skips blanks and comments, and returns a copy of the cursor, at which an error can be reported later.
    #[inline(always)]
    pub(crate) fn token_start(&mut self) -> Result<Self, Error> {
        self.peek()?;
        Ok(*self)
    }

    /// Skips blanks and comments, including `//` comments, and returns whether anything follows.
    #[inline]
    pub(super) fn skip_comments(&mut self) -> Result<bool, Error> {
        while self.eat("//")? {
            self.at = self.line_end();
        }
        Ok(!self.rest().is_empty())
    }

    /// The offset of the next line break, or of the end of the text.
    pub(super) fn line_end(&self) -> usize {
        memchr::memchr(b'\n', self.rest()).map_or(self.text.len(), |length| self.at + length)
    }

    /// Skips one comment, which may nest, or one blank. Returns whether there was one.
    fn skip_blank(&mut self) -> Result<bool, Error> {
        if !self.rest().starts_with(b"/*") {
            let blank = self.rest_text().chars().next().filter(|&c| is_blank(c));
            self.at += blank.map_or(0, char::len_utf8);
            return Ok(blank.is_some());
        }
        let mut rest = self.rest();
        let mut depth = 0usize;
        loop {
            (rest, depth) = match rest {
                [b'/', b'*', rest @ ..] => (rest, depth + 1),
                [b'*', b'/', rest @ ..] => (rest, depth - 1),
                [_, rest @ ..] => (rest, depth),
                [] => return Err(self.error("this comment is never closed").hint("comments nest")),
            };
            self.check_limit(Limit::Nesting, depth)?;
            if depth == 0 {
                self.at = self.text.len() - rest.len();
                return Ok(true);
            }
        }
    }

    /// Consumes `token` if it is next.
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

    /// Consumes the longest run of bytes that satisfy `belongs`. The run must end on a character boundary.
    #[inline]
    pub(super) fn take_while(&mut self, belongs: impl Fn(u8) -> bool) -> &'a str {
        let start = self.at;
        self.at += self.rest().iter().take_while(|&&byte| belongs(byte)).count();
        &self.text[start..self.at]
    }

    /// Consumes letters of any script, digits, `_` and `.`. The result is empty if there are none.
    pub(crate) fn name(&mut self) -> Result<&'a str, Error> {
        self.peek()?;
        let rest = self.rest_text();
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

    /// Reads a decimal number within `limit`. `what` describes it for the error message.
    #[inline(always)]
    pub(crate) fn number(&mut self, what: &str, limit: Limit) -> Result<usize, Error> {
        if !self.at_number()? {
            return Err(self.expected(what));
        }
        let bytes = self.text.as_bytes();
        let mut end = self.at;
        let mut value = 0u64;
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

    /// Reads a name in double quotes, if one is next. A backslash takes the next character literally.
    #[inline(always)]
    pub(crate) fn string(&mut self) -> Result<Option<Cow<'a, str>>, Error> {
        self.quoted_name(b'"', first_character)
    }

    /// As [`Self::string`], but `\u{1b}` is the character with that hexadecimal number.
    pub(super) fn escaped_string(&mut self) -> Result<Option<Cow<'a, str>>, Error> {
        self.quoted_name(b'"', unescape)
    }

    /// As [`Self::string`], for a string that serves as a comment, and so may have any bytes.
    pub(super) fn free_text(&mut self) -> Result<Option<Cow<'a, str>>, Error> {
        (self.peek()? == Some(b'"')).then(|| self.quoted_text(b'"', first_character)).transpose()
    }

    /// Reads a name between two `quote`s, if one is next.
    #[inline(always)]
    pub(super) fn quoted_name(
        &mut self,
        quote: u8,
        unescape: Unescape,
    ) -> Result<Option<Cow<'a, str>>, Error> {
        if self.peek()? != Some(quote) {
            return Ok(None);
        }
        let start = *self;
        let name = self.quoted_text(quote, unescape)?;
        start.check_encoding(&self.text[start.at + 1..self.at - 1])?;
        Ok(Some(name))
    }

    /// Reads the string whose opening `quote` is at the cursor.
    #[inline]
    fn quoted_text(&mut self, quote: u8, unescape: Unescape) -> Result<Cow<'a, str>, Error> {
        let mut value = Cow::Borrowed("");
        let mut rest = &self.rest_text()[1..];
        while let Some(length) = memchr::memchr2(quote, b'\\', rest.as_bytes()) {
            value += &rest[..length];
            let after = &rest[length + 1..];
            if rest.as_bytes()[length] == quote {
                self.at = self.text.len() - after.len();
                return Ok(value);
            }
            let Some((c, after)) = unescape(after) else {
                let backslash = Self::at_slice(self.text, &rest[length..]);
                return Err(backslash.expected("a character or a character's number after `\\`"));
            };
            value.to_mut().push(c);
            rest = after;
        }
        Err(self.error("this string is never closed"))
    }

    /// Refuses a name that was decoded from invalid bytes. All such bytes become U+FFFD, so two different names could
    /// otherwise become equal.
    #[inline]
    pub(super) fn check_encoding(&self, name: &str) -> Result<(), Error> {
        if name.is_ascii() || !name.contains(char::REPLACEMENT_CHARACTER) {
            return Ok(());
        }
        Err(self.error(format!("{} is not valid text; save the file as UTF-8", quoted(name))))
    }

    /// Checks that `amount` is within `limit`, and reports an excess here.
    #[inline]
    pub(crate) fn check_limit(&self, limit: Limit, amount: usize) -> Result<(), Error> {
        limit.admit(amount).map_err(|limit| self.locate(limit))
    }

    /// Checks that `number`, which stands here and is `what`, is less than the `count` that `header` declared.
    #[inline(always)]
    pub(super) fn check_range(
        self,
        number: usize,
        what: &str,
        header: &str,
        count: usize,
    ) -> Result<usize, Error> {
        if number < count {
            return Ok(number);
        }
        Err(self.error(format!(
            "{number} is out of range for {what}: `{header}` declares {count}, numbered from 0"
        )))
    }

    #[cold]
    pub(crate) fn locate(&self, error: impl Into<Error>) -> Error {
        error.into().at(self.text, self.at)
    }

    #[cold]
    pub(crate) fn error(&self, message: impl Into<String>) -> Error {
        self.locate(Error::invalid(message))
    }

    /// The error for input that is well formed, but is not read.
    #[cold]
    pub(crate) fn unsupported(&self, message: impl Into<String>) -> Error {
        self.locate(Error::new(ErrorKind::Unsupported, message))
    }

    #[cold]
    pub(crate) fn expected(&self, what: &str) -> Error {
        match self.rest_text().split_whitespace().next() {
            Some(found) if let Err(error) = self.check_encoding(found) => error,
            Some(found) => self.error(format!("expected {what}, found {}", quoted(found))),
            None => Error::invalid(format!("expected {what}, but the input ends"))
                .at(self.text, self.text.trim_end().len())
                .hint("it may be truncated"),
        }
    }
}

/// White space, and what editors leave behind: a byte-order mark, a zero-width space or the end-of-file mark of DOS.
pub(super) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

/// Whether a character is written as an escape. It could act on a terminal, break a line or reverse the direction of
/// the text, or else it would be read back as an invalid byte.
pub(super) fn needs_escape(c: char) -> bool {
    is_unprintable(c) || c == char::REPLACEMENT_CHARACTER
}

/// `text` in double quotes, as [`Cursor::escaped_string`] reads it.
pub(super) fn in_quotes(text: &str) -> String {
    let mut quoted = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => quoted.extend(['\\', c]),
            _ if needs_escape(c) => quoted.extend(c.escape_unicode()),
            _ => quoted.push(c),
        }
    }
    quoted + "\""
}

/// Given the text after a backslash, returns the character that the escape stands for, and the rest of the text.
type Unescape = fn(&str) -> Option<(char, &str)>;

pub(super) fn first_character(text: &str) -> Option<(char, &str)> {
    let mut characters = text.chars();
    Some((characters.next()?, characters.as_str()))
}

pub(super) fn unescape(text: &str) -> Option<(char, &str)> {
    let Some(numbered) = text.strip_prefix("u{") else { return first_character(text) };
    let (digits, rest) = numbered.split_once('}')?;
    Some((character(digits)?, rest))
}

/// The character with this hexadecimal number.
pub(super) fn character(digits: &str) -> Option<char> {
    char::from_u32(u32::from_str_radix(digits, 16).ok()?)
}
