//! LTL in Spot's and Spin's syntax, as one formula or as a list. A list has a formula on each line, perhaps after a
//! name and a colon, and is never mistaken for one formula.

mod lexer;
mod parser;

use std::borrow::Cow;
use std::io::Read;

use self::lexer::{After, Comments, JOIN_HINT};
use self::parser::{FormulaEnd, Parser, chain_refusal};
use crate::base::budget::Meter;
use crate::base::error::{Error, ErrorKind};
use crate::base::limit::Limit;
use crate::format::{Cursor, Reader, tlsf};
use crate::formula::{Ltl, Requirement, Requirements};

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

/// After this many lines that are not formulas, a text is no longer read as a list. Locating each error takes a pass
/// over the text.
const MAX_ERRORS: usize = 10;
/// For the same reason, only this many refusals of a chain of operators quote their line.
const MAX_QUOTED_CHAINS: usize = 100;

/// A text, read line by line.
struct Lines<'a> {
    text: &'a str,
    formulas: Vec<Line<'a>>,
    errors: Vec<Error>,
    has_names: bool,
    comments: Comments<'a>,
}

struct Line<'a> {
    start: usize,
    name: Option<Cow<'a, str>>,
    parsed: Parser<'a>,
}

impl<'a> Lines<'a> {
    /// Returns `None` if the text is one line without a name, or has an error before its first formula.
    fn read(
        text: &'a str,
        mut comments: Comments<'a>,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Error> {
        let mut cursor = Cursor::new(text);
        if comments.skip(&mut cursor, After::Nothing).is_err()
            || (!cursor.rest_text().trim_end().contains('\n') && name(&mut { cursor }).is_none())
        {
            return Ok(None);
        }
        let mut formulas = Vec::new();
        let mut errors = Vec::new();
        let mut has_names = false;
        while !cursor.rest_text().is_empty() && errors.len() < MAX_ERRORS {
            let start = cursor.at;
            let name = name(&mut cursor);
            has_names |= name.is_some();
            let mut parsed = Parser::new(cursor, comments, FormulaEnd::Line);
            let ending = parsed.parse(meter);
            comments = std::mem::replace(&mut parsed.comments, Comments::new(false));
            match ending {
                Ok(next) => {
                    formulas.push(Line { start, name, parsed });
                    cursor = next;
                }
                Err(error) if matches!(error.kind(), ErrorKind::Stopped(_)) => return Err(error),
                Err(error) => {
                    errors.push(error);
                    cursor.at = cursor.line_end();
                    // If this fails, parsing the next line fails in the same way.
                    let _ = comments.skip(&mut cursor, After::Nothing);
                }
            }
        }
        Ok(Some(Self { text, formulas, errors, has_names, comments }))
    }

    fn are_a_list(&self) -> bool {
        self.errors.is_empty() && (self.has_names || self.formulas.len() > 1)
    }

    /// The offset of the second formula.
    fn second(&self) -> Option<usize> {
        Some(self.formulas.get(1)?.start)
    }

    /// For a text that is neither a list nor a formula, the error of its first bad line, if it seems meant as a list.
    /// `lacks_operator` says that reading it as one formula failed between two lines.
    fn into_error(self, lacks_operator: bool) -> Option<Error> {
        let are_few = self.errors.len() < self.formulas.len().max(2);
        let is_meant = self.has_names || lacks_operator && are_few;
        self.errors.into_iter().next().filter(|_| is_meant)
    }

    /// The requirements, each of which names its line in messages.
    fn into_list(self, file: Option<String>, meter: &mut Meter) -> Result<Requirements, Error> {
        let Self { text, formulas, comments, .. } = self;
        let mut members = Vec::new();
        let mut line = 1;
        let mut previous_start = 0;
        let mut chains = 0;
        for Line { start, name, mut parsed } in formulas {
            line += text[previous_start..start].matches('\n').count();
            previous_start = start;
            parsed.comments.directives.clone_from(&comments.directives);
            chains += usize::from(parsed.chain.is_some());
            let unquoted_chain = parsed.chain.take_if(|_| chains > MAX_QUOTED_CHAINS);
            let mut formula = parsed.finish(file.clone(), meter)?;
            formula.file = file.as_ref().map(|file| format!("{file}:{line}"));
            if unquoted_chain.is_some() {
                formula.ambiguities.chain = Some(chain_refusal().in_file(formula.file.as_deref()));
            }
            members.push(match name {
                Some(name) => Requirement::new(&name, formula),
                None => formula.into(),
            });
        }
        let mut list = Requirements::from_iter(members);
        list.file = file;
        Ok(list)
    }
}

/// Consumes `name:`, if it is next. A name with unusual characters must be in double quotes.
fn name<'a>(cursor: &mut Cursor<'a>) -> Option<Cow<'a, str>> {
    let mut ahead = *cursor;
    let name = if ahead.rest_text().starts_with('"') {
        ahead.string().ok()??
    } else {
        let rest = ahead.rest_text();
        let is_in_name = |c: char| {
            c.is_alphanumeric()
                || unicode_normalization::char::is_combining_mark(c)
                || "_.- \t\u{a0}".contains(c)
        };
        let bare = &rest[..rest.len() - rest.trim_start_matches(is_in_name).len()];
        // The colons of Promela's `G proc:var` and of the quantifier in `forall x: a` do not follow a name.
        let is_formula =
            bare.trim_end().split_once(char::is_whitespace).is_some_and(|(first, _)| {
                ["forall", "exists"].contains(&first)
                    || !rest[bare.len()..].chars().nth(1).is_some_and(char::is_whitespace)
            });
        if is_formula {
            return None;
        }
        ahead.at += bare.len();
        bare.trim_end().into()
    };
    let after = ahead.rest_text().trim_start_matches([' ', '\t']).strip_prefix(':')?;
    if name.is_empty() {
        return None;
    }
    cursor.at = cursor.text.len() - after.len();
    Some(name)
}
