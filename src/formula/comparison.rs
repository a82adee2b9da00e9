//! Propositions whose names are comparisons, such as `x > 1`.

use std::borrow::Cow;
use std::cmp::Ordering::{self, Equal, Greater, Less};

use crate::automaton::promela::token_key;

/// Each operator, with the orderings of its two sides under which it holds. Longer spellings come first.
const OPERATORS: [(&str, &[Ordering]); 7] = [
    ("==", &[Equal]),
    ("!=", &[Less, Greater]),
    ("<=", &[Less, Equal]),
    (">=", &[Greater, Equal]),
    ("<", &[Less]),
    (">", &[Greater]),
    ("=", &[Equal]),
];

/// A name, split at its first comparison operator outside brackets.
pub(crate) struct Comparison<'a> {
    pub(crate) left: &'a str,
    pub(crate) operator: &'static str,
    /// The orderings of the two sides under which it holds.
    pub(crate) holds_for: &'static [Ordering],
    pub(crate) right: &'a str,
}

impl<'a> Comparison<'a> {
    pub(crate) fn parse(name: &'a str) -> Option<Self> {
        let mut depth = 0;
        let (offset, _) = name.char_indices().find(|&(offset, c)| {
            depth += i32::from("([".contains(c)) - i32::from(")]".contains(c));
            depth == 0 && ("<>=".contains(c) || name[offset..].starts_with("!="))
        })?;
        let (left, rest) = name.split_at(offset);
        let &(operator, holds_for) = OPERATORS.iter().find(|(sign, _)| rest.starts_with(sign))?;
        Some(Self { left: left.trim(), operator, holds_for, right: rest[operator.len()..].trim() })
    }
}

/// The identifiers in a name.
pub(crate) fn variables(name: &str) -> impl Iterator<Item = &str> {
    let words = name.split(|c| !is_in_identifier(c));
    words.filter(|word| word.starts_with(|c: char| c.is_alphabetic() || c == '_'))
}

/// A key that is equal for all spellings of one expression: spaces are ignored, and `=` is `==`.
/// `None` if the name is a plain identifier, or not an expression.
pub(crate) fn expression_key(name: &str) -> Option<String> {
    promela_key(name).or_else(|| arithmetic_key(name))
}

/// The [key](expression_key) of an expression of Promela.
pub(crate) fn promela_key(name: &str) -> Option<String> {
    if name.chars().all(is_in_identifier) {
        return None;
    }
    token_key(&with_double_equals(name)).map(|key| key.replace(' ', ""))
}

/// The key of a comparison or a call that has what Promela lacks, such as a fraction.
fn arithmetic_key(name: &str) -> Option<String> {
    let is_allowed =
        |c: char| is_in_identifier(c) || c.is_whitespace() || "()[],+-*/%^<>=!&|".contains(c);
    let is_expression =
        name.chars().all(is_allowed) && (Comparison::parse(name).is_some() || name.ends_with(')'));
    if !is_expression {
        return None;
    }
    let mut key = String::new();
    for piece in with_double_equals(name).split_whitespace() {
        // The blanks of `a mod b` must stay.
        if key.ends_with(is_in_identifier) && piece.starts_with(is_in_identifier) {
            key.push(' ');
        }
        key += piece;
    }
    Some(key)
}

fn with_double_equals(name: &str) -> Cow<'_, str> {
    match Comparison::parse(name) {
        Some(Comparison { left, operator: "=", right, .. }) => format!("{left}=={right}").into(),
        _ => name.into(),
    }
}

fn is_in_identifier(c: char) -> bool {
    c.is_alphanumeric() || "_.".contains(c)
}
