//! The lines and the numbers of a file that is text in part.

use crate::base::error::{Error, quoted};

#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    bytes: &'a [u8],
    pub(super) at: usize,
}

/// A number of a line, with its offset.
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

    /// Passes blanks and empty lines.
    pub(super) fn skip_blanks(&mut self) {
        self.at = self.bytes.len() - self.rest().trim_ascii_start().len();
    }

    /// The rest of a line, which must be `what`: at least `least` numbers and at most `most`.
    pub(super) fn numbers(
        &mut self,
        what: &str,
        least: usize,
        most: usize,
    ) -> Result<Vec<Number>, Error> {
        self.skip_blanks();
        let start = self.at;
        let Some(line) = self.line() else {
            let error = Error::invalid(format!("expected {what}, but the input ends"));
            return Err(self
                .locate(error, self.bytes.trim_ascii_end().len())
                .hint("it may be truncated"));
        };
        let (mut numbers, mut at) = (Vec::new(), start);
        for word in line.split(u8::is_ascii_whitespace) {
            if !word.is_empty() {
                let digit = |sum: usize, &byte: &u8| {
                    Some(
                        sum.saturating_mul(10)
                            .saturating_add(char::from(byte).to_digit(10)? as usize),
                    )
                };
                let value = word.iter().try_fold(0, digit).filter(|_| numbers.len() < most);
                let found =
                    || format!("expected {what}, found {}", quoted(&String::from_utf8_lossy(line)));
                numbers.push(Number { value: value.ok_or_else(|| self.error(found(), at))?, at });
            }
            at += word.len() + 1;
        }
        if numbers.len() < least {
            return Err(
                self.error(format!("expected {what}, but the line ends"), start + line.len())
            );
        }
        Ok(numbers)
    }

    /// A number of the binary format: seven bits a byte, the lowest first.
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
