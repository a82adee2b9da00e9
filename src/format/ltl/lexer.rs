//! The tokens of LTL. The meaning of a word depends on whether an operand or an operator is expected.
//!
//! Comments and preprocessor lines may stand between the tokens. A `#` begins a comment, but it has a meaning in other
//! languages, so an ambiguous one is refused.

use std::borrow::Cow;
use std::ops::Range;

use crate::base::error::{Error, quoted};
use crate::base::limit::Limit;
use crate::format::Cursor;
use crate::format::boolean::{NEGATIONS, constant};
use crate::formula::syntax::{Connective, Horizon};
use crate::formula::{Comparison, OPERATOR_LETTERS, expression_key};

const BOXES: [&str; 4] = ["[]", "□", "⬜", "◻"];
const DIAMONDS: [&str; 4] = ["<>", "◇", "⋄", "♢"];
const PREFIXES: [(&[&str], Connective); 4] = [
    (&NEGATIONS, Connective::Not),
    (&BOXES, Connective::Always(Horizon::EVER)),
    (&DIAMONDS, Connective::Eventually(Horizon::EVER)),
    // `Ⓧ` is the strong next, which differs only on finite words.
    (&["()", "○", "◯", "Ⓧ"], Connective::Eventually(Horizon::NEXT)),
];
const INFIX_WORDS: [&str; 6] = ["U", "R", "W", "M", "V", "xor"];
const PAST_PREFIXES: [&str; 5] = ["Y", "Z", "O", "H", "P"];
const PSL: [&str; 8] = ["{", "[*", "[+", "[=", "[:", "[->", "↦", "⤇"];
const QUANTIFIERS: [&str; 4] = ["\\forall", "\\exists", "∀", "∃"];
/// How many bytes after a `(` are searched for the end of an expression such as `(x > 1)`.
const MAX_EXPRESSION: usize = 200;

const QUOTE_HINT: &str = "put a proposition such as \"x > 1\" in double quotes; between formulas, write `<->` for `==` and `xor` for `!=`";
/// Without the parentheses, `&` would bind tighter than a formula's own `|` or `->`.
pub(super) const JOIN_HINT: &str = "put each in parentheses, and join them with `&`";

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
    /// In quotes or, as an expression, in parentheses.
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
    /// The word whose first letters are being read as operators, and the offset of its end.
    split_word: Option<(&'a str, usize)>,
    /// The previous token and its location, if it was a name without quotes.
    last_name: Option<(&'a str, Cursor<'a>)>,
}

/// Whether Spot takes the first letter of this word for an operator.
fn begins_with_operator(word: &str) -> bool {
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

pub(super) fn not_ltl(location: Cursor, what: &str) -> Error {
    location.unsupported(format!("{what}, and only LTL is read"))
}

impl<'a> Lexer<'a> {
    pub(super) fn new(cursor: Cursor<'a>) -> Self {
        Self { cursor, split_word: None, last_name: None }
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
        if word.is_empty() {
            return self.symbolic_operand();
        } else if begins_with_operator(word) {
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
        } else if let Some(expression) = self.expression() {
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

    /// The inside of `(x > 1)` or `(flag[i])`, if that is next. Spin's syntax writes such a proposition in this way.
    fn expression(&self) -> Option<&'a str> {
        let after = self.rest().strip_prefix('(')?;
        let is_allowed =
            |byte: &u8| byte.is_ascii_alphanumeric() || b" _.[]()@:<>=!+-*/%".contains(byte);
        let mut bytes = after.bytes().take(MAX_EXPRESSION).take_while(is_allowed);
        let first = Cursor::new(after.trim_start_matches(' ')).bare_word();
        if first.is_empty() {
            return None;
        }
        let mut depth = 1;
        let end = bytes.position(|byte| {
            depth += i32::from(byte == b'(') - i32::from(byte == b')');
            depth == 0
        })?;
        let inside = &after[..end];
        is_expression(inside.trim(), first).then_some(inside)
    }

    /// Reads the bounds that may follow `X`, `F` or `G`. A `!` in the bounds matters only on finite words.
    fn temporal_prefix(&mut self, letter: u8) -> Result<Connective, Error> {
        let has_bounds =
            self.rest().trim_start().strip_prefix('[').is_some_and(|rest| !rest.starts_with(']'));
        let mut horizon = if letter == b'X' { Horizon::NEXT } else { Horizon::EVER };
        if has_bounds {
            let cursor = &mut self.cursor;
            cursor.expect("[")?;
            if letter != b'X' || cursor.peek()? != Some(b'!') {
                let first = steps(cursor)?;
                let last = if letter == b'X' { Some(first) } else { upper_bound(cursor)? };
                // The bounds may be given in either order.
                horizon = match last {
                    Some(last) => Horizon { first: first.min(last), last: Some(first.max(last)) },
                    None => Horizon { first, last: None },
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
            Err(error)
        } else if let Some(temporal) = temporal {
            self.split(word);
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
        } else {
            Err(self.unexpected("an operator such as `&` or `U`"))
        }
    }

    /// The error for syntax of another language, if that is next where an operator is expected.
    fn foreign(&self, word: &str) -> Option<Error> {
        let begins_operand = !word.is_empty() || self.rest().starts_with(['(', '!', '"']);
        let is_infix = word == "xor" || word.starts_with(['U', 'W', 'R', 'V', 'M']);
        let opens_block = || self.rest()[word.len()..].trim_start().starts_with('{');
        Some(match self.last_name {
            Some(("ltl", location)) if opens_block() => location
                .error("this is an `ltl` block of Promela")
                .hint("give the formula between its braces"),
            Some((name, location))
                if PAST_PREFIXES.contains(&name) && begins_operand && !is_infix =>
            {
                not_ltl(location, &format!("{} is a past operator", quoted(name)))
            }
            _ if ["S", "T", "B"].contains(&word) => {
                not_ltl(self.cursor, &format!("{} is a past operator", quoted(word)))
            }
            _ if self.is_at_psl() => not_ltl(self.cursor, "this is PSL"),
            _ => return None,
        })
    }

    fn missing_operand(&self) -> Error {
        self.unexpected("a proposition, `(` or an operator such as `G`")
    }

    fn unexpected(&self, what: &str) -> Error {
        let error = self.cursor.expected(what);
        if self.rest().is_empty() {
            error.hint("the formula is incomplete")
        } else if self.rest().starts_with(['<', '>', '=', '[', '@', '-'])
            || self.rest().starts_with("!=")
        {
            error.hint(QUOTE_HINT)
        } else {
            error
        }
    }
}

/// Whether `text`, which was in parentheses and begins with the word `first`, is a Promela expression and not a
/// formula.
fn is_expression(text: &str, first: &str) -> bool {
    // A call of `F` or `Y` is a temporal operator, as in `(F (x > 0))`.
    let is_operator = |word: &str| {
        !word.is_empty() && word.chars().all(|c| OPERATOR_LETTERS.contains(&c))
            || PAST_PREFIXES.contains(&word)
    };
    let applies_operator = text.match_indices(['(', '[']).any(|(offset, _)| {
        let mut words =
            text[..offset].trim_end().rsplit(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        words.next().is_some_and(is_operator)
    });
    if applies_operator || text.contains("->") || text.contains("<-") {
        return false;
    }
    let is_proposition = match Comparison::parse(text) {
        // In `(a=0 + b=1)`, each `=` gives a Boolean its value.
        Some(Comparison { operator: "=", .. }) => !text
            .match_indices('=')
            .any(|(offset, _)| ["0", "1"].contains(&Cursor::new(&text[offset + 1..]).bare_word())),
        Some(_) => true,
        None if text.contains('@') => !text.contains('('),
        // An index that is a number needs no parentheses, so `(a[0] + b)` is a disjunction.
        None => Cursor::new(text).indexed_word() == first && text[first.len()..].starts_with('['),
    };
    is_proposition && expression_key(text).is_some()
}

fn steps(cursor: &mut Cursor) -> Result<usize, Error> {
    cursor.peek()?;
    // Spot reads leading zeros, which HOA forbids.
    while matches!(cursor.rest_text().as_bytes(), [b'0', b'0'..=b'9', ..]) {
        cursor.at += 1;
    }
    cursor.number("a number of steps", Limit::Bound)
}

/// Reads what follows the first bound of `F` or `G`. Returns `None` if the range has no end.
fn upper_bound(cursor: &mut Cursor) -> Result<Option<usize>, Error> {
    if !(cursor.eat(":")? || cursor.eat("..")? || cursor.eat(",")? || cursor.eat("to")?) {
        let error = cursor.expected("`:` and a second bound");
        return Err(error.hint("exactly n steps ahead is `X[n]`"));
    } else if cursor.at_number()? {
        return steps(cursor).map(Some);
    }
    let _is_spelt_out = cursor.eat("$")? || cursor.eat("inf")?;
    Ok(None)
}

/// The kind of the previous token.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum After {
    Nothing,
    Operator,
    Operand,
}

/// What the comments of one text have contained so far.
pub(super) struct Comments<'a> {
    /// Whether the text is a command-line argument, where a comment is unlikely to be meant.
    is_inline: bool,
    /// A cache of whether an `#endif` follows.
    has_endif: Option<bool>,
    /// The `#define` and `#undef` lines.
    pub(super) directives: Vec<Range<usize>>,
    /// The first of DiVinE's `#property` lines.
    pub(super) property: Option<Cursor<'a>>,
}

impl<'a> Comments<'a> {
    pub(super) fn new(is_inline: bool) -> Self {
        Self { is_inline, has_endif: None, directives: Vec::new(), property: None }
    }

    /// Skips to the next token, and returns whether it is on a later line.
    pub(super) fn skip(&mut self, cursor: &mut Cursor<'a>, after: After) -> Result<bool, Error> {
        let mut has_left_line = false;
        loop {
            let before = cursor.at;
            let next = cursor.peek()?;
            has_left_line |= cursor.text[before..cursor.at].contains('\n');
            if next != Some(b'#') && !cursor.rest_text().starts_with("//") {
                return Ok(has_left_line);
            }
            let mut end = cursor.line_end();
            if next == Some(b'#') {
                let begins_line = has_left_line || after == After::Nothing;
                refuse_delay(Cursor { text: &cursor.text[..end], ..*cursor }, begins_line)?;
                if begins_line {
                    end = self.directive(*cursor)?.unwrap_or(end);
                } else if after == After::Operand {
                    self.refuse_ambiguous(*cursor)?;
                }
            }
            cursor.at = end;
        }
    }

    /// Records a `#define` or `#undef` line and returns its end, and refuses the C preprocessor's other lines. A
    /// comment may begin with the same words, so the rest of the line must fit too.
    fn directive(&mut self, hash: Cursor<'a>) -> Result<Option<usize>, Error> {
        let line = &hash.text[hash.at + 1..hash.line_end()];
        let command = Cursor::new(line.trim_start()).bare_word();
        let argument = line.trim_start()[command.len()..].trim();
        let is_joined = line.starts_with(command);
        let is_refused = match command {
            "define" | "undef" if is_joined || is_parenthesised_definition(argument) => {
                let mut end = hash.line_end();
                while hash.text[..end].trim_end_matches([' ', '\t']).ends_with('\\')
                    && end < hash.text.len()
                {
                    end = Cursor { at: end + 1, ..hash }.line_end();
                }
                self.directives.push(hash.at..end);
                return Ok(Some(end));
            }
            "property" if is_joined => {
                self.property.get_or_insert(hash);
                false
            }
            "include" if is_joined => argument.starts_with(['"', '<']),
            "if" | "ifdef" | "ifndef" if is_joined => {
                *self.has_endif.get_or_insert_with(|| hash.rest_text().contains("#endif"))
            }
            _ => false,
        };
        if is_refused {
            let error = hash.unsupported(format!("`#{command}` is not supported in a formula"));
            return Err(error.hint("only #define and #undef are read"));
        }
        Ok(None)
    }

    /// Refuses a `#` after an operand that may be an operator, or part of a requirement's name.
    fn refuse_ambiguous(&self, hash: Cursor) -> Result<(), Error> {
        let comment = &hash.text[hash.at + 1..hash.line_end()];
        let before = hash.text[..hash.at].rsplit('\n').next().unwrap_or_default().trim();
        // SVA allows a blank in `a ## 1 b`.
        let is_delay =
            comment.strip_prefix('#').is_some_and(|delay| is_operand(without_number(delay)));
        let hint = if comment.contains(':') && Cursor::new(before).bare_word() == before {
            "put a name that has a `#` in double quotes, or begin a comment with `//`"
        } else if self.is_inline || is_delay || is_operand(comment) {
            "for \"not equal\", write `a xor b`; begin a comment with `//`"
        } else {
            return Ok(());
        };
        Err(hash.error("this `#` may or may not begin a comment").hint(hint))
    }
}

/// Whether the text is a name and an expression in parentheses, such as `p (a && b)`.
fn is_parenthesised_definition(text: &str) -> bool {
    let body = text[Cursor::new(text).bare_word().len()..].trim_start();
    body.starts_with('(') && body.ends_with(')') && body.contains(['&', '|', '=', '<', '>', '@'])
}

/// Refuses SVA's `##1` and `##[1:3]`. At the start of a line they may be a heading, unless an operand follows.
fn refuse_delay(line: Cursor, begins_line: bool) -> Result<(), Error> {
    let Some(delay) = line.rest_text().strip_prefix("##") else { return Ok(()) };
    let rest = match delay.strip_prefix('[') {
        Some(range) => range.split_once(']').map_or("", |(_, rest)| rest),
        None => delay.trim_start_matches(|c: char| c.is_ascii_digit()),
    };
    if rest.len() < delay.len() && (!begins_line || is_operand(rest)) {
        let error = not_ltl(line, "`##` is a delay of SVA");
        return Err(error.hint("as a sequence, `a ##2 b` is `a & X[2] b`"));
    }
    Ok(())
}

fn without_number(text: &str) -> &str {
    text.trim_start().trim_start_matches(|c: char| c.is_ascii_digit())
}

/// Whether the text continues like a formula rather than like prose: with one operand or a number, and then an operator
/// or nothing.
fn is_operand(text: &str) -> bool {
    let text = text.split('#').next().unwrap_or_default().trim();
    let rest = without_number(text);
    let mut lexer = Lexer::new(Cursor::new(rest));
    let mut continues = || -> Result<bool, Error> {
        while rest.len() == text.len()
            && matches!(lexer.operand()?, OperandToken::Open | OperandToken::Prefix(_))
        {
            lexer.cursor.peek()?;
        }
        lexer.cursor.peek()?;
        let next = lexer.cursor.bare_word();
        Ok((next.len() <= 1 || next == "xor") && lexer.operator().is_ok())
    };
    continues().unwrap_or(false)
}
