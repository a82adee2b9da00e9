//! The line that Pecan writes above its HOA: `VAR_MAP: {'x': ['__ap1', '__ap2'], 'y': ['__ap3']}`.
//!
//! Its value is a Python dictionary, as `repr` prints it.

use crate::automaton::label::{VariableMap, spelling};
use crate::base::budget::Meter;
use crate::base::error::{Error, quoted};
use crate::base::limit::Limit;
use crate::format::cursor::Cursor;
use crate::format::cursor::character;

/// The map, if one is next.
pub(super) fn read(cursor: &mut Cursor, meter: &mut Meter) -> Result<Option<VariableMap>, Error> {
    if !cursor.eat("VAR_MAP:")? {
        return Ok(None);
    }
    let (mut map, mut names) = (VariableMap::default(), 0);
    let mut name = |cursor: &mut Cursor| {
        names += 1;
        // Each variable may have a proposition to itself.
        Limit::Propositions.admit(names / 2).map_err(|limit| cursor.locate(limit))?;
        meter.tick(16)?;
        string(cursor)
    };
    let entries = list(cursor, ["{", "}"], |cursor| {
        let place = *cursor;
        let variable = name(cursor)?;
        cursor.expect(":")?;
        let mut propositions = Vec::new();
        list(cursor, ["[", "]"], |cursor| name(cursor).map(|name| propositions.push(name)))?;
        match map.0.insert(variable.clone(), propositions) {
            Some(_) => {
                Err(place.error(format!("the variable {} is given twice", quoted(&variable))))
            }
            None => Ok(()),
        }
    });
    entries.map_err(|error| error.hint("Pecan writes `VAR_MAP: {'x': ['__ap1', '__ap2']}`"))?;
    Ok(Some(map))
}

/// Items between brackets, with commas between them and perhaps one after the last.
fn list<'a>(
    cursor: &mut Cursor<'a>,
    [open, close]: [&str; 2],
    mut item: impl FnMut(&mut Cursor<'a>) -> Result<(), Error>,
) -> Result<(), Error> {
    cursor.expect(open)?;
    while !cursor.eat(close)? {
        item(cursor)?;
        if !cursor.eat(",")? {
            return cursor.expect(close);
        }
    }
    Ok(())
}

fn string(cursor: &mut Cursor) -> Result<String, Error> {
    let Some(quote @ (b'\'' | b'"')) = cursor.peek()? else {
        return Err(cursor.expected("a name in quotes"));
    };
    let (start, mut name) = (*cursor, String::new());
    cursor.at += 1;
    loop {
        name += cursor.take_while(|byte| ![quote, b'\\', b'\n'].contains(&byte));
        match cursor.rest().first() {
            Some(b'\\') => name.push(escape(cursor)?),
            Some(&byte) if byte == quote => break,
            _ => return Err(start.error("this string is never closed")),
        }
    }
    cursor.at += 1;
    start.check_encoding(&cursor.text[start.at..cursor.at])?;
    Ok(spelling(&name).into_owned())
}

/// One of the escapes that `repr` writes.
fn escape(cursor: &mut Cursor) -> Result<char, Error> {
    let numbered = |digits: usize| {
        let text = cursor.text[cursor.at + 2..].get(..digits);
        (text.and_then(character), digits)
    };
    let (c, digits) = match cursor.rest().get(1) {
        Some(&byte @ (b'\\' | b'\'' | b'"')) => (Some(byte.into()), 0),
        Some(b'n') => (Some('\n'), 0),
        Some(b'r') => (Some('\r'), 0),
        Some(b't') => (Some('\t'), 0),
        Some(b'x') => numbered(2),
        Some(b'u') => numbered(4),
        Some(b'U') => numbered(8),
        _ => (None, 0),
    };
    let c = c.ok_or_else(|| cursor.error("this escape is not one that Python prints"))?;
    cursor.at += 2 + digits;
    Ok(c)
}
