//! The name and the values of a header that the grammar leaves open.

use std::borrow::Cow;

use super::parser::{HoaParser, identifier};
use crate::base::error::Error;
use crate::format::cursor::Cursor;

pub(super) enum Value<'a> {
    Number(usize),
    Identifier(&'a str),
    Text(Cow<'a, str>),
    /// A `!`, which version 1.1 puts before a property.
    Not,
    /// What we skip but other tools refuse, such as the `@` of an alias, or `1.5`.
    Irregular,
}

/// A header's name and its colon, if that is next.
pub(super) fn key<'a>(cursor: &mut Cursor<'a>) -> Option<&'a str> {
    let mut ahead = *cursor;
    let name = identifier(&mut ahead);
    (is_identifier(name) && ahead.rest().starts_with(b":")).then(|| {
        cursor.at = ahead.at + 1;
        name
    })
}

fn is_identifier(token: &str) -> bool {
    token.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
}

/// The next value of the current header, if it has another.
pub(super) fn value<'a>(parser: &mut HoaParser<'a>) -> Result<Option<Value<'a>>, Error> {
    if let Some(text) = parser.string()? {
        return Ok(Some(Value::Text(text)));
    } else if parser.cursor.eat("!")? {
        return Ok(Some(Value::Not));
    } else if parser.cursor.eat("@")? {
        return Ok(Some(Value::Irregular));
    }
    let mut ahead = parser.cursor;
    let token = identifier(&mut ahead);
    let is_key = is_identifier(token) && ahead.rest().starts_with(b":");
    if token.is_empty() || token.starts_with("--") || is_key {
        return Ok(None);
    }
    parser.cursor = ahead;
    let is_regular = token == "0" || !token.starts_with(['0', '-']);
    Ok(Some(match token.parse::<i32>() {
        Ok(number) if is_regular => Value::Number(number as usize),
        _ if is_identifier(token) => Value::Identifier(token),
        _ => Value::Irregular,
    }))
}

pub(super) fn skip_values(parser: &mut HoaParser) -> Result<(), Error> {
    while value(parser)?.is_some() {}
    Ok(())
}
