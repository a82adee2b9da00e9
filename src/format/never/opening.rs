//! Tells a never claim from the other formats.

use crate::automaton::promela::tokens::{Scanner, Token};
use crate::format::cursor::Cursor;

/// Whether a never claim starts here, after any comments and preprocessor lines.
pub(in crate::format) fn begins(cursor: Cursor) -> bool {
    let mut scanner = Scanner::new(cursor.text, cursor.at);
    first_of_program(&mut scanner).is_some_and(|first| first.text == "never")
        && opens_body(scanner, cursor.text)
}

/// The next token that is not on a preprocessor line.
fn first_of_program<'a>(scanner: &mut Scanner<'a>) -> Option<Token<'a>> {
    loop {
        let token = scanner.next_token().ok()??;
        if token.text != "#" {
            return Some(token);
        }
        while scanner.next_in_line().ok()?.is_some() {}
    }
}

/// Whether an optional name and `{` are next, and not a `.ba` transition such as `{a},p->q`.
fn opens_body(mut scanner: Scanner, text: &str) -> bool {
    let mut tokens = std::iter::from_fn(|| scanner.next_token().ok()?).peekable();
    tokens.next_if(Token::is_name);
    tokens.next().is_some_and(|brace| {
        let line = text[brace.offset..].lines().next().unwrap_or("");
        let is_letter = line.split_once('}').is_some_and(|(_, rest)| rest.starts_with(','));
        brace.text == "{" && !is_letter
    })
}
