//! The words that are operators of LTL, or begin with one.

use crate::formula::syntax::Connective;
use crate::formula::{OPERATOR_LETTERS, is_letter_and_digits};

/// The infix operators that Spot allows directly before a name, as in `a Ub`.
pub(super) const INFIX_LETTERS: [char; 5] = ['U', 'R', 'W', 'M', 'V'];
pub(super) const INFIX_WORDS: [&str; 6] = ["U", "R", "W", "M", "V", "xor"];
/// These are operators only where an operator is expected, and are never joined to a name.
pub(super) const PAST_INFIXES: [(&str, Connective); 2] =
    [("S", Connective::Since), ("T", Connective::Triggered)];
/// These are operators only before an operand, and are never joined to a name.
pub(super) const PAST_LETTERS: [char; 4] = ['Y', 'Z', 'O', 'H'];

/// Whether Spot takes the first letter of this word for an operator.
pub(super) fn begins_with_operator(word: &str) -> bool {
    let is_prefix = |byte: &u8| OPERATOR_LETTERS.contains(&char::from(*byte));
    let ends_in = |infix: &&str| {
        word.strip_suffix(infix).is_some_and(|head| head.as_bytes().iter().rev().all(is_prefix))
    };
    let is_like_false =
        word.get(.."false".len()).is_some_and(|head| head.eq_ignore_ascii_case("false"));
    word.as_bytes().first().is_some_and(is_prefix)
        && !is_like_false
        && !word[1..].starts_with(|c: char| c.is_ascii_digit())
        && !INFIX_WORDS.iter().any(ends_in)
}

/// Whether the word could be a run of prefix operators, such as `GF` or `H`.
pub(super) fn is_operator_word(word: &str) -> bool {
    !word.is_empty()
        && word.chars().all(|c| OPERATOR_LETTERS.contains(&c) || PAST_LETTERS.contains(&c))
}

pub(super) fn is_infix_word(word: &str) -> bool {
    INFIX_WORDS.contains(&word) || PAST_INFIXES.iter().any(|&(infix, _)| infix == word)
}

/// Whether Spot would read the word as an infix operator and its operand, and a reader might too, as with `Ub`.
pub(super) fn is_joined_infix(word: &str) -> bool {
    let operand = word.strip_prefix(INFIX_LETTERS);
    operand
        .is_some_and(|operand| is_letter_and_digits(operand.trim_start_matches(OPERATOR_LETTERS)))
}
