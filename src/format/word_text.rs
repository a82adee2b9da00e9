//! A word as a user gives it, before it is known what it is to be read for.

use std::io::Read;

use super::Reader;
use super::word::{WordReading, read_word};
use crate::base::error::Error;
use crate::base::limit::Limit;
use crate::language::Language;

/// What precedes the word in the output of a check, and of `accepts` and `explain`.
const HEADINGS: [&str; 2] = ["counterexample: ", "completion: "];

/// The text of a word that may be *open*, as Spot's are: a letter is any Boolean formula, such as `1` or
/// `a & (b | c)`, and need not give each proposition a value.
///
/// [`complete`](Self::complete) makes a [`Word`](crate::Word) of it.
#[derive(Clone, Debug)]
pub struct WordText {
    text: String,
    file: String,
}

impl WordText {
    /// Mistakes in `text` show when it is completed.
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), file: "word".to_owned() }
    }

    pub(crate) fn read_for(
        &self,
        language: Language,
        is_by_position: bool,
    ) -> Result<WordReading, Error> {
        read_word(&self.text, language, is_by_position).map_err(|error| self.blame(error))
    }

    pub(crate) fn blame(&self, error: Error) -> Error {
        error.in_file(Some(&self.file))
    }
}

impl<R: Read> Reader<R> {
    /// The source as a word. If it is what the command printed for a check, this is its first
    /// counterexample.
    pub fn word(self) -> Result<WordText, Error> {
        let file = self.given_name().unwrap_or_else(|| "word".to_owned());
        self.whole("a word", Limit::WordBytes, |text, _| {
            let printed = text.lines().enumerate().skip(1).find_map(|(number, line)| {
                let word = HEADINGS.iter().find_map(|heading| line.strip_prefix(heading))?;
                // The blank lines keep the line numbers of errors right.
                Some("\n".repeat(number) + word)
            });
            Ok(WordText { text: printed.unwrap_or_else(|| text.to_owned()), file })
        })
    }
}
