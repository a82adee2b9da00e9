//! LTL in Spot's and Spin's syntax, as one formula or as a list. A list is never mistaken for one formula.

mod comments;
mod lexer;
mod list;
mod parser;

use std::io::Read;

use self::comments::{After, Comments};
use self::lexer::JOIN_HINT;
use self::list::Lines;
use self::parser::{FormulaEnd, Parser};
use crate::base::budget::Meter;
use crate::base::error::{Error, ErrorKind};
use crate::base::limit::Limit;
use crate::format::{Cursor, Reader, tlsf};
use crate::formula::{Ltl, Requirements};

impl<R: Read> Reader<R> {
    /// Reads the source as one LTL formula, or as TLSF. A list of several is refused.
    pub fn ltl(self) -> Result<Ltl, Error> {
        self.formulas(
            |formula| formula,
            |lines, text, file, meter| {
                let second = lines.second();
                let list = lines.into_list(file, meter)?;
                let Some(second) = second else { return list.conjunction() };
                let message =
                    format!("this is a list of {} formulas, where one is expected", list.len());
                let error = Error::new(ErrorKind::Unsupported, message).at(text, second);
                Err(error.hint(format!("read it as requirements; or {JOIN_HINT}")))
            },
        )
    }

    /// Reads a list with a formula on each line, or else one formula.
    pub fn requirements(self) -> Result<Requirements, Error> {
        self.formulas(
            |formula| Requirements::from_iter([formula]),
            |lines, _, file, meter| lines.into_list(file, meter),
        )
    }

    fn formulas<T>(
        mut self,
        of_formula: impl FnOnce(Ltl) -> T,
        of_list: impl FnOnce(Lines, &str, Option<String>, &mut Meter) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let file = self.name.clone();
        let is_file = self.is_file;
        let settings = std::mem::take(&mut self.tlsf);
        self.whole("a formula", Limit::FormulaBytes, |text, meter| {
            if tlsf::begins(text) == Some(true) {
                return tlsf::read(text, file, &settings, meter).map(of_formula);
            }
            // Text that ends in a line break is taken to be the content of a file, and not an argument.
            let comments = || Comments::new(!is_file && !text.ends_with('\n'));
            let lines = match Lines::read(text, comments(), meter)? {
                Some(lines) if lines.are_a_list() => return of_list(lines, text, file, meter),
                lines => lines,
            };
            match one_formula(text, comments(), file, meter) {
                Ok(formula) => Ok(of_formula(formula)),
                Err(error) if matches!(error.kind(), ErrorKind::Stopped(_)) => Err(error),
                Err(error) => {
                    let lacks_operator = error.help().is_some_and(|hint| hint.ends_with(JOIN_HINT));
                    Err(lines.and_then(|lines| lines.into_error(lacks_operator)).unwrap_or(error))
                }
            }
        })
    }
}

fn one_formula<'a>(
    text: &'a str,
    mut comments: Comments<'a>,
    file: Option<String>,
    meter: &mut Meter,
) -> Result<Ltl, Error> {
    let mut cursor = Cursor::new(text);
    comments.skip(&mut cursor, After::Nothing)?;
    if cursor.rest_text().is_empty() {
        return Err(no_formula(text, &comments));
    }
    let mut parser = Parser::new(cursor, comments, FormulaEnd::Text);
    parser.parse(meter)?;
    parser.finish(file, meter)
}

fn no_formula(text: &str, comments: &Comments) -> Error {
    let Some(property) = comments.property else {
        let cause =
            if text.trim().is_empty() { "the text is empty" } else { "the text has only comments" };
        return Error::invalid(format!("there is no formula: {cause}")).at(text, 0);
    };
    let error = property.unsupported("this is a file of DiVinE's properties, which is not read");
    error.hint("keep the #define lines and one formula, without the word `#property`")
}
