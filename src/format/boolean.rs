//! Boolean formulas over named propositions, in all of Spot's spellings. LTL shares their names and operators.

use std::borrow::Cow;

use unicode_normalization::char::is_combining_mark;

use super::cursor::{Cursor, is_blank};
use crate::automaton::label::{Atom, Formula, Formulas};
use crate::base::error::Error;
use crate::base::limit::Limit;
use crate::base::precedence::{Grouping, Stacks};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum BooleanOperator {
    And,
    Or,
    Xor,
    Implies,
    Equivalent,
}

pub(super) const NEGATIONS: [&str; 3] = ["!", "~", "¬"];
/// Where one spelling is a prefix of another, the longer comes first.
const INFIXES: [(&[&str], BooleanOperator); 5] = [
    (&["&&", "&", "/\\", "*", "∧", "∩"], BooleanOperator::And),
    (&["||", "|", "\\/", "+", "∨", "∪"], BooleanOperator::Or),
    (&["^", "⊕"], BooleanOperator::Xor),
    (&["->", "-->", "=>", "→", "⟶", "⇒", "⟹"], BooleanOperator::Implies),
    (&["<->", "<-->", "<=>", "↔", "⇔"], BooleanOperator::Equivalent),
];
/// The combining macron and overline, which negate the name before them.
const OVERLINES: [char; 2] = ['\u{304}', '\u{305}'];
/// Editors may put this after `◻` or `↔`, to have it drawn as an emoji.
const VARIATION_SELECTOR: char = '\u{fe0f}';

impl BooleanOperator {
    /// Higher binds tighter.
    pub(super) fn precedence(self) -> u8 {
        match self {
            Self::Implies | Self::Equivalent => 0,
            Self::Or => 1,
            Self::Xor => 2,
            Self::And => 3,
        }
    }

    /// `Implies` and `Equivalent` take two operands, and the others any number from two.
    pub(super) fn apply(self, operands: &[Formula], formulas: &mut Formulas) -> Formula {
        let mut xor = |left: Formula, &right: &Formula| {
            let cases = [formulas.and(&[left, !right]), formulas.and(&[!left, right])];
            formulas.or(&cases)
        };
        match self {
            Self::Xor => operands[1..].iter().fold(operands[0], xor),
            Self::Equivalent => !xor(operands[0], &operands[1]),
            Self::Implies => formulas.or(&[!operands[0], operands[1]]),
            Self::And => formulas.and(operands),
            Self::Or => formulas.or(operands),
        }
    }
}

enum Operator {
    Parentheses { is_negated: bool },
    Infix(BooleanOperator),
}

/// Reads the longest formula at the cursor. `atom` resolves each name.
pub(crate) fn read_boolean<'a>(
    cursor: &mut Cursor<'a>,
    formulas: &mut Formulas,
    is_declared: impl Fn(&str) -> bool,
    mut atom: impl FnMut(Cow<'a, str>) -> Result<Atom, Error>,
) -> Result<Formula, Error> {
    let mut stacks = Stacks::new();
    let mut apply = |operator, operands: &[Formula]| match operator {
        Operator::Parentheses { is_negated } => Ok::<_, Error>(operands[0].negated_if(is_negated)),
        Operator::Infix(infix) => Ok(infix.apply(operands, formulas)),
    };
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
            stacks.open(Operator::Parentheses { is_negated: std::mem::take(&mut is_negated) }, 0);
            continue;
        } else {
            return Err(location.expected("a proposition"));
        };
        stacks.operands.push(operand.negated_if(std::mem::take(&mut is_negated)));
        loop {
            cursor.peek()?;
            if let Some(infix) = cursor.boolean_operator() {
                let grouping = match infix {
                    BooleanOperator::Implies | BooleanOperator::Equivalent => Grouping::Right,
                    _ => Grouping::Flat,
                };
                stacks.infix(Operator::Infix(infix), infix.precedence(), grouping, &mut apply)?;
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
    if let Some(name) = cursor.proposition_string()? {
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

    pub(super) fn boolean_operator(&mut self) -> Option<BooleanOperator> {
        if self.rest_text().starts_with("xor") && self.bare_word() == "xor" {
            self.at += "xor".len();
            return Some(BooleanOperator::Xor);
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
