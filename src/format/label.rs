//! Writes Boolean formulas in infix notation, and names in Spot's syntax: `a & (!b | "x > 0")`.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::cursor::{in_quotes, is_blank, needs_escape};
use crate::automaton::label::{
    Alphabet, AlphabetKind, Atom, Formula, Formulas, Gate, Legend, LetterCodes, Node,
};
use crate::formula::OPERATOR_LETTERS;

/// The words that Spot's scanner reads as operators, although they are spelt like propositions.
const OPERATORS: [&str; 7] = ["U", "V", "W", "M", "R", "xor", "first_match"];

/// Whether a name can be written without quotes.
fn is_plain(name: &str, alphabet: &Alphabet) -> bool {
    if alphabet.kind == AlphabetKind::NamedLetters {
        // Without quotes, a file with a `letters:` header would read such a letter as one of its bits.
        let is_ambiguous = alphabet.legend == Legend::Decoded && LetterCodes::looks_like_bits(name);
        let needs_quotes = |c| ends_letter_name(c) || needs_escape(c);
        let is_plain = !name.is_empty() && !name.starts_with("/*") && !name.contains(needs_quotes);
        return is_plain && !is_ambiguous;
    }
    let is_keyword = OPERATORS.contains(&name)
        || ["true", "false"].iter().any(|word| name.eq_ignore_ascii_case(word));
    name.chars().all(|c| c.is_ascii_alphanumeric() || "_.".contains(c))
        && name.starts_with(|first: char| {
            !first.is_ascii_digit() && !OPERATOR_LETTERS.contains(&first)
        })
        && !is_keyword
}

pub(super) fn ends_letter_name(c: char) -> bool {
    is_blank(c) || ";{}\"".contains(c)
}

/// The atom's name as it is written in a word or a formula.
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
    if name.split(['"', '\\']).any(misleads_spot) {
        return in_quotes(name).replace("/*", "/\\*").replace(' ', "\\ ").into();
    }
    in_quotes(name).into()
}

/// The text of a label. If it is longer than `max_length` bytes, the error holds its beginning.
pub(crate) fn label_text(
    formulas: &Formulas,
    label: Formula,
    alphabet: &Alphabet,
    max_length: usize,
) -> Result<String, String> {
    if label == Formula::TRUE || label == Formula::FALSE {
        return Ok((label == Formula::TRUE).to_string());
    }
    let name = |atom| name_text(atom, alphabet).into_owned();
    let text = infix_text(formulas, label, &name, &FxHashMap::default(), max_length);
    if text.len() <= max_length { Ok(text) } else { Err(text) }
}

enum Piece {
    Text(&'static str),
    Formula { formula: Formula, in_conjunction: bool },
}

/// The text of `root`, with negations pushed down to the atoms. A gate in `aliases` is written as its alias. Writing
/// stops as soon as the text is longer than `max_length` bytes.
pub(super) fn infix_text(
    formulas: &Formulas,
    root: Formula,
    atom_text: &dyn Fn(Atom) -> String,
    aliases: &FxHashMap<Gate, String>,
    max_length: usize,
) -> String {
    let mut out = String::new();
    let mut open = vec![Piece::Formula { formula: root, in_conjunction: false }];
    while out.len() <= max_length
        && let Some(piece) = open.pop()
    {
        let (formula, in_conjunction) = match piece {
            Piece::Text(text) => {
                out.push_str(text);
                continue;
            }
            Piece::Formula { formula, in_conjunction } => (formula, in_conjunction),
        };
        let negated = formula.is_negated();
        let sign = if negated { "!" } else { "" };
        match formula.node() {
            _ if formula == Formula::TRUE => out.push('t'),
            _ if formula == Formula::FALSE => out.push('f'),
            Node::Atom(atom) => out.extend([sign, &atom_text(atom)]),
            Node::And(gate) if aliases.contains_key(&gate) => out.extend([sign, &aliases[&gate]]),
            Node::And(gate) => {
                if negated && in_conjunction {
                    out.push('(');
                    open.push(Piece::Text(")"));
                }
                for (index, operand) in formulas.operands(gate).iter().enumerate().rev() {
                    open.push(Piece::Formula {
                        formula: operand.negated_if(negated),
                        in_conjunction: !negated,
                    });
                    if index > 0 {
                        open.push(Piece::Text(if negated { " | " } else { " & " }));
                    }
                }
            }
        }
    }
    out
}
