//! Strings in which no character can act on a terminal, break a line or turn the text around.

use std::borrow::Cow;

use super::cursor::Cursor;
use crate::base::error::{Error, is_unprintable};

/// `text` in double quotes, as [`escaped_string`] reads it. An unprintable character is its number
/// in hexadecimal, as in `\u{1b}`.
pub(super) fn in_quotes(text: &str) -> String {
    let mut quoted = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => quoted.extend(['\\', c]),
            _ if is_unprintable(c) => quoted.extend(c.escape_unicode()),
            _ => quoted.push(c),
        }
    }
    quoted + "\""
}

/// A string in double quotes, if one is next. `\u{1b}` is a character by its number; any other
/// backslash takes the next character as it is.
pub(super) fn escaped_string<'a>(cursor: &mut Cursor<'a>) -> Result<Option<Cow<'a, str>>, Error> {
    string_with(cursor, unescape)
}

/// As [`escaped_string`], but `\n` is a line feed, since Spot prints one so in a proposition's name.
pub(super) fn proposition_string<'a>(
    cursor: &mut Cursor<'a>,
) -> Result<Option<Cow<'a, str>>, Error> {
    string_with(cursor, |text| text.strip_prefix('n').map(|rest| ('\n', rest)).or(unescape(text)))
}

fn string_with<'a>(
    cursor: &mut Cursor<'a>,
    unescape: fn(&str) -> Option<(char, &str)>,
) -> Result<Option<Cow<'a, str>>, Error> {
    cursor.peek()?;
    let start = cursor.at;
    let plain = cursor.string()?;
    if !cursor.text[start..cursor.at].contains('\\') {
        return Ok(plain);
    }
    let end = cursor.at - 1;
    let (mut value, mut rest) = (String::new(), &cursor.text[start + 1..end]);
    while let Some((before, after)) = rest.split_once('\\') {
        let Some((c, after)) = unescape(after) else {
            let mut place = *cursor;
            place.at = end - after.len() - 1;
            return Err(place.expected("a character's number, as in `\\u{1b}`"));
        };
        value.push_str(before);
        value.push(c);
        rest = after;
    }
    Ok(Some((value + rest).into()))
}

/// The character that the text after a backslash stands for, and the rest of the text.
fn unescape(text: &str) -> Option<(char, &str)> {
    let Some(numbered) = text.strip_prefix("u{") else {
        let mut characters = text.chars();
        return Some((characters.next()?, characters.as_str()));
    };
    let (digits, rest) = numbered.split_once('}')?;
    Some((character(digits)?, rest))
}

/// The character with this number in hexadecimal.
pub(super) fn character(digits: &str) -> Option<char> {
    char::from_u32(u32::from_str_radix(digits, 16).ok()?)
}
