//! Propositions whose names are comparisons, such as `x > 1`.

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
    let words = name.split(|c: char| !(c.is_alphanumeric() || "_.".contains(c)));
    words.filter(|word| word.starts_with(|c: char| c.is_alphabetic() || c == '_'))
}

/// A key that is equal for all spellings of one expression: spaces are ignored, and `=` is `==`.
/// `None` if the name is a plain identifier, or not an expression.
pub(crate) fn expression_key(name: &str) -> Option<String> {
    if name.chars().all(|c| c.is_alphanumeric() || "_.".contains(c)) {
        return None;
    }
    let key = match Comparison::parse(name) {
        Some(Comparison { left, operator: "=", right, .. }) => {
            token_key(&format!("{left}=={right}"))
        }
        _ => token_key(name),
    };
    key.map(|key| key.replace(' ', ""))
}
