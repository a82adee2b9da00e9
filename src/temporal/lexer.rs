//! The tokens of LTL. What a word means depends on whether an operand or an operator is due.

use std::borrow::Cow;

use super::syntax::{Connective, Horizon};
use crate::error::{Error, ErrorKind, quoted};
use crate::format::Cursor;
use crate::limit::Limit;

const EVER: Horizon = Horizon { first: 0, last: None };
const NEXT: Horizon = Horizon { first: 1, last: Some(1) };

/// Of two spellings of which one begins the other, the longer is first.
const PREFIXES: [(&[&str], Connective); 4] = [
    (&["!", "~", "¬"], Connective::Not),
    (&["[]", "□", "⬜", "◻"], Connective::Always(EVER)),
    (&["<>", "◇", "⋄", "♢"], Connective::Eventually(EVER)),
    (&["()", "○", "◯"], Connective::Eventually(NEXT)),
];
const INFIXES: [(&[&str], Connective); 5] = [
    (&["&&", "&", "/\\", "*", "∧", "∩"], Connective::And),
    (&["||", "|", "\\/", "+", "∨", "∪"], Connective::Or),
    (&["^", "⊕"], Connective::Xor),
    (&["->", "-->", "=>", "→", "⟶", "⇒", "⟹"], Connective::Implies),
    (&["<->", "<-->", "<=>", "↔", "⇔"], Connective::Equivalent),
];
const INFIX_WORDS: [&str; 6] = ["U", "R", "W", "M", "V", "xor"];
const PSL: [&str; 10] = ["{", "[]->", "<>->", "[]=>", "<>=>", "|->", "|=>", "[*", "[+", "[="];
const QUOTE_HINT: &str = "a proposition such as \"x > 1\" or \"flag[0]\" needs double quotes";

pub(super) enum OperandToken<'a> {
    Open,
    Prefix(Connective),
    Constant(bool),
    /// With the value that it must have, which `=0` makes false.
    Name(Cow<'a, str>, bool),
}

pub(super) enum OperatorToken {
    Infix(Connective),
    Close,
    End,
}

pub(super) struct Lexer<'a> {
    pub(super) cursor: Cursor<'a>,
    /// The word from whose front operators are being taken, and where it ends.
    split_word: Option<(&'a str, usize)>,
    /// The last token, if it was a name without quotes, and its place.
    last_name: Option<(&'a str, Cursor<'a>)>,
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric()
        || c == '_'
        || c == '.'
        || unicode_normalization::char::is_combining_mark(c) && !is_overline(c)
}

/// To Spot this is a negation, which must not pass for a part of a name.
fn is_overline(c: char) -> bool {
    c == '\u{304}' || c == '\u{305}'
}

/// Whether Spot takes the first letter of this word for an operator.
fn begins_with_operator(word: &str) -> bool {
    let is_prefix = |byte: &u8| b"FGX".contains(byte);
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

fn refusal(place: Cursor, what: &str) -> Error {
    place.locate(Error::new(ErrorKind::Unsupported, format!("{what}, and only LTL is read")))
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { cursor: Cursor::new(text), split_word: None, last_name: None }
    }

    fn rest(&self) -> &'a str {
        &self.cursor.text[self.cursor.at..]
    }

    /// Moves up to the next token.
    pub(super) fn skip_blanks(&mut self) -> Result<(), Error> {
        while self.cursor.peek()? == Some(b'#') || self.rest().starts_with("//") {
            self.cursor.at += self.rest().find('\n').unwrap_or(self.rest().len());
        }
        Ok(())
    }

    fn word(&self) -> &'a str {
        let rest = self.rest();
        // A word may be a million operators, so it is not scanned again for each.
        if let Some((_, end)) = self.split_word.filter(|&(_, end)| end > self.cursor.at) {
            return &rest[..end - self.cursor.at];
        }
        &rest[..rest.find(|c| !is_in_name(c)).unwrap_or(rest.len())]
    }

    fn eat_any(&mut self, table: &[(&[&str], Connective)]) -> Option<Connective> {
        let spellings = table
            .iter()
            .flat_map(|(spellings, meaning)| spellings.iter().map(move |text| (text, meaning)));
        let (text, &meaning) =
            spellings.into_iter().find(|(text, _)| self.rest().starts_with(**text))?;
        self.cursor.at += text.len();
        Some(meaning)
    }

    /// The word that the name just read was the end of, if there was more to it.
    pub(super) fn take_split_word(&mut self) -> Option<&'a str> {
        self.split_word.take().filter(|&(_, end)| end <= self.cursor.at).map(|(word, _)| word)
    }

    fn note_split(&mut self, word: &'a str) {
        if self.split_word.is_none_or(|(_, end)| end <= self.cursor.at) {
            self.split_word = Some((word, self.cursor.at + word.len()));
        }
        self.cursor.at += 1;
    }

    pub(super) fn operand(&mut self) -> Result<OperandToken<'a>, Error> {
        self.last_name = None;
        self.split_word.take_if(|(_, end)| *end <= self.cursor.at);
        if PSL.iter().any(|sign| self.rest().starts_with(sign)) {
            return Err(refusal(self.cursor, "this is PSL"));
        } else if let Some(prefix) = self.eat_any(&PREFIXES) {
            return Ok(OperandToken::Prefix(prefix));
        } else if self.cursor.eat("(")? {
            return Ok(OperandToken::Open);
        } else if let Some(name) = self.cursor.string()? {
            return Ok(OperandToken::Name(name, self.value()));
        }
        let (word, place) = (self.word(), self.cursor);
        let is_number = word.starts_with(|c: char| c.is_ascii_digit());
        if begins_with_operator(word) {
            self.note_split(word);
            return self.temporal_prefix(word.as_bytes()[0]).map(OperandToken::Prefix);
        }
        let constant =
            [("true", "1", true), ("false", "0", false)].into_iter().find(|(name, digit, _)| {
                word.eq_ignore_ascii_case(name)
                    || word
                        .strip_prefix(digit)
                        .is_some_and(|rest| !rest.starts_with(char::is_numeric))
            });
        if let Some((.., value)) = constant {
            self.cursor.at += if is_number { 1 } else { word.len() };
            return Ok(OperandToken::Constant(value));
        } else if word.is_empty() || is_number || INFIX_WORDS.contains(&word) {
            return Err(self.unexpected("a proposition, `(` or an operator such as `G`"));
        }
        self.cursor.at += word.len();
        self.last_name = Some((word, place));
        Ok(OperandToken::Name(word.into(), self.value()))
    }

    /// `a=0` is `!a`, and `a=1` is `a`.
    fn value(&mut self) -> bool {
        let rest = self.rest().trim_start_matches([' ', '\t']);
        let Some(after) = rest.strip_prefix("=0").or(rest.strip_prefix("=1")) else { return true };
        self.cursor.at = self.cursor.text.len() - after.len();
        rest.starts_with("=1")
    }

    /// `X`, `F` or `G`, with the bounds that may follow. A `!` in them matters only on finite words.
    fn temporal_prefix(&mut self, letter: u8) -> Result<Connective, Error> {
        let has_bounds =
            self.rest().trim_start().strip_prefix('[').is_some_and(|rest| !rest.starts_with(']'));
        let mut horizon = if letter == b'X' { NEXT } else { EVER };
        if has_bounds {
            let cursor = &mut self.cursor;
            cursor.expect("[")?;
            if letter != b'X' || cursor.peek()? != Some(b'!') {
                let first = cursor.number("a number of steps", Limit::Bound)?;
                let last = if letter == b'X' { Some(first) } else { upper_bound(cursor)? };
                horizon = Horizon {
                    first: first.min(last.unwrap_or(first)),
                    last: last.map(|last| last.max(first)),
                };
            }
            cursor.eat("!")?;
            cursor.expect("]")?;
        }
        Ok(if letter == b'G' {
            Connective::Always(horizon)
        } else {
            Connective::Eventually(horizon)
        })
    }

    pub(super) fn operator(&mut self) -> Result<OperatorToken, Error> {
        let word = self.word();
        let temporal = match word.bytes().next() {
            Some(b'U') => Some(Connective::Until),
            Some(b'W') => Some(Connective::WeakUntil),
            Some(b'R' | b'V') => Some(Connective::Release),
            Some(b'M') => Some(Connective::StrongRelease),
            _ => None,
        };
        if let Some(error) = self.foreign(word) {
            return Err(error);
        } else if let Some(temporal) = temporal {
            self.note_split(word);
            return Ok(OperatorToken::Infix(temporal));
        } else if word == "xor" {
            self.cursor.at += word.len();
            return Ok(OperatorToken::Infix(Connective::Xor));
        } else if let Some(infix) = self.eat_any(&INFIXES) {
            return Ok(OperatorToken::Infix(infix));
        } else if self.cursor.eat(")")? {
            return Ok(OperatorToken::Close);
        }
        if self.rest().is_empty() {
            Ok(OperatorToken::End)
        } else {
            Err(self.unexpected("an operator such as `&` or `U`"))
        }
    }

    /// The refusal of another language, where an operator is due.
    fn foreign(&self, word: &str) -> Option<Error> {
        let begins_operand = !word.is_empty() || self.rest().starts_with(['(', '!', '"']);
        let is_infix = word == "xor" || word.starts_with(['U', 'W', 'R', 'V', 'M']);
        Some(match self.last_name {
            Some(("INFO" | "MAIN" | "GLOBAL", place)) if self.rest().starts_with('{') => {
                refusal(place, "this is TLSF").hint("`syfco -f ltl` turns it into a formula")
            }
            Some(("ltl", place)) if self.rest().contains('{') && !is_infix => place
                .error("this is an `ltl` block of Promela")
                .hint("give the formula between its braces"),
            Some((name @ ("Y" | "Z" | "O" | "H" | "P"), place)) if begins_operand && !is_infix => {
                refusal(place, &format!("{} is a past operator", quoted(name)))
            }
            _ if ["S", "T", "B"].contains(&word) => {
                refusal(self.cursor, &format!("{} is a past operator", quoted(word)))
            }
            _ if PSL.iter().any(|sign| self.rest().starts_with(sign)) => {
                refusal(self.cursor, "this is PSL")
            }
            _ => return None,
        })
    }

    fn unexpected(&self, what: &str) -> Error {
        let (error, before) = (self.cursor.expected(what), &self.cursor.text[..self.cursor.at]);
        if self.rest().is_empty() {
            error.hint("the formula is incomplete")
        } else if self.rest().starts_with(['<', '>', '=', '[', '@', '-'])
            || self.rest().starts_with("!=")
        {
            error.hint(QUOTE_HINT)
        } else if before.trim_end_matches([' ', '\t']).ends_with('\n') {
            error.hint("a file holds one formula; join several with `&`")
        } else {
            error
        }
    }
}

/// What follows the first bound of `F` or `G`.
fn upper_bound(cursor: &mut Cursor) -> Result<Option<usize>, Error> {
    if !(cursor.eat(":")? || cursor.eat("..")? || cursor.eat(",")? || cursor.eat("to")?) {
        return Err(cursor
            .expected("`:` and a second bound")
            .hint("exactly n steps ahead is `X[n]`"));
    } else if cursor.at_number()? {
        return cursor.number("a number of steps", Limit::Bound).map(Some);
    }
    let _is_spelt_out = cursor.eat("$")? || cursor.eat("inf")?;
    Ok(None)
}
