//! Parses Promela's expressions, whose operators are those of C.
//!
//! Only the Boolean skeleton is kept. Any other operator becomes one proposition together with its operands, even if
//! they contain connectives: `(a && b) == c` is one proposition, and `a && b == c` is two.

use std::ops::Range;

use super::tokens::{Token, TokenClass, tokens_of};
use crate::base::limit::Limit;
use crate::base::precedence::{Grouping, Stacks};

/// The keywords that cannot name a variable. The others can, because LTL translators allow that.
const RESERVED: [&str; 5] = ["else", "goto", "break", "od", "fi"];

/// How tightly an operator binds, from the loosest to the tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precedence {
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Equality,
    Order,
    Shift,
    Sum,
    Product,
    Prefix,
}

impl Precedence {
    pub(crate) fn of_infix(operator: &str) -> Option<Self> {
        Some(match operator {
            "||" => Self::Or,
            "&&" => Self::And,
            "|" => Self::BitOr,
            "^" => Self::BitXor,
            "&" => Self::BitAnd,
            "==" | "!=" => Self::Equality,
            "<" | "<=" | ">" | ">=" => Self::Order,
            "<<" | ">>" => Self::Shift,
            "+" | "-" => Self::Sum,
            "*" | "/" | "%" => Self::Product,
            _ => return None,
        })
    }
}

/// An item of a Boolean skeleton, in postfix order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Postfix {
    Truth(bool),
    /// The range of the proposition's tokens, without the parentheses around them.
    Proposition(Range<usize>),
    Not,
    /// The conjunction of this many operands.
    And(usize),
    Or(usize),
}

impl Postfix {
    pub(crate) fn arity(&self) -> usize {
        match *self {
            Self::Truth(_) | Self::Proposition(_) => 0,
            Self::Not => 1,
            Self::And(arity) | Self::Or(arity) => arity,
        }
    }
}

pub(crate) struct Skeleton {
    pub(crate) items: Vec<Postfix>,
    /// The position of the first token after the expression.
    pub(crate) end: usize,
}

/// A syntax error, with the position of the token at fault.
#[derive(Clone, Copy, Debug)]
pub(crate) enum SyntaxError {
    Expected(&'static str, usize),
    TooDeep(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Bracket {
    Parentheses,
    /// After the arrow of `(a -> b : c)`.
    Then,
    /// After the colon of `(a -> b : c)`.
    Otherwise,
    Index,
    Call,
    /// `channel?[message]`.
    Poll,
}

/// An operator or a bracket. A bracket starts at the first token of its whole expression, which for `a[i]` is `a`.
struct Operator {
    bracket: Option<Bracket>,
    start: usize,
}

#[derive(Clone, Copy)]
struct Operand {
    /// The position of its first token.
    start: usize,
    /// The index of its first item in the skeleton.
    first_item: usize,
    /// Its value, if it is a constant.
    value: Option<i32>,
    /// Whether an index, a field or the like may follow.
    is_reference: bool,
}

struct Parser<'t, 'a> {
    tokens: &'t [Token<'a>],
    at: usize,
    items: Vec<Postfix>,
}

type ParserStacks = Stacks<Operator, Operand>;

/// Parses the longest expression that begins with the token at `start`.
pub(crate) fn parse_expression(tokens: &[Token], start: usize) -> Result<Skeleton, SyntaxError> {
    let mut parser = Parser { tokens, at: start, items: Vec::new() };
    let stacks = &mut Stacks::new();
    parser.operand(stacks)?;
    while parser.continuation(stacks)? {}
    Ok(Skeleton { items: parser.items, end: parser.at })
}

impl<'a> Parser<'_, 'a> {
    fn text(&self, position: usize) -> &'a str {
        self.tokens.get(position).map_or("", |token| token.text)
    }

    /// Reads prefix operators and opening parentheses, and then a name or a constant.
    fn operand(&mut self, stacks: &mut ParserStacks) -> Result<(), SyntaxError> {
        loop {
            match self.text(self.at) {
                "(" => self.open(Bracket::Parentheses, self.at, stacks)?,
                "!" | "-" | "~" => {
                    let operator = Operator { bracket: None, start: self.at };
                    stacks.prefix(operator, Precedence::Prefix as u8);
                    self.at += 1;
                }
                _ => break,
            }
        }
        let start = self.at;
        let (value, is_reference) = match self.tokens.get(start).map(|token| token.class) {
            Some(TokenClass::Constant(value)) => (Some(value), false),
            Some(TokenClass::Quoted) => (None, false),
            Some(TokenClass::Name)
                if self.text(start) == "c_expr" && self.text(start + 1) == "{" =>
            {
                self.skip_embedded_c()?;
                (None, false)
            }
            Some(TokenClass::Name) if !RESERVED.contains(&self.text(start)) => (None, true),
            _ => return Err(SyntaxError::Expected("a proposition", start)),
        };
        self.at += 1;
        stacks.operands.push(self.collapse(self.items.len(), start, value, is_reference));
        Ok(())
    }

    fn skip_embedded_c(&mut self) -> Result<(), SyntaxError> {
        let mut depth = 0;
        let length = self.tokens[self.at..].iter().position(|token| {
            depth += i64::from(token.text == "{") - i64::from(token.text == "}");
            token.text == "}" && depth == 0
        });
        self.at += length.ok_or(SyntaxError::Expected("`}`", self.tokens.len()))?;
        Ok(())
    }

    /// Reads what follows an operand, up to the end of the next operand. Returns `false` if the expression has ended.
    fn continuation(&mut self, stacks: &mut ParserStacks) -> Result<bool, SyntaxError> {
        let inside = stacks.bracket().and_then(|(open, _)| open.bracket);
        let last = stacks.operands.len() - 1;
        let Operand { start, first_item, is_reference, .. } = stacks.operands[last];
        let text = self.text(self.at);
        let after = self.tokens.get(self.at + 1);
        // A line break stands for a semicolon where a new statement can begin.
        let begins_statement =
            inside.is_none() && matches!(text, "(" | "-") && self.tokens[self.at].starts_line;
        let is_decrement = inside.is_none()
            && text == "-"
            && after
                .is_some_and(|next| next.text == "-" && next.offset == self.tokens[self.at].end());
        let is_selector = matches!(text, "." | "@") || text == ":" && inside != Some(Bracket::Then);
        let is_field = is_selector && after.is_some_and(Token::is_name);
        let is_empty_call = text == "(" && self.text(self.at + 1) == ")";
        match (text, Precedence::of_infix(text)) {
            _ if begins_statement || is_decrement => return self.end_of_part(stacks),
            _ if is_reference && (is_field || is_empty_call) => {
                self.at += 2;
                stacks.operands[last] = self.collapse(first_item, start, None, true);
                return Ok(true);
            }
            ("(", _) if is_reference || inside == Some(Bracket::Poll) => {
                self.open(Bracket::Call, start, stacks)?;
            }
            ("[", _) if is_reference => self.open(Bracket::Index, start, stacks)?,
            ("?" | "??", _) if is_reference && self.text(self.at + 1) == "[" => {
                self.at += 1;
                self.open(Bracket::Poll, start, stacks)?;
            }
            // Spot writes the proposition `x = 1` in parentheses, where no assignment can stand.
            ("=", _) if inside.is_some() => self.infix(Precedence::Equality, stacks)?,
            (_, Some(precedence)) => self.infix(precedence, stacks)?,
            _ => return self.end_of_part(stacks),
        }
        self.operand(stacks).map(|()| true)
    }

    /// Ends the whole expression, or the current part of the innermost bracket.
    fn end_of_part(&mut self, stacks: &mut ParserStacks) -> Result<bool, SyntaxError> {
        stacks.reduce(0, |operator, operands| Ok(self.apply(operator, operands)))?;
        let Some((Operator { bracket: Some(bracket), .. }, _)) = stacks.bracket() else {
            return Ok(false);
        };
        let position = self.at;
        self.at += 1;
        *bracket = match (*bracket, self.text(position)) {
            (Bracket::Parentheses, "->") => Bracket::Then,
            (Bracket::Then, ":") => Bracket::Otherwise,
            (list @ (Bracket::Call | Bracket::Poll), ",") => list,
            (Bracket::Parentheses | Bracket::Otherwise | Bracket::Call, ")")
            | (Bracket::Index | Bracket::Poll, "]") => {
                stacks.close(|bracket, operands| Ok(self.apply(bracket, operands)))?;
                return Ok(true);
            }
            (Bracket::Then, _) => return Err(SyntaxError::Expected("`:`", position)),
            (Bracket::Index | Bracket::Poll, _) => {
                return Err(SyntaxError::Expected("`]`", position));
            }
            _ => return Err(SyntaxError::Expected("`)`", position)),
        };
        self.operand(stacks).map(|()| true)
    }

    fn open(
        &mut self,
        bracket: Bracket,
        start: usize,
        stacks: &mut ParserStacks,
    ) -> Result<(), SyntaxError> {
        let taken = usize::from(bracket != Bracket::Parentheses);
        stacks.open(Operator { bracket: Some(bracket), start }, taken);
        Limit::Nesting.admit(stacks.bracket_depth()).map_err(|_| SyntaxError::TooDeep(self.at))?;
        self.at += 1;
        Ok(())
    }

    fn infix(
        &mut self,
        precedence: Precedence,
        stacks: &mut ParserStacks,
    ) -> Result<(), SyntaxError> {
        let grouping = if precedence <= Precedence::And { Grouping::Flat } else { Grouping::Left };
        let operator = Operator { bracket: None, start: self.at };
        stacks.infix(operator, precedence as u8, grouping, |operator, operands| {
            Ok(self.apply(operator, operands))
        })?;
        self.at += 1;
        Ok(())
    }

    fn apply(&mut self, operator: Operator, operands: &[Operand]) -> Operand {
        let first = operands[0];
        let start = operator.start.min(first.start);
        let symbol = match operator.bracket {
            None => self.text(operator.start),
            Some(Bracket::Otherwise) => "->",
            Some(Bracket::Parentheses) => return Operand { start, is_reference: false, ..first },
            Some(other) => {
                return self.collapse(first.first_item, start, None, other != Bracket::Poll);
            }
        };
        let constants: Option<Vec<i32>> = operands.iter().map(|operand| operand.value).collect();
        let value = constants.and_then(|constants| evaluate(symbol, &constants));
        self.items.push(match symbol {
            "!" => Postfix::Not,
            "&&" => Postfix::And(operands.len()),
            "||" => Postfix::Or(operands.len()),
            _ => return self.collapse(first.first_item, start, value, false),
        });
        Operand { start, first_item: first.first_item, value, is_reference: false }
    }

    /// Replaces the items from `first_item` on by one proposition or constant, which spans the tokens from `start` to
    /// the current position.
    fn collapse(
        &mut self,
        first_item: usize,
        start: usize,
        value: Option<i32>,
        is_reference: bool,
    ) -> Operand {
        self.items.truncate(first_item);
        self.items.push(match value {
            Some(value) => Postfix::Truth(value != 0),
            None => Postfix::Proposition(start..self.at),
        });
        Operand { start, first_item, value, is_reference }
    }
}

/// The value of an operator on constants, where C defines one.
fn evaluate(operator: &str, operands: &[i32]) -> Option<i32> {
    match (operator, operands) {
        ("&&", _) => Some((!operands.contains(&0)).into()),
        ("||", _) => Some(operands.iter().any(|&value| value != 0).into()),
        ("->", &[condition, then, otherwise]) => {
            Some(if condition != 0 { then } else { otherwise })
        }
        ("!", &[value]) => Some((value == 0).into()),
        ("~", &[value]) => Some(!value),
        ("-", &[value]) => value.checked_neg(),
        ("|", &[left, right]) => Some(left | right),
        ("^", &[left, right]) => Some(left ^ right),
        ("&", &[left, right]) => Some(left & right),
        ("==", &[left, right]) => Some((left == right).into()),
        ("!=", &[left, right]) => Some((left != right).into()),
        ("<", &[left, right]) => Some((left < right).into()),
        ("<=", &[left, right]) => Some((left <= right).into()),
        (">", &[left, right]) => Some((left > right).into()),
        (">=", &[left, right]) => Some((left >= right).into()),
        ("<<", &[left, right]) => left.checked_mul(2i32.checked_pow(right.try_into().ok()?)?),
        (">>", &[left, right]) => left.checked_shr(right.try_into().ok()?),
        ("+", &[left, right]) => left.checked_add(right),
        ("-", &[left, right]) => left.checked_sub(right),
        ("*", &[left, right]) => left.checked_mul(right),
        ("/", &[left, right]) => left.checked_div(right),
        ("%", &[left, right]) => left.checked_rem(right),
        _ => None,
    }
}

/// A key that two names share iff they have the same Promela tokens, apart from parentheses around the whole name.
/// `None` if the name is not a Promela expression, or is a constant.
pub(crate) fn token_key(name: &str) -> Option<String> {
    // A name such as `http://a` must not be cut short by what looks like a comment.
    if name.contains("//") || name.contains("/*") {
        return None;
    }
    let enclosed = format!("({name})");
    let tokens = tokens_of(&enclosed);
    let skeleton = parse_expression(&tokens, 0).ok()?;
    let span = match &skeleton.items[..] {
        _ if skeleton.end < tokens.len() => return None,
        [Postfix::Truth(_)] => return None,
        [Postfix::Proposition(span)] => span.clone(),
        _ => 1..tokens.len() - 1,
    };
    Some(key_of(&tokens[span]))
}

pub(crate) fn key_of(tokens: &[Token]) -> String {
    tokens.iter().map(Token::canonical).collect::<Vec<_>>().join(" ")
}
