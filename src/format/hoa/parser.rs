//! The parts of the grammar that the header and the body share: tokens, labels and the values of headers.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::automaton::Draft;
use crate::automaton::label::{Atom, Formula, Formulas};
use crate::base::error::{Error, quoted};
use crate::base::limit::Limit;
use crate::base::store::Id;
use crate::format::cursor::Cursor;

pub(super) const ABORT: &str = "--ABORT--";
/// The key and the value of the header after which `\u{1b}` in a string is the character with that number. HOA has no
/// such escape, so without the header it means `u{1b}`.
pub(super) const ESCAPES: (&str, &str) = ("string-escapes", "unicode");

pub(super) struct HoaParser<'a> {
    pub(super) cursor: Cursor<'a>,
    pub(super) draft: Draft,
    expressions: ExpressionParser,
    pub(super) aliases: FxHashMap<&'a str, Formula>,
    /// Whether the header [`ESCAPES`] has been read.
    pub(super) has_escapes: bool,
    /// The largest proposition that a label has used, with its location.
    largest_atom: Option<(usize, Cursor<'a>)>,
}

/// A value of a header whose grammar HOA leaves open.
pub(super) enum Value<'a> {
    Number(usize),
    Identifier(&'a str),
    Text(Cow<'a, str>),
    /// A token that is not written again, such as the `!` of version 1.1, the `@` of an alias, or `1.5`.
    Irregular,
}

impl<'a> HoaParser<'a> {
    pub(super) fn new(cursor: Cursor<'a>) -> Self {
        Self {
            cursor,
            draft: Draft::new(),
            expressions: ExpressionParser::default(),
            aliases: FxHashMap::default(),
            has_escapes: false,
            largest_atom: None,
        }
    }

    /// A string in double quotes, if one is next.
    #[inline(always)]
    pub(super) fn string(&mut self) -> Result<Option<Cow<'a, str>>, Error> {
        if self.has_escapes { self.cursor.escaped_string() } else { self.cursor.string() }
    }

    pub(super) fn label_expression(&mut self) -> Result<Formula, Error> {
        let Self { cursor, draft, expressions, aliases, largest_atom, .. } = self;
        expressions.parse(cursor, &mut draft.formulas, Dialect::Label, |cursor| {
            let location = *cursor;
            if cursor.at_number()? {
                let atom = cursor.number("a proposition", Limit::Propositions)?;
                if largest_atom.is_none_or(|(largest, _)| atom > largest) {
                    *largest_atom = Some((atom, location));
                }
                return Ok(Formula::atom(Atom::new(atom)));
            }
            match (cursor.eat("@")?, identifier(cursor)) {
                (true, name) if let Some(&formula) = aliases.get(name) => Ok(formula),
                (true, name) => {
                    let message =
                        format!("the alias {} is not defined before this use", quoted(name));
                    Err(location.error(message))
                }
                (false, "t") => Ok(Formula::TRUE),
                (false, "f") => Ok(Formula::FALSE),
                _ => Err(location.expected("a proposition's number, an alias, `t` or `f`")),
            }
        })
    }

    /// Checks that the labels so far use only the first `declared` propositions.
    pub(super) fn check_propositions(&self, declared: usize) -> Result<(), Error> {
        match self.largest_atom {
            Some((atom, location)) if atom >= declared => Err(location.error(format!(
                "{atom} is out of range in a label: the header declares {declared} propositions or letters, numbered from 0"
            ))),
            _ => Ok(()),
        }
    }

    /// The next value of the current header, if it has another.
    pub(super) fn value(&mut self) -> Result<Option<Value<'a>>, Error> {
        if let Some(text) = self.string()? {
            return Ok(Some(Value::Text(text)));
        } else if self.cursor.eat("!")? || self.cursor.eat("@")? {
            return Ok(Some(Value::Irregular));
        }
        let mut ahead = self.cursor;
        let token = identifier(&mut ahead);
        let is_key = is_identifier(token) && ahead.rest().starts_with(b":");
        if token.is_empty() || token.starts_with("--") || is_key {
            return Ok(None);
        }
        self.cursor = ahead;
        let is_regular = token == "0" || !token.starts_with(['0', '-']);
        Ok(Some(match token.parse::<i32>() {
            Ok(number) if is_regular => Value::Number(number as usize),
            _ if is_identifier(token) => Value::Identifier(token),
            _ => Value::Irregular,
        }))
    }

    pub(super) fn skip_values(&mut self) -> Result<(), Error> {
        while self.value()?.is_some() {}
        Ok(())
    }
}

pub(super) fn identifier<'a>(cursor: &mut Cursor<'a>) -> &'a str {
    let is_abort = cursor.rest().starts_with(ABORT.as_bytes());
    cursor.take_while(|byte| !is_abort && (byte.is_ascii_alphanumeric() || b"_-.".contains(&byte)))
}

fn is_identifier(token: &str) -> bool {
    token.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
}

/// Reads a header's name and its colon, if they are next.
pub(super) fn key<'a>(cursor: &mut Cursor<'a>) -> Option<&'a str> {
    let mut ahead = *cursor;
    let name = identifier(&mut ahead);
    if !is_identifier(name) || !ahead.rest().starts_with(b":") {
        return None;
    }
    cursor.at = ahead.at + 1;
    Some(name)
}

/// Reads a number that must be less than the count that `header` declared.
#[inline(always)]
pub(super) fn bounded(
    cursor: &mut Cursor,
    what: &str,
    limit: Limit,
    header: &str,
    declared: usize,
) -> Result<usize, Error> {
    let location = cursor.token_start()?;
    location.check_range(cursor.number(what, limit)?, what, header, declared)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    /// `!`, `&`, `|`.
    Label,
    /// `&`, `|`.
    Condition,
}

/// One level of parentheses, with the indices of the first operands of its disjunction and of its current conjunction.
struct Group {
    negated: bool,
    disjunction: usize,
    conjunction: usize,
}

/// Parses labels and acceptance conditions. A file may have millions of labels, so this parser is specialised to two
/// operators, and keeps its stacks from one expression to the next.
#[derive(Default)]
pub(super) struct ExpressionParser {
    operands: Vec<Formula>,
    outer: Vec<Group>,
}

impl ExpressionParser {
    /// Reads the longest expression at the cursor. `primary` reads one operand.
    pub(super) fn parse<'a>(
        &mut self,
        cursor: &mut Cursor<'a>,
        formulas: &mut Formulas,
        dialect: Dialect,
        mut primary: impl FnMut(&mut Cursor<'a>) -> Result<Formula, Error>,
    ) -> Result<Formula, Error> {
        let Self { operands, outer } = self;
        operands.clear();
        outer.clear();
        let mut group = Group { negated: false, disjunction: 0, conjunction: 0 };
        loop {
            // The signs of literals are unpredictable, so the first `!` is read without a branch.
            let mut negated = (cursor.peek()? == Some(b'!')) & (dialect != Dialect::Condition);
            cursor.at += usize::from(negated);
            loop {
                match cursor.peek()? {
                    Some(b'!') if dialect != Dialect::Condition => negated = !negated,
                    Some(b'(') => {
                        cursor.check_limit(Limit::Nesting, outer.len() + 1)?;
                        let start = operands.len();
                        let inner = Group {
                            negated: std::mem::take(&mut negated),
                            disjunction: start,
                            conjunction: start,
                        };
                        outer.push(std::mem::replace(&mut group, inner));
                    }
                    _ => break,
                }
                cursor.at += 1;
            }
            operands.push(primary(cursor)?.negated_if(negated));
            loop {
                let next = cursor.peek()?;
                cursor.at += usize::from(matches!(next, Some(b'&' | b'|')));
                if next == Some(b'&') {
                    break;
                }
                let conjunction = formulas.and(&operands[group.conjunction..]);
                operands.truncate(group.conjunction);
                operands.push(conjunction);
                if next == Some(b'|') {
                    group.conjunction = operands.len();
                    break;
                }
                let whole = formulas.or(&operands[group.disjunction..]).negated_if(group.negated);
                operands.truncate(group.disjunction);
                let Some(enclosing) = outer.pop() else { return Ok(whole) };
                cursor.expect(")")?;
                operands.push(whole);
                group = enclosing;
            }
        }
    }
}
