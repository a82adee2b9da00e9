//! A list with a formula on each line. A line may begin with a bullet or a number, and with a name.

use std::borrow::Cow;
use std::sync::Arc;

use super::comments::{After, Comments};
use super::declarations::extracted;
use super::lexer::{FormulaEnd, TITLE_HINT, begins_operand};
use super::list::List;
use super::parser::{Parser, chain_refusal};
use super::prose::{as_typed, is_prose};
use super::words::{is_joined_infix, is_operator_word};
use crate::base::budget::Meter;
use crate::base::error::{Error, ErrorKind, quoted};
use crate::format::Cursor;
use crate::formula::{Requirement, Requirements};

/// The bullets of word processors. The last one is that of Word's font Symbol.
const BULLETS: [&str; 6] = ["•", "◦", "▪", "‣", "●", "\u{f0b7}"];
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
            || (!cursor.rest_text().trim_end().contains('\n') && label(&mut { cursor }).is_none())
        {
            return Ok(None);
        }
        let mut formulas = Vec::new();
        let mut errors = Vec::new();
        let mut has_names = false;
        while !cursor.rest_text().is_empty() && errors.len() < MAX_ERRORS {
            let start = cursor.at;
            let name = label(&mut cursor);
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

    /// The location of a name such as `H` that ends a line, and would be an operator if the formula went on.
    pub(super) fn possible_operator(&self) -> Option<Cursor<'a>> {
        let (_, earlier) = self.formulas.split_last()?;
        earlier.iter().find_map(|line| line.parsed.lexer.possible_operator())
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
        declarations: &Arc<[String]>,
        meter: &mut Meter,
    ) -> Result<List, Error> {
        self.refuse_title()?;
        self.refuse_operator_as_name()?;
        let Self { text, formulas, comments, .. } = self;
        let second = formulas.get(1).map(|line| line.start);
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
            formula.declarations = Arc::clone(declarations);
            formula.file = file.as_ref().map(|file| format!("{file}:{line}"));
            if unquoted_chain.is_some() {
                formula.ambiguities.chain = Some(chain_refusal().in_file(formula.file.as_deref()));
            }
            members.push(match name {
                Some(name) => Requirement::new(&name, formula),
                None => formula.into(),
            });
        }
        Ok(List { requirements: Requirements::from_iter(members), second })
    }

    /// Refuses a first line such as `Requirements` above named formulas, although it is a formula too.
    fn refuse_title(&self) -> Result<(), Error> {
        let [Line { start, name: None, .. }, others @ ..] = &self.formulas[..] else {
            return Ok(());
        };
        let first = Cursor { text: self.text, at: *start };
        let (line, rest) = (&self.text[*start..first.line_end()], &self.text[first.line_end()..]);
        let is_title = first.bare_word().starts_with(char::is_uppercase)
            && is_prose(line)
            && others.iter().all(|other| other.name.is_some())
            && !rest.contains(first.bare_word());
        if !is_title {
            return Ok(());
        }
        let hint = format!("{TITLE_HINT}; if it is a requirement, give it a name");
        Err(first.error("this line could be a title or a formula").hint(hint))
    }

    /// Refuses `G<TAB>a` among lines in which a tab follows the name.
    fn refuse_operator_as_name(&self) -> Result<(), Error> {
        let starts = self.formulas.iter().map(|line| Cursor { text: self.text, at: line.start });
        let is_before_tab =
            |start: &Cursor| start.rest_text()[start.bare_word().len()..].starts_with('\t');
        let has_columns = starts.clone().any(|start| name_before_tab(&mut { start }).is_some());
        let mut operators =
            starts.filter(|start| is_operator_word(start.bare_word())).filter(is_before_tab);
        match operators.next().filter(|_| has_columns) {
            None => Ok(()),
            Some(start) => Err(start
                .error(format!(
                    "{} could be an operator or the formula's name",
                    quoted(start.bare_word())
                ))
                .hint("put a colon after a name, or a blank after an operator")),
        }
    }
}

/// Whether a text that begins in this way is meant as a list with names, whatever errors it has.
pub(in crate::format) fn begins_named_list(text: &str, meter: &mut Meter) -> Result<bool, Error> {
    let typed = as_typed(text);
    let Ok((typed, _)) = extracted(&typed, meter) else { return Ok(false) };
    let lines = Lines::read(&typed, Comments::new(false), meter)?;
    Ok(lines.is_some_and(|lines| lines.has_names && lines.errors.len() < lines.formulas.len()))
}

/// Consumes what stands before a line's formula, and returns the name that this gives it.
fn label<'a>(cursor: &mut Cursor<'a>) -> Option<Cow<'a, str>> {
    let skip_blanks =
        |cursor: &mut Cursor| _ = cursor.take_while(|byte| byte == b' ' || byte == b'\t');
    if cursor.eat_any(&BULLETS) {
        skip_blanks(cursor);
    }
    let number = number(cursor).inspect(|_| skip_blanks(cursor));
    name_before_colon(cursor).or_else(|| name_before_tab(cursor).or(number).map(Cow::from))
}

/// Consumes a numbering such as `1.`, `2)` or `3.1.`, if it is next, and returns it without its last sign.
fn number<'a>(cursor: &mut Cursor<'a>) -> Option<&'a str> {
    let mut ahead = *cursor;
    let digits = ahead.take_while(|byte| byte.is_ascii_digit() || byte == b'.');
    let number = digits.strip_suffix('.').or_else(|| ahead.eat_any(&[")"]).then_some(digits))?;
    // The line `1) & b` may continue a formula.
    let is_numbering = number.starts_with(|c: char| c.is_ascii_digit())
        && ahead.rest_text().starts_with([' ', '\t', '\u{a0}'])
        && ahead.token_start().is_ok_and(begins_operand);
    if !is_numbering {
        return None;
    }
    *cursor = ahead;
    Some(number)
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || unicode_normalization::char::is_combining_mark(c) || "_.-".contains(c)
}

/// Consumes a name and the tab after it, if an operand follows. No formula begins in that way, since the name is
/// not an operator.
fn name_before_tab<'a>(cursor: &mut Cursor<'a>) -> Option<&'a str> {
    let rest = cursor.rest_text();
    let after = rest.trim_start_matches(|c| is_in_name(c) || c == ' ');
    let name = rest[..rest.len() - after.len()].trim_end();
    let formula = after.strip_prefix('\t')?.trim_start_matches([' ', '\t']);
    let formula = Cursor { at: cursor.text.len() - formula.len(), ..*cursor };
    let is_name = !name.is_empty()
        && is_prose(name)
        && begins_operand(formula)
        && !is_joined_infix(formula.bare_word());
    if !is_name {
        return None;
    }
    *cursor = formula;
    Some(name)
}

/// Consumes `name:`, if it is next. A name with unusual characters must be in double quotes.
fn name_before_colon<'a>(cursor: &mut Cursor<'a>) -> Option<Cow<'a, str>> {
    let mut ahead = *cursor;
    let name = if ahead.rest_text().starts_with('"') {
        ahead.string().ok()??
    } else {
        let rest = ahead.rest_text();
        let is_in_name = |c: char| is_in_name(c) || " \t\u{a0}".contains(c);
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
