//! Writes Boolean formulas over the names of propositions, in Spot's syntax: `a & (!b | "x > 0")`.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::cursor::{in_quotes, is_blank, needs_escape};
use super::expression::write_expression;
use crate::automaton::label::{
    Alphabet, AlphabetKind, Atom, Formula, Formulas, Legend, LetterCodes,
};

/// What Spot's scanner takes for an operator, though it is spelt like a proposition.
const OPERATORS: [&str; 7] = ["U", "V", "W", "M", "R", "xor", "first_match"];

fn is_plain(name: &str, alphabet: &Alphabet) -> bool {
    if alphabet.kind == AlphabetKind::NamedLetters {
        // Without quotes, the file that has the codes would read this letter as their bits.
        let is_ambiguous = alphabet.legend == Legend::Decoded && LetterCodes::looks_like_bits(name);
        let needs_quotes = |c| ends_letter_name(c) || needs_escape(c);
        return !(name.is_empty()
            || name.starts_with("/*")
            || name.contains(needs_quotes)
            || is_ambiguous);
    }
    let is_keyword = OPERATORS.contains(&name)
        || ["true", "false"].iter().any(|word| name.eq_ignore_ascii_case(word));
    name.chars().all(|c| c.is_ascii_alphanumeric() || "_.".contains(c))
        && name.starts_with(|first: char| !first.is_ascii_digit() && !"FGX".contains(first))
        && !is_keyword
}

pub(super) fn ends_letter_name(c: char) -> bool {
    is_blank(c) || ";{}\"".contains(c)
}

/// The atom's name as it stands in a word.
pub(crate) fn name_text(atom: Atom, alphabet: &Alphabet) -> Cow<'_, str> {
    let name = &alphabet.names[atom];
    if is_plain(name, alphabet) {
        return name.into();
    }
    // Between quotes and escapes, Spot's scanner takes a lone `/*` for a comment, and drops lone spaces.
    let misleads_spot = |piece: &str| match piece.trim_start_matches(' ') {
        "" => !piece.is_empty() && alphabet.kind == AlphabetKind::Propositions,
        _ => piece.starts_with("/*") && piece.trim_end_matches('*') == "/",
    };
    match name.split(['"', '\\']).any(misleads_spot) {
        true => in_quotes(name).replace("/*", "/\\*").replace(' ', "\\ ").into(),
        false => in_quotes(name).into(),
    }
}

/// The text of a label. One of more than `cap` bytes is an error, which holds its beginning.
pub(crate) fn label_text(
    formulas: &Formulas,
    label: Formula,
    alphabet: &Alphabet,
    cap: usize,
) -> Result<String, String> {
    if label == Formula::TRUE || label == Formula::FALSE {
        return Ok((label == Formula::TRUE).to_string());
    }
    let (mut text, name) = (String::new(), |atom| name_text(atom, alphabet).into_owned());
    match write_expression(&mut text, formulas, label, &name, &FxHashMap::default(), cap) {
        Ok(()) => Ok(text),
        Err(_) => Err(text),
    }
}
