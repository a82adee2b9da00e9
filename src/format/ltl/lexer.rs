//! The tokens of LTL. The meaning of a word depends on whether an operand or an operator is expected.

use std::borrow::Cow;

use super::expressions::{Expressions, is_foreign_operator, promela_expression};
use super::words::{
    INFIX_LETTERS, INFIX_WORDS, PAST_INFIXES, PAST_LETTERS, begins_with_operator, is_infix_word,
    is_joined_infix, is_operator_word,
};
use crate::base::error::{Error, quoted};
use crate::base::limit::Limit;
use crate::format::Cursor;
use crate::format::boolean::{NEGATIONS, constant};
use crate::formula::OPERATOR_LETTERS;
use crate::formula::syntax::{Connective, Horizon};

const BOXES: [&str; 4] = ["[]", "□", "⬜", "◻"];
const DIAMONDS: [&str; 4] = ["<>", "◇", "⋄", "♢"];
const PREFIXES: [(&[&str], Connective); 4] = [
    (&NEGATIONS, Connective::Not),
    (&BOXES, Connective::Always(Horizon::EVER)),
    (&DIAMONDS, Connective::Eventually(Horizon::EVER)),
    // `Ⓧ` is the strong next, which differs only on finite words.
    (&["()", "○", "◯", "Ⓧ"], Connective::Eventually(Horizon::NEXT)),
];
const PSL: [&str; 8] = ["{", "[*", "[+", "[=", "[:", "[->", "↦", "⤇"];
const QUANTIFIERS: [&str; 4] = ["\\forall", "\\exists", "∀", "∃"];

const QUOTE_HINT: &str = "put a proposition such as \"x > 1\" in parentheses or in double quotes; between formulas, write `<->` for `==` and `xor` for `!=`";
/// Without the parentheses, `&` would bind tighter than a formula's own `|` or `->`.
pub(super) const JOIN_HINT: &str = "put each in parentheses, and join them with `&`";

pub(super) const TITLE_HINT: &str = "if this line is a title or a note, begin it with `#`";

/// Where a formula ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FormulaEnd {
    Line,
    Text,
}

pub(super) enum OperandToken<'a> {
    Open,
    Prefix(Connective),
    Constant(bool),
    Name {
        name: Cow<'a, str>,
        form: NameForm,
        /// The value that the name must have, if `=0`, `=1` or an overline follows.
        value: Option<bool>,
    },
}

/// How a name was written.
#[derive(Clone, Copy)]
pub(super) enum NameForm {
    /// In quotes, or as an expression.
    Delimited,
    /// Without delimiters. The word began with this many prefix operators, and perhaps with an infix operator before
    /// them.
    Bare { operators: usize, follows_infix: bool },
}

pub(super) enum OperatorToken {
    Infix(Connective),
    Close,
    End,
}

/// The caller must skip blanks and comments before each token.
pub(super) struct Lexer<'a> {
    pub(super) cursor: Cursor<'a>,
    pub(super) end: FormulaEnd,
    expressions: Expressions,
    /// The end of the last word that consists of prefix operators and has a past operator among them.
    past_word_end: usize,
    /// The word whose first letters are being read as operators, and the offset of its end.
    split_word: Option<(&'a str, usize)>,
    /// The previous token and its location, if it was a name without quotes.
    last_name: Option<(&'a str, Cursor<'a>)>,
}

/// Whether an operand begins at the cursor, rather than an infix operator.
pub(super) fn begins_operand(cursor: Cursor) -> bool {
    let rest = cursor.rest_text();
    match cursor.bare_word() {
        "" => {
            let is_prefix = PREFIXES.iter().any(|(spellings, _)| cursor.clone().eat_any(spellings));
            rest.starts_with(['(', '"']) || is_prefix && !rest.starts_with("!=")
        }
        word => !is_infix_word(word),
    }
}

pub(super) fn not_ltl(location: Cursor, what: &str) -> Error {
    location.unsupported(format!("{what}, and only LTL is read"))
}

impl<'a> Lexer<'a> {
    pub(super) fn new(cursor: Cursor<'a>, end: FormulaEnd) -> Self {
        let expressions = Expressions::default();
        Self { cursor, end, expressions, past_word_end: 0, split_word: None, last_name: None }
    }

    /// The location of the previous token, if it was a name that would be a past operator before an operand.
    pub(super) fn possible_operator(&self) -> Option<Cursor<'a>> {
        self.last_name
            .map(|(_, location)| location)
            .filter(|location| is_operator_word(location.bare_word()))
    }

    fn rest(&self) -> &'a str {
        self.cursor.rest_text()
    }

    fn word(&self) -> &'a str {
        // A word may consist of a million operators, so it is not scanned again for each.
        match self.split_word.filter(|&(_, end)| end > self.cursor.at) {
            Some((_, end)) => &self.rest()[..end - self.cursor.at],
            None => self.cursor.bare_word(),
        }
    }

    /// Consumes the first letter of `word` as an operator.
    fn split(&mut self, word: &'a str) {
        if self.split_word.is_none_or(|(_, end)| end <= self.cursor.at) {
            self.split_word = Some((word, self.cursor.at + word.len()));
        }
        self.cursor.at += 1;
    }

    fn is_at_psl(&self) -> bool {
        let mut ahead = self.cursor;
        let has_modality =
            ahead.eat_any(&BOXES) || ahead.eat_any(&DIAMONDS) || ahead.eat_any(&["|"]);
        let is_suffix_implication =
            has_modality && ahead.boolean_operator() == Some(Connective::Implies);
        is_suffix_implication || self.cursor.clone().eat_any(&PSL)
    }

    pub(super) fn operand(&mut self) -> Result<OperandToken<'a>, Error> {
        self.last_name = None;
        self.split_word.take_if(|(_, end)| *end <= self.cursor.at);
        let word = self.word();
        let location = self.cursor;
        if self.split_word.is_none()
            && let Some(expression) = self.expressions.at(self.cursor, word)
        {
            self.cursor.at += expression.len();
            let name = expression.into();
            return Ok(OperandToken::Name { name, form: NameForm::Delimited, value: None });
        } else if word.is_empty() {
            return self.symbolic_operand();
        } else if self.is_at_past_word(word)? || begins_with_operator(word) {
            self.split(word);
            return self.temporal_prefix(word.as_bytes()[0]).map(OperandToken::Prefix);
        }
        // A digit may be directly followed by an operator, as in `1Ua`.
        let digits = word.find(|c: char| !c.is_ascii_digit()).unwrap_or(word.len());
        let whole = if digits > 0 { &word[..digits] } else { word };
        if let Some(value) = constant(whole) {
            self.cursor.at += whole.len();
            return Ok(OperandToken::Constant(value));
        } else if digits > 0 || INFIX_WORDS.contains(&word) {
            return Err(self.missing_operand());
        }
        let whole = self.split_word.take().map_or(word, |(whole, _)| whole);
        let follows_infix = whole.len() > word.len() && !whole.starts_with(OPERATOR_LETTERS);
        let operators = whole.len() - word.len() - usize::from(follows_infix);
        let name = self.cursor.indexed_word();
        self.cursor.at += name.len();
        self.last_name = Some((name, location));
        Ok(self.name(name.into(), NameForm::Bare { operators, follows_infix }))
    }

    /// Whether `word` is a run of prefix operators that has a past operator. Otherwise `H` or `GO` is a name.
    fn is_at_past_word(&mut self, word: &str) -> Result<bool, Error> {
        if self.cursor.at < self.past_word_end {
            return Ok(true);
        } else if !word.starts_with(|c: char| c.is_ascii_uppercase())
            // The `O` of `GO` has been examined with its whole word.
            || self.split_word.is_some_and(|(whole, _)| whole.starts_with(OPERATOR_LETTERS))
            || !is_operator_word(word)
            || !word.contains(PAST_LETTERS)
        {
            return Ok(false);
        }
        let end = self.cursor.at + word.len();
        let mut ahead = Cursor { at: end, ..self.cursor };
        if has_bounds(ahead) {
            ahead.take_while(|byte| byte.is_ascii_alphanumeric() || b" [:.,$".contains(&byte));
            if !ahead.eat_any(&["]"]) {
                return Ok(false);
            }
        }
        ahead.peek()?;
        let has_ended = self.end == FormulaEnd::Line && ahead.text[end..ahead.at].contains('\n');
        if has_ended || !begins_operand(ahead) {
            return Ok(false);
        } else if is_joined_infix(ahead.bare_word()) {
            let [word, next] = [word, ahead.bare_word()].map(quoted);
            let error = self
                .cursor
                .error(format!("either {word} or the first letter of {next} is an operator"));
            return Err(error.hint("put the operand in parentheses"));
        }
        self.past_word_end = end;
        Ok(true)
    }

    /// An operand that does not begin with a letter or a digit.
    fn symbolic_operand(&mut self) -> Result<OperandToken<'a>, Error> {
        if self.is_at_psl() {
            Err(not_ltl(self.cursor, "this is PSL"))
        } else if self.cursor.clone().eat_any(&QUANTIFIERS) {
            Err(not_ltl(self.cursor, "this is a quantifier"))
        } else if let Some(&(_, prefix)) =
            PREFIXES.iter().find(|(spellings, _)| self.cursor.eat_any(spellings))
        {
            Ok(OperandToken::Prefix(prefix))
        } else if let Some(expression) = promela_expression(self.rest()) {
            self.cursor.at += expression.len() + "()".len();
            Ok(self.name(expression.trim().into(), NameForm::Delimited))
        } else if self.cursor.eat("(")? {
            Ok(OperandToken::Open)
        } else if let Some(name) = self.cursor.string()? {
            Ok(self.name(name, NameForm::Delimited))
        } else {
            Err(self.missing_operand())
        }
    }

    fn name(&mut self, name: Cow<'a, str>, form: NameForm) -> OperandToken<'a> {
        let end = self.cursor.at;
        let value = self.cursor.value_of_name();
        OperandToken::Name { name, form, value: (self.cursor.at > end).then_some(value) }
    }

    /// Reads the bounds that may follow a unary temporal operator. A `!` in the bounds matters only on finite words.
    fn temporal_prefix(&mut self, letter: u8) -> Result<Connective, Error> {
        let is_one_step = matches!(letter, b'X' | b'Y' | b'Z');
        let mut horizon = if is_one_step { Horizon::NEXT } else { Horizon::EVER };
        if has_bounds(self.cursor) {
            let cursor = &mut self.cursor;
            cursor.expect("[")?;
            if !is_one_step || cursor.peek()? != Some(b'!') {
                let first = steps(cursor)?;
                let last = if is_one_step { Some(first) } else { upper_bound(cursor)? };
                // The bounds may be given in either order.
                horizon = match last {
                    Some(last) => Horizon { first: first.min(last), last: Some(first.max(last)) },
                    None => Horizon { first, last: None },
                };
            }
            cursor.eat("!")?;
            cursor.expect("]")?;
        }
        Ok(match letter {
            b'G' => Connective::Always(horizon),
            b'Y' | b'O' => Connective::Once(horizon),
            b'Z' | b'H' => Connective::Historically(horizon),
            _ => Connective::Eventually(horizon),
        })
    }

    pub(super) fn operator(&mut self) -> Result<OperatorToken, Error> {
        let word = self.word();
        let temporal = match word.bytes().next() {
            Some(b'U') => Some(Connective::Until),
            Some(b'W') => Some(Connective::WeakUntil),
            Some(b'R' | b'V') => Some(Connective::Release),
            Some(b'M') => Some(Connective::StrongRelease),
            _ => PAST_INFIXES.iter().find(|&&(infix, _)| infix == word).map(|&(_, past)| past),
        };
        if let Some(error) = self.foreign(word) {
            Err(error)
        } else if let Some(temporal) = temporal {
            self.split(word);
            if has_bounds(self.cursor) {
                let error = self.cursor.unsupported(format!("{} takes no bounds", quoted(word)));
                return Err(error.hint("bounds may follow X, F, G, Y, Z, O and H"));
            }
            Ok(OperatorToken::Infix(temporal))
        } else if let Some(infix) = self.cursor.boolean_operator() {
            Ok(OperatorToken::Infix(infix))
        } else if self.cursor.eat(")")? {
            Ok(OperatorToken::Close)
        } else if self.rest().is_empty() {
            Ok(OperatorToken::End)
        } else if self.cursor.text[..self.cursor.at].trim_end_matches([' ', '\t']).ends_with('\n') {
            let error = self.cursor.expected("an operator such as `&` or `U`");
            Err(error.hint(format!("if the lines are several formulas, {JOIN_HINT}")))
        } else if self.last_name.is_some() && !word.is_empty() {
            Err(self.cursor.expected("an operator such as `&` or `U`").hint(TITLE_HINT))
        } else {
            Err(self.unexpected("an operator such as `&` or `U`"))
        }
    }

    /// The error for syntax of another language, if that is next where an operator is expected.
    fn foreign(&self, word: &str) -> Option<Error> {
        let is_applied = || begins_operand(self.cursor) && !word.starts_with(INFIX_LETTERS);
        let opens_block = || self.rest()[word.len()..].trim_start().starts_with('{');
        Some(match self.last_name {
            Some(("ltl", location)) if opens_block() => location
                .error("this is an `ltl` block of Promela")
                .hint("give the formula between its braces"),
            Some(("assume", location)) if is_applied() => location
                .unsupported("`assume` marks an assumption of Acacia, and a list has only requirements")
                .hint("write `(assumptions) -> (requirement)`, or give the specification in TLSF"),
            Some(("P", location)) if is_applied() => {
                location.unsupported("`P` is not an operator here").hint("\"once\" is `O`, and \"previously\" is `Y`")
            }
            Some((name, location)) if is_foreign_operator(name) && is_applied() => location
                .unsupported(format!("{} is not an operator here", quoted(name)))
                .hint("the prefix operators are !, X, F, G, Y, Z, O and H; put a proposition with such a name in double quotes"),
            _ if word == "B" => self.cursor.unsupported("`B` is not an operator here").hint("`a` back to `b` is `(a S b) | H a`"),
            _ if self.is_at_psl() => not_ltl(self.cursor, "this is PSL"),
            _ => return None,
        })
    }

    fn missing_operand(&self) -> Error {
        self.unexpected("a proposition, `(` or an operator such as `G`")
    }

    fn unexpected(&self, what: &str) -> Error {
        let error = self.cursor.expected(what);
        let rest = self.rest();
        let begins_line = || {
            self.cursor.text[..self.cursor.at]
                .rsplit('\n')
                .next()
                .is_some_and(|before| before.trim().is_empty())
        };
        error.hint(match rest.chars().next() {
            None => "the formula is incomplete",
            Some('-' | '*') if rest[1..].starts_with(char::is_whitespace) && begins_line() => {
                "if this is a bullet, remove it; negation is `!`"
            }
            Some('<' | '>' | '=' | '[' | '@' | '-' | '(') => QUOTE_HINT,
            Some('!') if rest.starts_with("!=") => QUOTE_HINT,
            Some('\'' | '‘' | '’') => "put a name in double quotes",
            Some(',') => "a table is read from a file whose name ends in .csv or .tsv",
            Some(_) => return self.cursor.expected(what),
        })
    }
}

/// Whether bounds are next, and not the `[]` that stands for `G`.
fn has_bounds(cursor: Cursor) -> bool {
    cursor.rest_text().trim_start().strip_prefix('[').is_some_and(|rest| !rest.starts_with(']'))
}

fn steps(cursor: &mut Cursor) -> Result<usize, Error> {
    cursor.peek()?;
    // Spot reads leading zeros, which HOA forbids.
    while matches!(cursor.rest_text().as_bytes(), [b'0', b'0'..=b'9', ..]) {
        cursor.at += 1;
    }
    cursor.number("a number of steps", Limit::Bound)
}

/// Reads what follows the first bound of a range. Returns `None` if the range has no end.
fn upper_bound(cursor: &mut Cursor) -> Result<Option<usize>, Error> {
    if !(cursor.eat(":")? || cursor.eat("..")? || cursor.eat(",")? || cursor.eat("to")?) {
        let error = cursor.expected("`:` and a second bound");
        return Err(error.hint("exactly n steps ahead is `X[n]`, and n steps back is `Y[n]`"));
    } else if cursor.at_number()? {
        return steps(cursor).map(Some);
    }
    let _is_spelt_out = cursor.eat("$")? || cursor.eat("inf")?;
    Ok(None)
}
