//! Lists: a formula on each line, perhaps after a name and a colon.

use std::borrow::Cow;

use super::comments::{After, Comments};
use super::parser::{FormulaEnd, Parser, chain_refusal};
use crate::base::budget::Meter;
use crate::base::error::{Error, ErrorKind};
use crate::format::Cursor;
use crate::formula::{Requirement, Requirements};

/// After this many lines that are not formulas, a text is no longer read as a list. Locating each error takes a pass
/// over the text.
const MAX_ERRORS: usize = 10;
/// For the same reason, only this many refusals of a chain of operators quote their line.
const MAX_QUOTED_CHAINS: usize = 100;

/// A text, read line by line.
pub(super) struct Lines<'a> {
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
    pub(super) fn read(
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

    pub(super) fn are_a_list(&self) -> bool {
        self.errors.is_empty() && (self.has_names || self.formulas.len() > 1)
    }

    /// The offset of the second formula.
    pub(super) fn second(&self) -> Option<usize> {
        Some(self.formulas.get(1)?.start)
    }

    /// For a text that is neither a list nor a formula, the error of its first bad line, if it seems meant as a list.
    /// `lacks_operator` says that reading it as one formula failed between two lines.
    pub(super) fn into_error(self, lacks_operator: bool) -> Option<Error> {
        let are_few = self.errors.len() < self.formulas.len().max(2);
        let is_meant = self.has_names || lacks_operator && are_few;
        self.errors.into_iter().next().filter(|_| is_meant)
    }

    /// The requirements, each of which names its line in messages.
    pub(super) fn into_list(
        self,
        file: Option<String>,
        meter: &mut Meter,
    ) -> Result<Requirements, Error> {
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
