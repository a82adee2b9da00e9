//! Tells Promela from the other formats.

use super::refusals::begins_model;
use crate::automaton::promela::tokens::{Scanner, Token};
use crate::format::cursor::Cursor;

/// The tokens of a line that are looked at, which keeps a huge line cheap.
const LONGEST_DECLARATION: usize = 1000;

/// Whether a never claim starts here, after any comments and preprocessor lines. The other parts
/// of a model count too, so that the reader can refuse them by name.
pub(in crate::format) fn begins(cursor: Cursor) -> bool {
    let mut scanner = Scanner::new(cursor.text, cursor.at);
    match first_of_program(&mut scanner).map(|first| first.text) {
        Some("never") => opens_body(scanner, cursor.text),
        Some(word) if begins_model(word) => declares(scanner) || opens_body(scanner, cursor.text),
        _ => false,
    }
}

/// As [`begins`], for a claim alone.
pub(in crate::format) fn begins_claim(cursor: Cursor) -> bool {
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
        let after = text[brace.offset..].trim_start_matches(|c| c != '}' && c != '\n');
        brace.text == "{" && !after.starts_with("},")
    })
}

/// Whether the rest of the line reads as a declaration, and not as the rest of a `.ba` state's name
/// or transition.
fn declares(mut scanner: Scanner) -> bool {
    let words = std::iter::from_fn(|| scanner.next_in_line().ok()?).map(|token| token.text);
    let line: Vec<&str> = words.take(LONGEST_DECLARATION).collect();
    !line.contains(&"->") && line.iter().any(|word| [";", "{", "proctype"].contains(word))
}
