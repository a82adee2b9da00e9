//! Spot's spellings of names and of the Boolean operators, which formulas and letters share.

use super::cursor::Cursor;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum BooleanOperator {
    And,
    Or,
    Xor,
    Implies,
    Equivalent,
}

pub(crate) const NEGATIONS: [&str; 3] = ["!", "~", "¬"];
/// Of two spellings of which one begins the other, the longer is first.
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
    /// The greater binds tighter.
    pub(crate) fn precedence(self) -> u8 {
        match self {
            Self::Implies | Self::Equivalent => 0,
            Self::Or => 1,
            Self::Xor => 2,
            Self::And => 3,
        }
    }
}

fn is_mark(c: char) -> bool {
    unicode_normalization::char::is_combining_mark(c)
}

fn is_in_name(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphanumeric() || c == '_' || c == '.';
    }
    // These are all the symbols that Unicode also calls alphabetic, such as `Ⓧ`.
    let is_enclosed_letter = matches!(c, '\u{24b6}'..='\u{24e9}' | '\u{1f130}'..='\u{1f189}');
    (c.is_alphanumeric() && !is_enclosed_letter) || (is_mark(c) && !OVERLINES.contains(&c))
}

/// The value of `true`, `false`, `1` or `0`, in any case.
pub(crate) fn constant(word: &str) -> Option<bool> {
    let is = |name: &str, digit: &str| word == digit || word.eq_ignore_ascii_case(name);
    is("true", "1").then_some(true).or(is("false", "0").then_some(false))
}

/// None of these skips blanks first.
impl<'a> Cursor<'a> {
    /// The letters of any script, digits, `_` and `.` that are next. The cursor stays.
    pub(crate) fn bare_word(&self) -> &'a str {
        let rest = self.rest_text();
        let end = rest.find(|c| !is_in_name(c)).unwrap_or(rest.len());
        if rest.starts_with(|c: char| !c.is_ascii() && is_mark(c)) { "" } else { &rest[..end] }
    }

    /// As [`Self::bare_word`], with the numeric indices that follow, as in `grant[0]` and `port[1].busy`.
    pub(crate) fn indexed_word(&self) -> &'a str {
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

    pub(crate) fn eat_any(&mut self, spellings: &[&str]) -> bool {
        let rest = self.rest_text();
        let Some(after) = spellings.iter().find_map(|text| rest.strip_prefix(text)) else {
            return false;
        };
        self.at = self.text.len() - after.strip_prefix(VARIATION_SELECTOR).unwrap_or(after).len();
        true
    }

    pub(crate) fn boolean_operator(&mut self) -> Option<BooleanOperator> {
        if self.rest_text().starts_with("xor") && self.bare_word() == "xor" {
            self.at += "xor".len();
            return Some(BooleanOperator::Xor);
        }
        INFIXES.iter().find(|(spellings, _)| self.eat_any(spellings)).map(|&(_, meaning)| meaning)
    }

    /// The value that the name just read must have: `a=0` and `a̅` are `!a`, and `a=1` is `a`.
    pub(crate) fn value_of_name(&mut self) -> bool {
        let rest = self.rest_text().trim_start_matches([' ', '\t', '\n']);
        let negated = rest.strip_prefix("=0").or(rest.strip_prefix(OVERLINES));
        if let Some(after) = negated.or(rest.strip_prefix("=1")) {
            self.at = self.text.len() - after.len();
        }
        negated.is_none()
    }
}
