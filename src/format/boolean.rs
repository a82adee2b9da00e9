//! Reads and writes Boolean formulas over named propositions, such as `a & (!b | "x > 0")`. All of Spot's spellings
//! are read, and LTL shares their names and operators.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use unicode_normalization::char::is_combining_mark;

use super::cursor::{Cursor, in_quotes, is_blank, needs_escape, unescape};
use crate::automaton::label::{
    Alphabet, AlphabetKind, Atom, Formula, Formulas, Gate, Legend, LetterCodes, Node,
};
use crate::base::error::Error;
use crate::base::limit::Limit;
use crate::base::precedence::{Grouping, Stacks};
use crate::base::store::Id;
use crate::formula::OPERATOR_LETTERS;
use crate::formula::syntax::Connective;

pub(super) const NEGATIONS: [&str; 3] = ["!", "~", "¬"];
/// Where one spelling is a prefix of another, the longer comes first.
const INFIXES: [(&[&str], Connective); 5] = [
    (&["&&", "&", "/\\", "*", "∧", "∩"], Connective::And),
    (&["||", "|", "\\/", "+", "∨", "∪"], Connective::Or),
    (&["^", "⊕"], Connective::Xor),
    (&["->", "-->", "=>", "→", "⟶", "⇒", "⟹"], Connective::Implies),
    (&["<->", "<-->", "<=>", "↔", "⇔"], Connective::Equivalent),
];
/// The combining macron and overline, which negate the name before them.
const OVERLINES: [char; 2] = ['\u{304}', '\u{305}'];
/// Editors may put this after `◻` or `↔`, to have it drawn as an emoji.
const VARIATION_SELECTOR: char = '\u{fe0f}';

/// Higher binds tighter.
pub(super) fn precedence(connective: Connective) -> u8 {
    use Connective::{And, Equivalent, Implies, Or, Release, StrongRelease, Until, WeakUntil, Xor};
    match connective {
        Implies | Equivalent => 0,
        Or => 1,
        Xor => 2,
        And => 3,
        Until | WeakUntil | Release | StrongRelease | Connective::Since | Connective::Triggered => {
            4
        }
        _ => 5,
    }
}

/// Applies a Boolean connective. `And`, `Or` and `Xor` take any positive number of operands.
pub(super) fn apply(
    connective: Connective,
    operands: &[Formula],
    formulas: &mut Formulas,
) -> Formula {
    let mut xor = |left: Formula, &right: &Formula| {
        let cases = [formulas.and(&[left, !right]), formulas.and(&[!left, right])];
        formulas.or(&cases)
    };
    match connective {
        Connective::Not => !operands[0],
        Connective::Xor => operands[1..].iter().fold(operands[0], xor),
        Connective::Equivalent => !xor(operands[0], &operands[1]),
        Connective::Implies => formulas.or(&[!operands[0], operands[1]]),
        Connective::And => formulas.and(operands),
        Connective::Or => formulas.or(operands),
        _ => unreachable!("a Boolean formula has no temporal operator"),
    }
}

/// Reads the longest formula at the cursor. `atom` resolves each name.
pub(crate) fn read_boolean<'a>(
    cursor: &mut Cursor<'a>,
    formulas: &mut Formulas,
    is_declared: impl Fn(&str) -> bool,
    mut atom: impl FnMut(Cow<'a, str>) -> Result<Atom, Error>,
) -> Result<Formula, Error> {
    let mut stacks = Stacks::new();
    let mut apply =
        |connective, operands: &[Formula]| Ok::<_, Error>(apply(connective, operands, formulas));
    let mut is_negated = false;
    loop {
        let location = cursor.token_start()?;
        location.check_limit(Limit::Nesting, stacks.depth())?;
        let operand = if let Some(name) = name(cursor, &is_declared)? {
            let atom = atom(name).map_err(|error| location.locate(error))?;
            Formula::atom(atom).negated_if(!cursor.value_of_name())
        } else if let Some(value) = constant(cursor.bare_word()) {
            cursor.at += cursor.bare_word().len();
            Formula::constant(value)
        } else if cursor.eat_any(&NEGATIONS) {
            is_negated = !is_negated;
            continue;
        } else if cursor.eat("(")? {
            // Plain parentheses are a conjunction of one operand.
            let group =
                if std::mem::take(&mut is_negated) { Connective::Not } else { Connective::And };
            stacks.open(group, 0);
            continue;
        } else {
            return Err(location.expected("a proposition"));
        };
        stacks.operands.push(operand.negated_if(std::mem::take(&mut is_negated)));
        loop {
            cursor.peek()?;
            if let Some(infix) = cursor.boolean_operator() {
                let grouping = match infix {
                    Connective::Implies | Connective::Equivalent => Grouping::Right,
                    _ => Grouping::Flat,
                };
                stacks.infix(infix, precedence(infix), grouping, &mut apply)?;
                break;
            }
            stacks.reduce(0, &mut apply)?;
            if stacks.depth() == 0 {
                return Ok(stacks.operands[0]);
            }
            cursor.expect(")")?;
            stacks.close(&mut apply)?;
        }
    }
}

/// Reads a name, if one is next. A declared name needs no quotes, even if it contains a non-ASCII symbol or is spelt
/// like a constant, as `TRUE` is.
fn name<'a>(
    cursor: &mut Cursor<'a>,
    is_declared: impl Fn(&str) -> bool,
) -> Result<Option<Cow<'a, str>>, Error> {
    // Spot prints a line feed in a name as `\n`.
    let quoted = cursor.quoted_name(b'"', |text| {
        text.strip_prefix('n').map(|rest| ('\n', rest)).or(unescape(text))
    })?;
    if let Some(name) = quoted {
        return Ok(Some(name));
    }
    let word = cursor.indexed_word();
    let is_plain = !word.is_empty() && constant(word).is_none();
    // To keep reading linear, a run of non-ASCII text is scanned only from its start.
    let previous = cursor.text[..cursor.at].chars().next_back();
    let starts_run = previous.is_none_or(|c| c.is_ascii() || is_blank(c));
    let run = if starts_run { cursor.clone().name()? } else { "" };
    let must_be_declared =
        run.len() > word.len() || !(is_plain || ["", "0", "1", "true", "false"].contains(&run));
    let name =
        if must_be_declared && is_declared(run) { Some(run) } else { is_plain.then_some(word) };
    cursor.at += name.map_or(0, str::len);
    Ok(name.map(Cow::Borrowed))
}

fn is_in_name(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphanumeric() || c == '_' || c == '.';
    }
    // These are all the symbols that Unicode also calls alphabetic, such as `Ⓧ`.
    let is_enclosed_letter = matches!(c, '\u{24b6}'..='\u{24e9}' | '\u{1f130}'..='\u{1f189}');
    (c.is_alphanumeric() && !is_enclosed_letter)
        || (is_combining_mark(c) && !OVERLINES.contains(&c))
}

/// The value of `true`, `false`, `1` or `0`, in any case.
pub(super) fn constant(word: &str) -> Option<bool> {
    let is = |name: &str, digit: &str| word == digit || word.eq_ignore_ascii_case(name);
    is("true", "1").then_some(true).or(is("false", "0").then_some(false))
}

/// Spot's tokens. Unlike the cursor's other methods, these do not skip blanks first.
impl<'a> Cursor<'a> {
    /// The next letters of any script, digits, `_` and `.`, without consuming them.
    pub(super) fn bare_word(&self) -> &'a str {
        let rest = self.rest_text();
        let end = rest.find(|c| !is_in_name(c)).unwrap_or(rest.len());
        if rest.starts_with(|c: char| !c.is_ascii() && is_combining_mark(c)) {
            ""
        } else {
            &rest[..end]
        }
    }

    /// As [`Self::bare_word`], with the numeric indices that follow, as in `grant[0]` and `port[1].busy`.
    pub(super) fn indexed_word(&self) -> &'a str {
        let mut end = Self { at: self.at + self.bare_word().len(), ..*self };
        while let Some(inside) = end.rest_text().strip_prefix('[').filter(|_| end.at > self.at)
            && let after = inside.trim_start_matches(|c: char| c.is_ascii_digit())
            && after.len() < inside.len()
            && after.starts_with(']')
        {
            end.at = end.text.len() - after.len() + 1;
            if end.rest_text().starts_with('.') {
                end.at += end.bare_word().len();
            }
        }
        &self.text[self.at..end.at]
    }

    /// Consumes the first of these spellings that is next.
    pub(super) fn eat_any(&mut self, spellings: &[&str]) -> bool {
        let rest = self.rest_text();
        let Some(after) = spellings.iter().find_map(|text| rest.strip_prefix(text)) else {
            return false;
        };
        self.at = self.text.len() - after.strip_prefix(VARIATION_SELECTOR).unwrap_or(after).len();
        true
    }

    pub(super) fn boolean_operator(&mut self) -> Option<Connective> {
        if self.rest_text().starts_with("xor") && self.bare_word() == "xor" {
            self.at += "xor".len();
            return Some(Connective::Xor);
        }
        INFIXES.iter().find(|(spellings, _)| self.eat_any(spellings)).map(|&(_, meaning)| meaning)
    }

    /// Consumes `=0`, `=1` or an overline after a name, and returns the value that the name must have.
    pub(super) fn value_of_name(&mut self) -> bool {
        let rest = self.rest_text().trim_start_matches([' ', '\t', '\n']);
        let negated = rest.strip_prefix("=0").or(rest.strip_prefix(OVERLINES));
        if let Some(after) = negated.or(rest.strip_prefix("=1")) {
            self.at = self.text.len() - after.len();
        }
        negated.is_none()
    }
}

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

/// A name as it is written in a formula.
pub(crate) fn quoted_name(name: &str) -> String {
    name_text(Atom::new(0), &Alphabet::propositions(vec![name.to_owned()])).into_owned()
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
