//! The Hanoi Omega-Automata format, versions 1 and 1.1.
//!
//! The reader is our own because no crate reads the whole grammar: aliases, implicit labels and
//! labels on states all occur in real files.

mod body;
mod header;
mod letters;
mod spellings;
mod write;

pub(crate) use write::condition_text;

use rustc_hash::FxHashMap;

use super::cursor::Cursor;
use super::expression::{Dialect, ExpressionParser};
use crate::automaton::{Automaton, Draft};
use crate::budget::Meter;
use crate::error::{Error, ErrorKind, quoted};
use crate::label::{Atom, Formula};
use crate::limit::Limit;
use crate::store::Id;

const ABORT: &str = "--ABORT--";
const MOST_WARNINGS: usize = 5;

/// What the header and the body both work on.
struct Parser<'a> {
    cursor: Cursor<'a>,
    draft: Draft,
    expressions: ExpressionParser,
    aliases: FxHashMap<&'a str, Formula>,
    /// The largest proposition that a label has used, and where.
    largest_atom: Option<(usize, Cursor<'a>)>,
    warnings: Vec<Error>,
}

/// Reads one automaton, or `None` if it is aborted.
pub(super) fn read(cursor: &mut Cursor, meter: &mut Meter) -> Result<Option<Automaton>, Error> {
    while cursor.eat("VAR_MAP:")? {
        cursor.take_while(|byte| byte != b'\n');
    }
    let mut parser = Parser {
        cursor: *cursor,
        draft: Draft::new(),
        expressions: ExpressionParser::default(),
        aliases: FxHashMap::default(),
        largest_atom: None,
        warnings: Vec::new(),
    };
    let header = header::read(&mut parser, meter)
        .and_then(|header| body::read(&mut parser, &header, meter).map(|()| header));
    *cursor = parser.cursor;
    let header = match header {
        Ok(header) => header,
        // `--ABORT--` may stand in place of any token, so it shows as a syntax error there.
        Err(error) if error.kind() == ErrorKind::Invalid && cursor.eat(ABORT).unwrap_or(false) => {
            return Ok(None);
        }
        Err(error) => return Err(error),
    };
    let mut automaton = parser.draft.finish(header.alphabet, header.acceptance);
    if automaton.has_named_letters() {
        letters::spell_out(&mut automaton, meter)?;
    }
    automaton.name = header.name;
    automaton.warnings = parser.warnings.into_iter().map(Error::into_warning).collect();
    if let Some(message) = automaton.alternation_refusal(meter)? {
        return Err(header.acceptance_place.locate(Error::new(ErrorKind::Unsupported, message)));
    }
    Ok(Some(automaton))
}

fn identifier<'a>(cursor: &mut Cursor<'a>) -> &'a str {
    let is_abort = cursor.rest().starts_with(ABORT.as_bytes());
    cursor.take_while(|byte| !is_abort && (byte.is_ascii_alphanumeric() || b"_-.".contains(&byte)))
}

impl Parser<'_> {
    fn warn(&mut self, place: Cursor, message: String) {
        if self.warnings.len() < MOST_WARNINGS {
            self.warnings.push(place.error(message));
        }
    }

    fn label_expression(&mut self) -> Result<Formula, Error> {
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

    fn check_propositions(&self, declared: usize) -> Result<(), Error> {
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
fn bounded(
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
