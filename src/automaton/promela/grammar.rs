//! Promela's expressions, parsed by precedence with explicit stacks.
//!
//! Only the Boolean skeleton is kept. Any other operator swallows its operands, connectives
//! included, and leaves one proposition: `(a && b) == c` is one, and `a && b == c` is two.

use std::ops::Range;

use super::operators::{Precedence, evaluate};
use super::tokens::{Token, TokenClass};
use crate::base::limit::Limit;

/// Words that cannot be a variable. Other keywords can, since translators of LTL allow them.
const RESERVED: [&str; 5] = ["else", "goto", "break", "od", "fi"];

/// An item of a Boolean skeleton, in postfix order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Postfix {
    Truth(bool),
    /// The positions of its tokens, without the parentheses around them.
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

/// Why there is no expression, and at which token.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Misparse {
    Expected(&'static str, usize),
    TooDeep(usize),
}

/// What an open bracket belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Bracket {
    Parentheses,
    /// After the arrow of `(a -> b : c)`.
    Then,
    /// After its colon.
    Otherwise,
    Index,
    Call,
    /// `channel?[message]`.
    Poll,
}

struct OpenBracket {
    bracket: Bracket,
    /// The token that begins the whole, which for `a[i]` is `a`.
    start: usize,
    first_operand: usize,
    first_operator: usize,
}

struct PendingOperator {
    position: usize,
    precedence: Precedence,
    arity: usize,
}

struct Operand {
    start: usize,
    first_item: usize,
    value: Option<i32>,
    /// Whether an index, a field or the like may follow.
    is_reference: bool,
}

struct PromelaParser<'t, 'a> {
    tokens: &'t [Token<'a>],
    at: usize,
    items: Vec<Postfix>,
    operands: Vec<Operand>,
    operators: Vec<PendingOperator>,
    brackets: Vec<OpenBracket>,
}

/// Reads from the token at `start` as far as the expression goes.
pub(crate) fn parse_expression(tokens: &[Token], start: usize) -> Result<Skeleton, Misparse> {
    let mut parser = PromelaParser {
        tokens,
        at: start,
        items: Vec::new(),
        operands: Vec::new(),
        operators: Vec::new(),
        brackets: Vec::new(),
    };
    parser.operand()?;
    while parser.continuation()? {}
    Ok(Skeleton { items: parser.items, end: parser.at })
}

impl<'a> PromelaParser<'_, 'a> {
    fn text(&self, position: usize) -> &'a str {
        self.tokens.get(position).map_or("", |token| token.text)
    }

    /// Reads prefix operators and opening parentheses, and then a name or a constant.
    fn operand(&mut self) -> Result<(), Misparse> {
        loop {
            match self.text(self.at) {
                "(" => self.open(Bracket::Parentheses, self.at, self.operands.len())?,
                "!" | "-" | "~" => self.push_operator(Precedence::Prefix, 1),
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
                self.skip_to_end_of_c()?;
                (None, false)
            }
            Some(TokenClass::Name) if !RESERVED.contains(&self.text(start)) => (None, true),
            _ => return Err(Misparse::Expected("a proposition", start)),
        };
        self.at += 1;
        self.collapse(self.operands.len(), start, value, is_reference);
        Ok(())
    }

    fn skip_to_end_of_c(&mut self) -> Result<(), Misparse> {
        let mut depth = 0;
        let length = self.tokens[self.at..].iter().position(|token| {
            depth += i64::from(token.text == "{") - i64::from(token.text == "}");
            token.text == "}" && depth == 0
        });
        self.at += length.ok_or(Misparse::Expected("`}`", self.tokens.len()))?;
        Ok(())
    }

    /// Reads what follows an operand, up to the end of the next. False if the expression ends.
    fn continuation(&mut self) -> Result<bool, Misparse> {
        let inside = self.brackets.last().map(|open| open.bracket);
        let last = self.operands.len() - 1;
        let Operand { start, is_reference, .. } = self.operands[last];
        let (text, after) = (self.text(self.at), self.tokens.get(self.at + 1));
        // A line break stands for a semicolon where a new statement can begin.
        let begins_statement =
            inside.is_none() && matches!(text, "(" | "-") && self.tokens[self.at].starts_line;
        let is_decrement = inside.is_none()
            && text == "-"
            && after
                .is_some_and(|next| next.text == "-" && next.offset == self.tokens[self.at].end());
        let is_selector = matches!(text, "." | "@") || text == ":" && inside != Some(Bracket::Then);
        match (text, Precedence::of_infix(text)) {
            _ if begins_statement || is_decrement => return self.end_of_part(),
            _ if is_reference && is_selector && after.is_some_and(Token::is_name) => {
                self.at += 2;
                self.collapse(last, start, None, true);
                return Ok(true);
            }
            ("(", _) if is_reference && self.text(self.at + 1) == ")" => {
                self.at += 2;
                self.collapse(last, start, None, true);
                return Ok(true);
            }
            ("(", _) if is_reference || inside == Some(Bracket::Poll) => {
                self.open(Bracket::Call, start, last)?;
            }
            ("[", _) if is_reference => self.open(Bracket::Index, start, last)?,
            ("?" | "??", _) if is_reference && self.text(self.at + 1) == "[" => {
                self.at += 1;
                self.open(Bracket::Poll, start, last)?;
            }
            // Spot writes the proposition `x = 1` in parentheses, where no assignment can stand.
            ("=", _) if inside.is_some() => self.infix(Precedence::Equality),
            (_, Some(precedence)) => self.infix(precedence),
            _ => return self.end_of_part(),
        }
        self.operand().map(|()| true)
    }

    /// Ends the whole expression, or what stands inside the innermost bracket.
    fn end_of_part(&mut self) -> Result<bool, Misparse> {
        self.apply_operators_while(|_| true);
        let Some(mut open) = self.brackets.pop() else { return Ok(false) };
        let position = self.at;
        self.at += 1;
        open.bracket = match (open.bracket, self.text(position)) {
            (Bracket::Parentheses, "->") => Bracket::Then,
            (Bracket::Then, ":") => Bracket::Otherwise,
            (list @ (Bracket::Call | Bracket::Poll), ",") => list,
            (Bracket::Parentheses | Bracket::Otherwise | Bracket::Call, ")")
            | (Bracket::Index | Bracket::Poll, "]") => {
                self.close(&open);
                return Ok(true);
            }
            (Bracket::Then, _) => return Err(Misparse::Expected("`:`", position)),
            (Bracket::Index | Bracket::Poll, _) => return Err(Misparse::Expected("`]`", position)),
            _ => return Err(Misparse::Expected("`)`", position)),
        };
        self.brackets.push(open);
        self.operand().map(|()| true)
    }

    fn open(
        &mut self,
        bracket: Bracket,
        start: usize,
        first_operand: usize,
    ) -> Result<(), Misparse> {
        Limit::Nesting.admit(self.brackets.len() + 1).map_err(|_| Misparse::TooDeep(self.at))?;
        let first_operator = self.operators.len();
        self.brackets.push(OpenBracket { bracket, start, first_operand, first_operator });
        self.at += 1;
        Ok(())
    }

    fn close(&mut self, &OpenBracket { bracket, start, first_operand, .. }: &OpenBracket) {
        match bracket {
            Bracket::Parentheses => {
                let inner = &mut self.operands[first_operand];
                (inner.start, inner.is_reference) = (start, false);
            }
            Bracket::Otherwise => {
                self.collapse(first_operand, start, self.value("->", first_operand), false);
            }
            _ => self.collapse(first_operand, start, None, bracket != Bracket::Poll),
        }
    }

    fn push_operator(&mut self, precedence: Precedence, arity: usize) {
        self.operators.push(PendingOperator { position: self.at, precedence, arity });
        self.at += 1;
    }

    fn infix(&mut self, precedence: Precedence) {
        let is_connective = precedence <= Precedence::And;
        self.apply_operators_while(|left| {
            left > precedence || left == precedence && !is_connective
        });
        let first = self.first_operator();
        match self.operators[first..].last_mut() {
            Some(chain) if chain.precedence == precedence => {
                chain.arity += 1;
                self.at += 1;
            }
            _ => self.push_operator(precedence, 2),
        }
    }

    fn first_operator(&self) -> usize {
        self.brackets.last().map_or(0, |open| open.first_operator)
    }

    fn apply_operators_while(&mut self, is_due: impl Fn(Precedence) -> bool) {
        while self.operators.len() > self.first_operator()
            && let Some(operator) = self.operators.pop_if(|top| is_due(top.precedence))
        {
            let (text, first) =
                (self.text(operator.position), self.operands.len() - operator.arity);
            let start = operator.position.min(self.operands[first].start);
            let value = self.value(text, first);
            self.items.push(match text {
                "!" => Postfix::Not,
                "&&" => Postfix::And(operator.arity),
                "||" => Postfix::Or(operator.arity),
                _ => {
                    self.collapse(first, start, value, false);
                    continue;
                }
            });
            self.operands.truncate(first + 1);
            let first_item = self.operands[first].first_item;
            self.operands[first] = Operand { start, first_item, value, is_reference: false };
        }
    }

    /// The value of `operator` on the operands from `first` on, if they are all constants.
    fn value(&self, operator: &str, first: usize) -> Option<i32> {
        let values = self.operands[first..].iter().map(|operand| operand.value);
        evaluate(operator, &values.collect::<Option<Vec<_>>>()?)
    }

    /// Replaces the operands from `first` on by one proposition or constant, which reaches from
    /// the token at `start` to here.
    fn collapse(&mut self, first: usize, start: usize, value: Option<i32>, is_reference: bool) {
        let first_item = self.operands.get(first).map_or(self.items.len(), |old| old.first_item);
        self.items.truncate(first_item);
        self.items.push(match value {
            Some(value) => Postfix::Truth(value != 0),
            None => Postfix::Proposition(start..self.at),
        });
        self.operands.truncate(first);
        self.operands.push(Operand { start, first_item, value, is_reference });
    }
}
