//! Recognises the expressions that stand for one proposition, such as `x + 1 > y`, `(flag[i])` and `ready(a, b)`.
//!
//! Nothing here evaluates an expression. Its text is the name of the proposition.

use std::ops::Range;

use super::words::{PAST_LETTERS, begins_with_operator, is_operator_word};
use crate::base::limit::Limit;
use crate::format::Cursor;
use crate::formula::{Comparison, promela_key};

/// How many bytes after a `(` are searched for the end of a Promela expression.
const MAX_PROMELA_EXPRESSION: usize = 200;
/// Where one spelling is a prefix of another, the longer comes first.
const COMPARISONS: [&str; 7] = ["==", "!=", "<=", ">=", "<", ">", "="];
const ARITHMETIC: [&str; 6] = ["+", "-", "*", "/", "%", "^"];
/// The connectives and comments that begin as a comparison or an arithmetic operator does.
const LOOKALIKES: [&str; 10] = ["->", "-->", "=>", "<->", "<-->", "<=>", "<>", "/\\", "//", "/*"];
/// Other languages write their operators as calls of these names.
const FOREIGN_OPERATORS: [&str; 20] = [
    "always",
    "assert",
    "assume",
    "eventually",
    "finally",
    "globally",
    "guarantee",
    "historically",
    "never",
    "next",
    "not",
    "once",
    "prev",
    "previous",
    "release",
    "since",
    "until",
    "f",
    "g",
    "x",
];
/// A call of at most this many capitals, such as `AG(p)`, is taken for an operator of another logic.
const MAX_OPERATOR_CAPITALS: usize = 2;

/// The inside of `(x > 1)` or `(flag[i])`, if `rest` begins with such a Promela expression.
pub(super) fn promela_expression(rest: &str) -> Option<&str> {
    let after = rest.strip_prefix('(')?;
    let is_allowed =
        |byte: &u8| byte.is_ascii_alphanumeric() || b" _.[]()@:<>=!+-*/%".contains(byte);
    let mut bytes = after.bytes().take(MAX_PROMELA_EXPRESSION).take_while(is_allowed);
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
    is_promela(inside.trim(), first).then_some(inside)
}

/// Whether `text`, which was in parentheses and begins with the word `first`, is a Promela expression and not a
/// formula.
fn is_promela(text: &str, first: &str) -> bool {
    // A call of `F` or `Y` is a temporal operator, as in `(F (x > 0))`.
    let is_operator = |word: &str| {
        word == "P" || is_operator_word(word) && (word.len() == 1 || !word.contains(PAST_LETTERS))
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
        Some(Comparison { operator: "=", .. }) => {
            !text.match_indices('=').any(|(offset, _)| gives_value(&text[offset..]))
        }
        Some(_) => true,
        None if text.contains('@') => !text.contains('('),
        // An index that is a number needs no parentheses, so `(a[0] + b)` is a disjunction.
        None => Cursor::new(text).indexed_word() == first && text[first.len()..].starts_with('['),
    };
    is_proposition && promela_key(text).is_some()
}

/// Whether `rest` begins with Spot's `=0` or `=1`.
fn gives_value(rest: &str) -> bool {
    rest.strip_prefix('=').is_some_and(|value| ["0", "1"].contains(&Cursor::new(value).bare_word()))
}

/// Whether a call of this name is more likely an operator of another language than a proposition.
pub(super) fn is_foreign_operator(name: &str) -> bool {
    FOREIGN_OPERATORS.iter().any(|word| word.eq_ignore_ascii_case(name))
        || name.len() <= MAX_OPERATOR_CAPITALS && name.bytes().all(|byte| byte.is_ascii_uppercase())
}

/// Finds the comparisons and calls of one formula, from left to right.
///
/// In `((a + b) > c)`, only the `>` shows that the second parenthesis belongs to a term. A scan's result is kept until
/// the lexer has passed it, so reading stays linear.
#[derive(Default)]
pub(super) struct Expressions {
    /// The next comparison. If the range is empty, no comparison begins before it.
    next: Range<usize>,
    /// The offset of the next sign of a comparison. Most formulas have none, and are not scanned at all.
    sign: usize,
}

impl Expressions {
    /// The comparison or the call that begins at the cursor, if there is one. `first` is the word at the cursor.
    pub(super) fn at<'a>(&mut self, cursor: Cursor<'a>, first: &str) -> Option<&'a str> {
        if cursor.at > self.next.start || self.next == (cursor.at..cursor.at) {
            if self.sign <= cursor.at {
                self.sign = next_sign(cursor);
            }
            let has_sign = cursor.text.as_bytes().get(self.sign).is_some_and(|&byte| byte != b'\n');
            self.next = if has_sign { next_comparison(cursor) } else { self.sign..self.sign };
        }
        let end = if self.next.start == cursor.at && !self.next.is_empty() {
            self.next.end
        } else if !first.is_empty() && cursor.rest().get(first.len()) == Some(&b'(') {
            end_of_call(cursor)?
        } else {
            return None;
        };
        // `Gx > 1` could be `G(x > 1)`. In parentheses of its own, it is one proposition, as in Spin.
        let is_enclosed = cursor.text[..cursor.at].trim_end().ends_with('(')
            && cursor.text[end..].trim_start().starts_with(')');
        let is_clear = is_enclosed || !(begins_with_operator(first) || is_operator_word(first));
        is_clear.then(|| &cursor.text[cursor.at..end])
    }
}

/// The offset of the next `<`, `>` or `=` that is not part of `->` or `<->`, or else of the end of the line.
fn next_sign(cursor: Cursor) -> usize {
    let rest = cursor.rest();
    let is_sign = |at: usize| match rest[at] {
        b'>' => !rest[..at].ends_with(b"-"),
        b'<' => !rest[at..].starts_with(b"<->"),
        byte => byte == b'=' || byte == b'\n',
    };
    cursor.at + (0..rest.len()).find(|&at| is_sign(at)).unwrap_or(rest.len())
}

/// The first comparison whose left side lies in the term at the cursor. Without one, an empty range at the term's end.
fn next_comparison(cursor: Cursor) -> Range<usize> {
    let mut left = Term::new(cursor);
    let is_term = left.read();
    let mut ahead = left.after_blanks();
    let none = left.end.at..left.end.at;
    if !is_term
        || left.calls > 0
        || gives_value(ahead.rest_text())
        || !eat_sign(&mut ahead, &COMPARISONS)
    {
        return none;
    }
    let mut right = Term::new(ahead);
    if !right.read() || !right.open.is_empty() {
        return none;
    }
    // The parentheses that are still open belong to the formula.
    let start = left.open.last().map_or(cursor, |&(inside, _)| Cursor { at: inside, ..cursor });
    Term::new(start).after_blanks().at..right.end.at
}

fn end_of_call(cursor: Cursor) -> Option<usize> {
    let mut call = Term::new(cursor);
    let is_call = call.opens_call();
    while is_call && call.operand() {
        if call.close_brackets(|call| call.open.is_empty()) {
            return Some(call.end.at);
        } else if !call.operator() {
            break;
        }
    }
    None
}

/// Consumes one of these signs, unless it begins a connective or a comment.
fn eat_sign(cursor: &mut Cursor, signs: &[&str]) -> bool {
    let rest = cursor.rest_text();
    // `a <- b` is a mistyped implication, and `a <-1` a comparison.
    let is_arrow =
        rest.strip_prefix("<-").is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_digit()));
    signs.iter().any(|sign| rest.starts_with(sign))
        && !is_arrow
        && !LOOKALIKES.iter().any(|sign| rest.starts_with(sign))
        && cursor.eat_any(signs)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Bracket {
    Group,
    Call,
}

/// A scan of an arithmetic term. A term stays on one line.
struct Term<'a> {
    /// Just after the last token that was read.
    end: Cursor<'a>,
    /// The brackets that are open, each with the offset of its inside.
    open: Vec<(usize, Bracket)>,
    /// How many of those brackets belong to calls.
    calls: usize,
}

impl<'a> Term<'a> {
    fn new(start: Cursor<'a>) -> Self {
        Self { end: start, open: Vec::new(), calls: 0 }
    }

    fn after_blanks(&self) -> Cursor<'a> {
        let rest = self.end.rest_text().trim_start_matches([' ', '\t', '\u{a0}']);
        Cursor { at: self.end.text.len() - rest.len(), ..self.end }
    }

    /// Reads as far as the term goes. Returns whether it stops after an operand. Brackets may be left open.
    fn read(&mut self) -> bool {
        while self.operand() {
            self.close_brackets(|_| false);
            if !self.operator() {
                return true;
            }
        }
        false
    }

    /// Reads signs and opening brackets, and then a number or a variable.
    fn operand(&mut self) -> bool {
        loop {
            if Limit::Nesting.admit(self.open.len()).is_err() {
                return false;
            }
            self.end = self.after_blanks();
            let signs: &[&str] = if self.calls > 0 { &["-", "!"] } else { &["-"] };
            if self.end.eat_any(&["("]) {
                self.open.push((self.end.at, Bracket::Group));
            } else if !self.opens_call() && !eat_sign(&mut self.end, signs) {
                break;
            }
        }
        let word = self.end.indexed_word();
        let is_number = word.starts_with(|c: char| c.is_ascii_digit());
        let is_operand = if is_number {
            // The sign of an exponent is read as arithmetic.
            word.trim_end_matches(['e', 'E']).parse::<f64>().is_ok()
        } else {
            let is_applied = self.end.rest_text()[word.len()..].starts_with(['(', '[']);
            !word.is_empty() && !is_applied
        };
        self.end.at += if is_operand { word.len() } else { 0 };
        is_operand
    }

    /// Reads a function's name and its `(`, if they are next.
    fn opens_call(&mut self) -> bool {
        let name = self.end.bare_word();
        let is_call = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && self.end.rest_text()[name.len()..].starts_with('(')
            && !is_operator_word(name)
            && !is_foreign_operator(name);
        if is_call {
            self.end.at += name.len() + 1;
            self.open.push((self.end.at, Bracket::Call));
            self.calls += 1;
        }
        is_call
    }

    /// Reads the `)` that follow, as far as they close brackets of the term. Returns whether `is_done` stopped it.
    fn close_brackets(&mut self, is_done: impl Fn(&Self) -> bool) -> bool {
        while let mut ahead = self.after_blanks()
            && ahead.eat_any(&[")"])
            && let Some((_, bracket)) = self.open.pop()
        {
            self.calls -= usize::from(bracket == Bracket::Call);
            self.end = ahead;
            if is_done(self) {
                return true;
            }
        }
        false
    }

    /// Reads an infix operator, if one is next. The arguments of a call may be conditions too.
    fn operator(&mut self) -> bool {
        let mut ahead = self.after_blanks();
        let is_operator = eat_sign(&mut ahead, &ARITHMETIC)
            || ahead.rest_text().starts_with("mod ") && ahead.eat_any(&["mod"])
            || self.calls > 0
                && (ahead.eat_any(&[",", "&&", "&", "||", "|"])
                    || eat_sign(&mut ahead, &COMPARISONS));
        if is_operator {
            self.end = ahead;
        }
        is_operator
    }
}
