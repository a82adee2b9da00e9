//! What the header and the body both work on.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::automaton::Draft;
use crate::automaton::label::{Atom, Formula};
use crate::base::error::{Error, quoted};
use crate::base::limit::Limit;
use crate::base::store::Id;
use crate::format::cursor::Cursor;
use crate::format::expression::{Dialect, ExpressionParser};

pub(super) const ABORT: &str = "--ABORT--";
/// The name and the value of the header after which `\u{1b}` in a string is a character by its
/// number. HOA has no such escape, so without the header it is `u{1b}`.
pub(super) const ESCAPES: (&str, &str) = ("string-escapes", "unicode");

pub(super) struct HoaParser<'a> {
    pub(super) cursor: Cursor<'a>,
    pub(super) draft: Draft,
    pub(super) expressions: ExpressionParser,
    pub(super) aliases: FxHashMap<&'a str, Formula>,
    /// Whether the header [`ESCAPES`] has been read.
    pub(super) has_escapes: bool,
    /// The largest proposition that a label has used, and where.
    largest_atom: Option<(usize, Cursor<'a>)>,
}

pub(super) fn identifier<'a>(cursor: &mut Cursor<'a>) -> &'a str {
    let is_abort = cursor.rest().starts_with(ABORT.as_bytes());
    cursor.take_while(|byte| !is_abort && (byte.is_ascii_alphanumeric() || b"_-.".contains(&byte)))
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
            if cursor.at_number()? {
                let place = *cursor;
                let atom = cursor.number("a proposition", Limit::Propositions)?;
                if largest_atom.is_none_or(|(largest, _)| atom > largest) {
                    *largest_atom = Some((atom, place));
                }
                return Ok(Formula::atom(Atom::new(atom)));
            }
            let place = *cursor;
            match (cursor.eat("@")?, identifier(cursor)) {
                (true, name) => aliases.get(name).copied().ok_or_else(|| {
                    place
                        .error(format!("the alias {} is not defined before this use", quoted(name)))
                }),
                (false, "t") => Ok(Formula::TRUE),
                (false, "f") => Ok(Formula::FALSE),
                _ => Err(place.expected("a proposition's number, an alias, `t` or `f`")),
            }
        })
    }

    pub(super) fn check_propositions(&self, declared: usize) -> Result<(), Error> {
        match self.largest_atom {
            Some((atom, place)) if atom >= declared => Err(place.error(format!(
                "{atom} is out of range in a label: the header declares {declared} propositions or letters, numbered from 0"
            ))),
            _ => Ok(()),
        }
    }
}

/// A number below the one that `header` declared.
#[inline(always)]
pub(super) fn bounded(
    cursor: &mut Cursor,
    what: &str,
    limit: Limit,
    header: &str,
    declared: usize,
) -> Result<usize, Error> {
    cursor.peek()?;
    let place = *cursor;
    let number = cursor.number(what, limit)?;
    if number >= declared {
        return Err(place.error(format!(
            "{number} is out of range for {what}: `{header}` declares {declared}, numbered from 0"
        )));
    }
    Ok(number)
}
