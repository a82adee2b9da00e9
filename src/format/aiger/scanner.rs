//! Reads the lines and the numbers of an AIGER file, which may be partly binary.

use crate::base::error::{Error, quoted};

#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    bytes: &'a [u8],
    pub(super) at: usize,
}

/// A number of the file, with its offset.
#[derive(Clone, Copy)]
pub(super) struct Number {
    pub(super) value: usize,
    pub(super) at: usize,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0 }
    }

    pub(super) fn rest(&self) -> &'a [u8] {
        &self.bytes[self.at..]
    }

    /// The next line, without its end. `None` at the end of the file.
    pub(super) fn line(&mut self) -> Option<&'a [u8]> {
        let rest = Some(self.rest()).filter(|rest| !rest.is_empty())?;
        let length = memchr::memchr(b'\n', rest).unwrap_or(rest.len());
        self.at += rest.len().min(length + 1);
        Some(rest[..length].trim_ascii_end())
    }

    /// Skips blanks and empty lines.
    pub(super) fn skip_blanks(&mut self) {
        self.at = self.bytes.len() - self.rest().trim_ascii_start().len();
    }

    /// Reads the rest of a line, which must be from `min` to `max` numbers. `what` describes them for the error
    /// message.
    pub(super) fn numbers(
        &mut self,
        what: &str,
        min: usize,
        max: usize,
    ) -> Result<Vec<Number>, Error> {
        self.skip_blanks();
        let start = self.at;
        let Some(line) = self.line() else {
            let end = self.bytes.trim_ascii_end().len();
            let error = self.error(format!("expected {what}, but the input ends"), end);
            return Err(error.hint("it may be truncated"));
        };
        let mut numbers = Vec::new();
        for word in line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()) {
            let at = word.as_ptr().addr() - self.bytes.as_ptr().addr();
            if numbers.len() == max || !word.iter().all(u8::is_ascii_digit) {
                let found = quoted(&String::from_utf8_lossy(line));
                return Err(self.error(format!("expected {what}, found {found}"), at));
            }
            let append = |value: usize, digit: &u8| {
                value.saturating_mul(10).saturating_add(usize::from(digit - b'0'))
            };
            numbers.push(Number { value: word.iter().fold(0, append), at });
        }
        if numbers.len() < min {
            let end = start + line.len();
            return Err(self.error(format!("expected {what}, but the line ends"), end));
        }
        Ok(numbers)
    }

    /// Reads a number of the binary format, which has seven bits in each byte, the lowest first.
    pub(super) fn packed(&mut self) -> Option<usize> {
        const MAX_BYTES: usize = 5;
        let length = 1 + self.rest().iter().take(MAX_BYTES).position(|byte| byte & 0x80 == 0)?;
        let bytes = self.rest()[..length].iter().rev();
        self.at += length;
        usize::try_from(bytes.fold(0, |value, byte| value << 7 | u64::from(byte & 0x7f))).ok()
    }

    pub(super) fn error(&self, message: impl Into<String>, at: usize) -> Error {
        self.locate(Error::invalid(message), at)
    }

    pub(super) fn locate(&self, error: impl Into<Error>, at: usize) -> Error {
        let (before, after) = self.bytes.split_at(at);
        let after = &after[..memchr::memchr(b'\n', after).unwrap_or(after.len())];
        let [before, after] = [before, after].map(String::from_utf8_lossy);
        error.into().at(&[&*before, &*after].concat(), before.len())
    }
}
