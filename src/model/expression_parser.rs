//! Parses one expression of SMV, with NuSMV's precedences.

use super::syntax::{Node, NodeId, NodeKind, Operator};
use super::tokens::{TokenKind, Tokens};
use crate::base::budget::Meter;
use crate::base::error::{Error, ErrorKind, quoted};
use crate::base::limit::Limit;
use crate::base::store::Id;
use crate::formula::syntax::{Connective, Horizon};

/// How tightly an operator binds, from the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Implies,
    Equivalent,
    Conditional,
    Or,
    And,
    BinaryTemporal,
    UnaryTemporal,
    Comparison,
    In,
    Union,
    Range,
    Shift,
    Sum,
    Product,
    Concatenation,
    Prefix,
}

fn infix(sign: &str, logic: Logic) -> Option<(NodeKind, Precedence)> {
    let temporal = |connective| Some((NodeKind::Temporal(connective), Precedence::BinaryTemporal));
    let (operator, precedence) = match sign {
        "U" => return temporal(Connective::Until),
        "V" => return temporal(Connective::Release),
        "R" if logic == Logic::Hyper => return temporal(Connective::Release),
        "W" if logic == Logic::Hyper => return temporal(Connective::WeakUntil),
        "S" => return temporal(Connective::Since),
        "T" => return temporal(Connective::Triggered),
        "->" => (Operator::Implies, Precedence::Implies),
        "<->" => (Operator::Equivalent, Precedence::Equivalent),
        "|" => (Operator::Or, Precedence::Or),
        "xor" => (Operator::Xor, Precedence::Or),
        "xnor" => (Operator::Equivalent, Precedence::Or),
        "&" => (Operator::And, Precedence::And),
        // `==` and `%` are the spellings of Promela, which a formula's propositions may have.
        "=" | "==" => (Operator::Equal, Precedence::Comparison),
        "!=" => (Operator::NotEqual, Precedence::Comparison),
        "<" => (Operator::Less, Precedence::Comparison),
        "<=" => (Operator::LessOrEqual, Precedence::Comparison),
        ">" => (Operator::Greater, Precedence::Comparison),
        ">=" => (Operator::GreaterOrEqual, Precedence::Comparison),
        "in" => (Operator::In, Precedence::In),
        "union" => (Operator::Union, Precedence::Union),
        ".." => (Operator::Range, Precedence::Range),
        "<<" => (Operator::ShiftLeft, Precedence::Shift),
        ">>" => (Operator::ShiftRight, Precedence::Shift),
        "+" => (Operator::Add, Precedence::Sum),
        "-" => (Operator::Subtract, Precedence::Sum),
        "*" => (Operator::Multiply, Precedence::Product),
        "/" => (Operator::Divide, Precedence::Product),
        "mod" | "%" => (Operator::Remainder, Precedence::Product),
        "::" => (Operator::Concatenate, Precedence::Concatenation),
        _ => return None,
    };
    Some((NodeKind::Operator(operator), precedence))
}

/// The function with this name, and its number of arguments if that is fixed.
fn function(name: &str) -> Option<(NodeKind, Option<usize>)> {
    let (operator, arity) = match name {
        "next" => return Some((NodeKind::Next, Some(1))),
        "count" => return Some((NodeKind::Operator(Operator::Count), None)),
        "abs" => (Operator::Abs, 1),
        "min" => (Operator::Min, 2),
        "max" => (Operator::Max, 2),
        "floor" => (Operator::Floor, 1),
        "toint" => (Operator::ToInteger, 1),
        "bool" => (Operator::ToBoolean, 1),
        "word1" => (Operator::ToWord, 1),
        "signed" => (Operator::Signed, 1),
        "unsigned" => (Operator::Unsigned, 1),
        "sizeof" => (Operator::SizeOf, 1),
        "extend" => (Operator::Extend, 2),
        "resize" => (Operator::Resize, 2),
        "swconst" => (Operator::SignedConstant, 2),
        "uwconst" => (Operator::UnsignedConstant, 2),
        _ => return None,
    };
    Some((NodeKind::Operator(operator), Some(arity)))
}

#[derive(Clone, Copy)]
enum Bracket {
    Parentheses,
    /// Expressions with commas between them, up to this sign. There may have to be a certain number of them.
    List(&'static str, Option<usize>),
    Index,
    Case,
    /// Between the `?` and the `:`.
    Then,
}

/// An operator or a bracket whose last operand has not been read.
struct Open {
    kind: NodeKind,
    /// A bracket has no precedence.
    role: Result<Precedence, Bracket>,
    /// The position of its first operand on the stack of operands.
    first_operand: usize,
    start: usize,
}

/// Whether the letters such as `X` and `U` are temporal operators. Elsewhere they may be names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Logic {
    Temporal,
    /// Temporal, with the further spellings of HyperLTL's tools. A trace variable becomes an index.
    Hyper,
    Plain,
}

struct Parser<'p, 'a> {
    tokens: &'p mut Tokens<'a>,
    nodes: &'p mut Vec<Node>,
    logic: Logic,
    open: Vec<Open>,
    /// Each operand, with the offset at which it starts, including any parentheses.
    operands: Vec<(NodeId, usize)>,
}

/// Parses the longest expression that is next, and adds its nodes to `nodes`.
pub(super) fn expression(
    tokens: &mut Tokens,
    nodes: &mut Vec<Node>,
    logic: Logic,
    meter: &mut Meter,
) -> Result<NodeId, Error> {
    let mut parser = Parser { tokens, nodes, logic, open: Vec::new(), operands: Vec::new() };
    loop {
        meter.tick(64)?;
        parser.operand()?;
        if !parser.continuation()? {
            return Ok(parser.operands[0].0);
        }
    }
}

impl Parser<'_, '_> {
    fn begin(
        &mut self,
        kind: NodeKind,
        role: Result<Precedence, Bracket>,
        start: usize,
        earlier_operands: usize,
    ) -> Result<(), Error> {
        self.open.push(Open {
            kind,
            role,
            first_operand: self.operands.len() - earlier_operands,
            start,
        });
        Limit::Nesting.admit(self.open.len()).map_err(|limit| self.tokens.error_at(limit, start))
    }

    /// Adds a node that ends with the previous token, and has the operands from `first_operand` on.
    fn add(&mut self, kind: NodeKind, first_operand: usize, start: usize) -> Result<(), Error> {
        Limit::ModelSize
            .admit(self.nodes.len())
            .map_err(|limit| self.tokens.error_at(limit, start))?;
        let operands = self.operands.drain(first_operand..).map(|(node, _)| node).collect();
        self.operands.push((NodeId::new(self.nodes.len()), start));
        self.nodes.push(Node { kind, operands, span: start..self.tokens.previous_end });
        Ok(())
    }

    /// Reads prefix operators and opening brackets, and then a name or a constant.
    fn operand(&mut self) -> Result<(), Error> {
        loop {
            let (text, start) = (self.tokens.text(), self.tokens.span.start);
            if self.tokens.is_at_section()
                || ["esac", "union", "in", "mod", "xor", "xnor"].contains(&text)
            {
                return Err(self.tokens.expected("an expression"));
            }
            let before = self.tokens.clone();
            self.tokens.advance()?;
            let (kind, role) = match text {
                "(" => (NodeKind::Array, Err(Bracket::Parentheses)),
                "{" => (NodeKind::Operator(Operator::Union), Err(Bracket::List("}", None))),
                "[" => (NodeKind::Array, Err(Bracket::List("]", None))),
                "case" => (NodeKind::Operator(Operator::Case), Err(Bracket::Case)),
                "!" => (NodeKind::Operator(Operator::Not), Ok(Precedence::Prefix)),
                "-" => (NodeKind::Operator(Operator::Negate), Ok(Precedence::Prefix)),
                "~" if self.logic == Logic::Hyper => {
                    (NodeKind::Operator(Operator::Not), Ok(Precedence::Prefix))
                }
                "true" | "false" if self.logic == Logic::Hyper => {
                    return self.add(NodeKind::Boolean(text == "true"), self.operands.len(), start);
                }
                _ if self.are_temporal_prefixes(text)? => {
                    for letter in text.split_inclusive(|_| true) {
                        let kind = NodeKind::Temporal(self.temporal_prefix(letter)?);
                        self.begin(kind, Ok(Precedence::UnaryTemporal), start, 0)?;
                    }
                    continue;
                }
                _ => match function(text) {
                    Some((kind, arity)) if self.tokens.eat("(")? => {
                        (kind, Err(Bracket::List(")", arity)))
                    }
                    _ => return self.add(leaf(&before)?, self.operands.len(), start),
                },
            };
            self.begin(kind, role, start, 0)?;
        }
    }

    /// Whether the word that has just been read consists of unary temporal operators.
    fn are_temporal_prefixes(&self, word: &str) -> Result<bool, Error> {
        let is_letter = ["X", "F", "G", "Y", "Z", "O", "H"].contains(&word);
        if self.logic != Logic::Hyper {
            return Ok(is_letter && self.logic == Logic::Temporal);
        } else if !is_letter && !word.chars().all(|letter| "XFG".contains(letter)) {
            return Ok(false);
        }
        // A variable, a trace or a symbol may have such a name, but is never followed by an operand or by bounds.
        let mut ahead = self.tokens.clone();
        Ok(match ahead.advance()? {
            "(" | "{" | "!" | "~" => true,
            "[" => {
                is_letter
                    && ahead.kind == TokenKind::Number
                    && ahead.advance().is_ok()
                    && ahead.text() == ","
            }
            _ => matches!(self.tokens.kind, TokenKind::Name | TokenKind::Number),
        })
    }

    fn temporal_prefix(&mut self, letter: &str) -> Result<Connective, Error> {
        let mut horizon =
            if ["X", "Y", "Z"].contains(&letter) { Horizon::NEXT } else { Horizon::EVER };
        if horizon == Horizon::EVER && self.tokens.eat("[")? {
            let first = self.bound(",")?;
            let location = self.tokens.clone();
            let last = self.bound("]")?;
            if last < first {
                return Err(location.error("the second bound is less than the first"));
            }
            horizon = Horizon { first, last: Some(last) };
        }
        Ok(match letter {
            "X" | "F" => Connective::Eventually(horizon),
            "G" => Connective::Always(horizon),
            "Y" | "O" => Connective::Once(horizon),
            _ => Connective::Historically(horizon),
        })
    }

    fn bound(&mut self, closing: &str) -> Result<usize, Error> {
        let steps =
            self.tokens.text().parse().map_err(|_| self.tokens.expected("a number of steps"))?;
        Limit::Bound
            .admit(steps)
            .map_err(|limit| self.tokens.error_at(limit, self.tokens.span.start))?;
        self.tokens.advance()?;
        self.tokens.expect(closing)?;
        Ok(steps)
    }

    /// Applies the open operators that pass the test.
    fn reduce(&mut self, binds_tighter: impl Fn(Precedence) -> bool) -> Result<(), Error> {
        while let Some(Open { kind, first_operand, start, .. }) =
            self.open.pop_if(|open| open.role.is_ok_and(&binds_tighter))
        {
            self.add(kind, first_operand, start)?;
        }
        Ok(())
    }

    /// Reads what follows an operand, up to the next operand. Returns `false` if the expression has ended instead.
    fn continuation(&mut self) -> Result<bool, Error> {
        loop {
            let last = self.operands.len() - 1;
            let start = self.operands[last].1;
            if self.tokens.eat(".")? {
                let name = self.tokens.name("a name")?;
                self.add(NodeKind::Field(name.to_owned()), last, start)?;
            } else if self.tokens.eat("[")? {
                return self.begin(NodeKind::Index, Err(Bracket::Index), start, 1).map(|()| true);
            } else if let Some(trace) = self.trace_suffix() {
                let suffix = self.tokens.span.start;
                self.tokens.advance()?;
                self.add(NodeKind::Name(trace), last + 1, suffix)?;
                self.add(NodeKind::Index, last, start)?;
            } else if self.infix_operator()? {
                return Ok(true);
            } else {
                self.reduce(|_| true)?;
                let Some(open) = self.open.pop() else { return Ok(false) };
                if !self.close(open)? {
                    return Ok(true);
                }
            }
        }
    }

    /// The trace variable, if the next token is the `_A` of AutoHyper's `"x"_A`.
    fn trace_suffix(&self) -> Option<String> {
        let name = self.tokens.text().strip_prefix('_').filter(|_| self.logic == Logic::Hyper)?;
        Some(name.to_owned())
    }

    fn infix_operator(&mut self) -> Result<bool, Error> {
        let (kind, precedence, role) = match infix(self.tokens.text(), self.logic) {
            Some((NodeKind::Temporal(_), _)) if self.logic == Logic::Plain => return Ok(false),
            Some((kind, precedence)) => (kind, precedence, Ok(precedence)),
            None if self.tokens.text() == "?" => (
                NodeKind::Operator(Operator::Conditional),
                Precedence::Conditional,
                Err(Bracket::Then),
            ),
            None => return Ok(false),
        };
        let groups_left = !matches!(precedence, Precedence::Implies | Precedence::Conditional);
        self.reduce(|other| other > precedence || other == precedence && groups_left)?;
        self.tokens.advance()?;
        self.begin(kind, role, self.operands[self.operands.len() - 1].1, 1)?;
        Ok(true)
    }

    /// Reads the sign after an operand in a bracket. Returns whether that has closed the bracket.
    fn close(&mut self, mut open: Open) -> Result<bool, Error> {
        let count = self.operands.len() - open.first_operand;
        let tokens = &mut *self.tokens;
        let is_closed = match open.role {
            // AutoHyper puts braces around each proposition.
            Err(Bracket::List("}", _))
                if self.logic == Logic::Hyper && count == 1 && tokens.eat("}")? =>
            {
                self.operands[open.first_operand].1 = open.start;
                return Ok(true);
            }
            Ok(_) | Err(Bracket::Parentheses) => {
                tokens.expect(")")?;
                self.operands[open.first_operand].1 = open.start;
                return Ok(true);
            }
            Err(Bracket::List(_, Some(arity))) if count < arity => {
                tokens.expect(",").map(|()| false)?
            }
            Err(Bracket::List(_, None)) if tokens.eat(",")? => false,
            Err(Bracket::List(closing, _)) => tokens.expect(closing).map(|()| true)?,
            Err(Bracket::Index) if count == 2 && tokens.eat(":")? => {
                open.kind = NodeKind::Operator(Operator::Select);
                false
            }
            Err(Bracket::Index) => tokens.expect("]").map(|()| true)?,
            Err(Bracket::Case) if count % 2 == 1 => tokens.expect(":").map(|()| false)?,
            Err(Bracket::Case) => tokens.expect(";").and_then(|()| tokens.eat("esac"))?,
            Err(Bracket::Then) => {
                open.role = Ok(Precedence::Conditional);
                tokens.expect(":").map(|()| false)?
            }
        };
        if is_closed {
            self.add(open.kind, open.first_operand, open.start)?;
        } else {
            self.open.push(open);
        }
        Ok(is_closed)
    }
}

/// The name or the constant that is the next token.
fn leaf(tokens: &Tokens) -> Result<NodeKind, Error> {
    let text = tokens.text();
    match tokens.kind {
        TokenKind::Name if text == "TRUE" || text == "FALSE" => {
            Ok(NodeKind::Boolean(text == "TRUE"))
        }
        TokenKind::Name => Ok(NodeKind::Name(text.trim_matches('"').to_owned())),
        TokenKind::Number if text.contains('_') => {
            word(text).map_err(|error| tokens.error_at(error, tokens.span.start))
        }
        TokenKind::Number => integer(tokens).map(NodeKind::Integer),
        TokenKind::Sign | TokenKind::End => Err(tokens.expected("an expression")),
    }
}

/// The next token, which must be a whole number without a sign.
pub(super) fn integer(tokens: &Tokens) -> Result<i128, Error> {
    let mut ahead = tokens.clone();
    ahead.advance()?;
    if tokens.kind != TokenKind::Number || !tokens.text().bytes().all(|byte| byte.is_ascii_digit())
    {
        return Err(tokens.expected("a whole number"));
    } else if ahead.eat(".")? && ahead.kind == TokenKind::Number {
        let error = Error::new(
            ErrorKind::Unsupported,
            "this is a real number, and only finite types are read",
        );
        return Err(tokens.error_at(error, tokens.span.start));
    }
    let number = tokens
        .text()
        .parse::<i128>()
        .ok()
        .filter(|number| number >> Limit::IntegerWidth.maximum() == 0);
    number.ok_or_else(|| tokens.error_at(Limit::IntegerWidth, tokens.span.start))
}

/// A constant such as `0ub4_1010` or `0sd8_100`.
fn word(text: &str) -> Result<NodeKind, Error> {
    let malformed = || {
        Error::invalid(format!("{} is not a word such as `0ub4_1010` or `0sd8_100`", quoted(text)))
    };
    let (head, digits) =
        text.strip_prefix('0').and_then(|rest| rest.split_once('_')).ok_or_else(malformed)?;
    let is_signed = head.starts_with('s');
    let (base, width) =
        head.strip_prefix(['u', 's']).unwrap_or(head).split_at_checked(1).ok_or_else(malformed)?;
    let radix: u32 = match base {
        "b" | "B" => 2,
        "o" | "O" => 8,
        "d" | "D" => 10,
        "h" | "H" => 16,
        _ => return Err(malformed()),
    };
    let digits = digits.replace('_', "");
    let width = match width {
        "" if radix != 10 => digits.len() * radix.ilog2() as usize,
        _ => width.parse().map_err(|_| malformed())?,
    };
    Limit::WordWidth.admit(width)?;
    let bits =
        u128::from_str_radix(&digits, radix).ok().filter(|_| width > 0).ok_or_else(malformed)?;
    // The largest signed decimal is there to be negated.
    let largest = if is_signed && radix == 10 {
        1 << (width - 1)
    } else {
        u128::MAX >> (u128::BITS as usize - width)
    };
    if bits > largest {
        return Err(Error::invalid(format!("{} does not fit in {width} bits", quoted(text))));
    }
    Ok(NodeKind::Word { bits, width, is_signed })
}
