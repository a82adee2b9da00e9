//! Tells the titles and headings of a list from its formulas, and undoes what word processors do to a formula.

use std::borrow::Cow;

use super::words::{is_infix_word, is_joined_infix, is_operator_word};
use crate::formula::{OPERATOR_LETTERS, is_letter_and_digits};

/// Every Boolean operator and comparison that prose seldom has contains one of these.
const SIGNS: &str = "&|!~<>=[]¬∧∨∩∪⊕→⟶⇒⟹↔⇔□⬜◻◇⋄♢○◯Ⓧ";
const OPENING_QUOTES: [char; 3] = ['“', '”', '„'];
const SOFT_HYPHEN: char = '\u{ad}';

/// Whether the text has no operator.
pub(super) fn is_prose(text: &str) -> bool {
    let is_operator = |word: &str| {
        let operand = word.trim_start_matches(OPERATOR_LETTERS);
        let is_joined_prefix = operand.len() < word.len() && is_letter_and_digits(operand);
        is_operator_word(word) || is_infix_word(word) || is_joined_infix(word) || is_joined_prefix
    };
    // The `H` of `REQ-H-1` is no word of its own.
    let mut words = text.split(|c: char| !c.is_alphanumeric() && !"_.-".contains(c));
    !text.contains(|c| SIGNS.contains(c)) && !words.any(is_operator)
}

/// The text with the quotes, dashes and signs that its author typed. A quoted name stays as it is.
pub(super) fn as_typed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }
    let mut typed = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let mut characters = line.chars();
        while let Some(c) = characters.next() {
            let rest = characters.as_str();
            match c {
                _ if c == '"' || OPENING_QUOTES.contains(&c) => {
                    // Without a closing quote, the reader will refuse the line, unless this is in a comment.
                    let (name, after) = quoted_name(c, rest).unwrap_or((rest, ""));
                    typed.extend(["\"", name, if name.len() < rest.len() { "\"" } else { "" }]);
                    characters = after.chars();
                }
                // Elsewhere, a soft hyphen is a hyphen that was copied from a PDF file.
                SOFT_HYPHEN
                    if typed.ends_with(char::is_alphabetic)
                        && rest.starts_with(char::is_alphabetic) => {}
                SOFT_HYPHEN | '‐' | '‑' | '‒' | '–' | '—' | '−' => typed.push('-'),
                '≤' => typed += "<=",
                '≥' => typed += ">=",
                '≠' => typed += "!=",
                _ => typed.push(c),
            }
        }
    }
    typed.into()
}

/// Splits the text after an `opening` quote at its closing quote. Only a straight quote closes a straight one.
fn quoted_name(opening: char, text: &str) -> Option<(&str, &str)> {
    let mut is_escaped = false;
    text.split_once(|c: char| {
        let closes = !is_escaped && (c == '"' || opening != '"' && OPENING_QUOTES.contains(&c));
        is_escaped = !is_escaped && c == '\\';
        closes
    })
}
