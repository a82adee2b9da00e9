//! The lines of a formula's file that declare variables as SMV does: `VAR mode : {idle, run}; level : 0..9;`.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use crate::base::budget::Meter;
use crate::base::error::{Error, ErrorKind};
use crate::format::Cursor;
use crate::model::{declarations, is_declaration};

const KEYWORD: &str = "VAR";

/// The text with blanks in place of its declarations, and those declarations.
pub(super) fn extracted<'a>(
    text: &'a str,
    meter: &mut Meter,
) -> Result<(Cow<'a, str>, Arc<[String]>), Error> {
    if !text.contains(KEYWORD) {
        return Ok((text.into(), Arc::default()));
    }
    let mut rest = text.to_owned().into_bytes();
    let mut blank = |span: Range<usize>| {
        rest[span].iter_mut().filter(|byte| **byte != b'\n').for_each(|byte| *byte = b' ')
    };
    let mut spans = Vec::new();
    let mut cursor = Cursor::new(text);
    // The parser of formulas reports a comment that is never closed.
    while skip_comments(&mut cursor).is_ok() && !cursor.rest_text().is_empty() {
        meter.tick(16)?;
        let mut end = cursor.at + KEYWORD.len();
        if cursor.bare_word() != KEYWORD || next_declaration(text, end).is_none() {
            let line = &text[cursor.at..cursor.line_end()];
            let comment =
                line.rfind("/*").filter(|&start| start > 0 && !line[start..].contains("*/"));
            cursor.at += comment.unwrap_or(line.len());
            continue;
        }
        blank(cursor.at..end);
        let first = spans.len();
        // On a later line, a name and a colon may as well begin a requirement.
        while let Some(span) = next_declaration(text, end)
            && (spans.len() == first
                || !text[end..span.start].contains('\n')
                || is_declaration(&text[span.clone()], meter))
        {
            end = span.end;
            blank(span.clone());
            spans.push(span);
        }
        cursor.at = end;
    }
    let declarations = declarations(text, &spans, meter).map_err(|error| match error.kind() {
        ErrorKind::Invalid if error.help().is_none() => {
            error.hint("a declaration is as in `VAR level : 0..9;`; put the name of a requirement in double quotes")
        }
        _ => error,
    })?;
    Ok((String::from_utf8_lossy(&rest).into_owned().into(), declarations.into()))
}

fn skip_comments(cursor: &mut Cursor) -> Result<(), Error> {
    while cursor.peek()? == Some(b'#') || cursor.rest_text().starts_with("//") {
        cursor.at = cursor.line_end();
    }
    Ok(())
}

/// If a name and a colon come next, the text from there to the end of the line or, within braces, to the semicolon.
fn next_declaration(text: &str, offset: usize) -> Option<Range<usize>> {
    let mut cursor = Cursor { text, at: offset };
    skip_comments(&mut cursor).ok()?;
    let after = cursor
        .rest_text()
        .trim_start_matches(|c: char| c.is_alphanumeric() || "_$.-[]".contains(c));
    if after.len() == cursor.rest_text().len()
        || !after.trim_start_matches([' ', '\t']).starts_with(':')
    {
        return None;
    }
    let mut is_in_braces = false;
    let length = cursor.rest_text().find(|c| {
        is_in_braces = c == '{' || is_in_braces && c != '}';
        c == ';' || c == '\n' && !is_in_braces
    });
    Some(cursor.at..length.map_or(text.len(), |length| cursor.at + length + 1))
}
