//! The way in for formulas. A text that lists several is refused, so that it cannot pass for one.

use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use super::comments::{After, Comments};
use super::lexer::JOIN_HINT;
use super::parser::{FormulaEnd, Parser};
use crate::base::budget::Meter;
use crate::base::error::{Error, ErrorKind};
use crate::base::limit::Limit;
use crate::format::{Cursor, Reader};
use crate::formula::syntax::Ltl;

impl<R: Read> Reader<R> {
    /// Reads the source as one LTL formula. A list, with a formula on each line, is refused.
    pub fn ltl(self) -> Result<Ltl, Error> {
        let (file, is_file) = (self.given_name(), self.is_file);
        self.whole("a formula", Limit::FormulaBytes, |text, meter| {
            refuse_list(text, meter)?;
            // The content of a file is told by its last line break.
            let mut comments = Comments::new(!is_file && !text.ends_with('\n'));
            let mut cursor = Cursor::new(text);
            comments.skip(&mut cursor, After::Nothing)?;
            if cursor.rest_text().is_empty() {
                return Err(no_formula(text, &comments));
            }
            let mut parser = Parser::new(cursor, comments, FormulaEnd::Text);
            match (parser.parse(meter), &parser.comments.warning) {
                // A `#` may have hidden a `)`.
                (Err(error), Some(hash))
                    if error.help().is_none() && error.line() == hash.line() =>
                {
                    Err(error.hint("the `#` on this line begins a comment"))
                }
                (Err(error), _) => Err(error),
                (Ok(_), _) => parser.finish(file, meter),
            }
        })
    }
}

impl Ltl {
    /// Reads the formula in a file. See [`Reader`] for other sources and for budgets.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Reader::open(path)?.ltl()
    }
}

impl FromStr for Ltl {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Reader::new(text.as_bytes()).ltl()
    }
}

fn no_formula(text: &str, comments: &Comments) -> Error {
    let Some(property) = comments.property else {
        let cause =
            if text.trim().is_empty() { "the text is empty" } else { "the text has only comments" };
        return Error::invalid(format!("there is no formula: {cause}")).at(text, 0);
    };
    let message = "this is a file of DiVinE's properties, which is not read";
    let error = property.locate(Error::new(ErrorKind::Unsupported, message));
    error.hint("keep the #define lines and one formula, without the word `#property`")
}

/// A list has several lines, each of which is a formula by itself, perhaps after a name and a colon.
fn refuse_list(text: &str, meter: &mut Meter) -> Result<(), Error> {
    if !text.trim().contains('\n') {
        return Ok(());
    }
    let starts = match starts_of_lines(text, meter) {
        Err(error) if matches!(error.kind(), ErrorKind::Stopped(_)) => return Err(error),
        starts => starts.unwrap_or_default(),
    };
    let [_, second, ..] = starts[..] else { return Ok(()) };
    let message =
        format!("this is a list of {} formulas, one a line, and lists are not read", starts.len());
    let error = Error::new(ErrorKind::Unsupported, message).at(text, second);
    Err(error.hint(format!("check them one by one; or {JOIN_HINT}")))
}

/// Where each formula begins. It fails at the first line that is none.
fn starts_of_lines(text: &str, meter: &mut Meter) -> Result<Vec<usize>, Error> {
    let (mut cursor, mut starts) = (Cursor::new(text), Vec::new());
    let mut comments = Comments::new(false);
    comments.skip(&mut cursor, After::Nothing)?;
    while !cursor.rest_text().is_empty() {
        starts.push(cursor.at);
        skip_name(&mut cursor);
        let mut parser = Parser::new(cursor, comments, FormulaEnd::Line);
        cursor = parser.parse(meter)?;
        comments = parser.comments;
    }
    Ok(starts)
}

/// Moves past `name:`, if the line begins so.
fn skip_name(cursor: &mut Cursor) {
    let is_in_name = |c: char| c.is_alphanumeric() || "_.- \t".contains(c);
    if let Some(after) = cursor.rest_text().trim_start_matches(is_in_name).strip_prefix(':') {
        cursor.at = cursor.text.len() - after.len();
    }
}
