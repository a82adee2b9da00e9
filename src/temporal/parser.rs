//! Reads a formula by the precedence of its operators, with stacks in place of recursion.

use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use super::lexer::{Lexer, OperandToken, OperatorToken};
use super::syntax::{Clause, Connective, Ltl, Subformula, outline};
use crate::budget::Meter;
use crate::error::Error;
use crate::format::{Cursor, Reader};
use crate::label::{Atom, AtomNames};
use crate::limit::Limit;
use crate::store::Id;

impl<R: Read> Reader<R> {
    /// Reads the source as one LTL formula.
    pub fn ltl(self) -> Result<Ltl, Error> {
        let file = self.given_name();
        self.whole("a formula", Limit::FormulaBytes, |text, meter| {
            LtlParser::new(text).formula(file, meter)
        })
    }
}

impl Ltl {
    /// Reads the formula in a file. See [`Reader`] for other sources and for budgets.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Reader::open(path)?.ltl()
    }
}

impl FromStr for Ltl {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Reader::new(text.as_bytes()).ltl()
    }
}

/// The greater binds tighter.
fn precedence(connective: Connective) -> u8 {
    match connective {
        Connective::Implies | Connective::Equivalent => 0,
        Connective::Or => 1,
        Connective::Xor => 2,
        Connective::And => 3,
        Connective::Until
        | Connective::WeakUntil
        | Connective::Release
        | Connective::StrongRelease => 4,
        _ => 5,
    }
}

/// An operator, or with `None` a parenthesis, whose last operand is not yet complete.
struct Awaiting<'a> {
    connective: Option<Connective>,
    operands: usize,
    /// Where its text begins in the copy, and where it stands in the input.
    start: usize,
    place: Cursor<'a>,
}

struct LtlParser<'a> {
    lexer: Lexer<'a>,
    /// The tokens so far, with one blank for each gap.
    copy: String,
    clauses: Vec<Clause>,
    /// The clauses, with the bounded operators spelt out.
    size: usize,
    names: AtomNames,
    split_words: Vec<(String, Atom)>,
    awaiting: Vec<Awaiting<'a>>,
    /// Each with the start of its text, parentheses included.
    complete: Vec<(Subformula, usize)>,
}

impl<'a> LtlParser<'a> {
    fn new(text: &'a str) -> Self {
        Self {
            lexer: Lexer::new(text),
            copy: String::new(),
            clauses: Vec::new(),
            size: 0,
            names: AtomNames::default(),
            split_words: Vec::new(),
            awaiting: Vec::new(),
            complete: Vec::new(),
        }
    }

    fn formula(mut self, file: Option<String>, meter: &mut Meter) -> Result<Ltl, Error> {
        loop {
            meter.tick(32)?;
            self.operand()?;
            if !self.operator()? {
                let Self { copy: text, clauses, names, split_words, .. } = self;
                return Ok(Ltl {
                    text,
                    clauses,
                    outline: outline(names.into_vec(), file),
                    split_words,
                });
            }
        }
    }

    /// The next token, its place in the input, and its start in the copy.
    fn token<T>(
        &mut self,
        read: fn(&mut Lexer<'a>) -> Result<T, Error>,
    ) -> Result<(T, Cursor<'a>, usize), Error> {
        let before = self.lexer.cursor.at;
        self.lexer.skip_blanks()?;
        let (place, token) = (self.lexer.cursor, read(&mut self.lexer)?);
        let text = &place.text[place.at..self.lexer.cursor.at];
        if place.at > before && !self.copy.is_empty() && !text.is_empty() {
            self.copy.push(' ');
        }
        let start = self.copy.len();
        self.copy.push_str(text);
        Ok((token, place, start))
    }

    /// Reads up to the next proposition or constant.
    fn operand(&mut self) -> Result<(), Error> {
        loop {
            let (token, place, start) = self.token(Lexer::operand)?;
            let connective = match token {
                OperandToken::Open => None,
                OperandToken::Prefix(prefix) => Some(prefix),
                OperandToken::Constant(value) => {
                    return self.add(Connective::Constant(value), 0, start..self.copy.len());
                }
                OperandToken::Name(name, value) => {
                    let atom = self.names.find_or_add(&name);
                    Limit::Propositions
                        .admit(atom.index() + 1)
                        .map_err(|limit| place.locate(limit))?;
                    self.split_words
                        .extend(self.lexer.take_split_word().map(|word| (word.to_owned(), atom)));
                    self.add(Connective::Proposition(atom), 0, start..self.copy.len())?;
                    return if value {
                        Ok(())
                    } else {
                        self.add(Connective::Not, 1, start..self.copy.len())
                    };
                }
            };
            self.wait(Awaiting { connective, operands: 1, start, place })?;
        }
    }

    /// Reads up to the next infix operator, and says whether there is one.
    fn operator(&mut self) -> Result<bool, Error> {
        loop {
            let end = self.copy.len();
            let (token, place, _) = self.token(Lexer::operator)?;
            let floor = if let OperatorToken::Infix(infix) = token {
                Some(precedence(infix))
            } else {
                None
            };
            let is_finished = |last: &mut Awaiting| {
                last.connective.is_some_and(|own| Some(precedence(own)) > floor)
            };
            while let Some(Awaiting { connective: Some(connective), operands, start, .. }) =
                self.awaiting.pop_if(is_finished)
            {
                self.add(connective, operands, start..end)?;
            }
            match (token, self.awaiting.last_mut()) {
                (OperatorToken::Infix(infix @ (Connective::And | Connective::Or)), Some(last))
                    if last.connective == Some(infix) =>
                {
                    last.operands += 1;
                    return Ok(true);
                }
                (OperatorToken::Infix(infix), _) => {
                    let start = self.complete.last().map_or(0, |&(_, start)| start);
                    return self
                        .wait(Awaiting { connective: Some(infix), operands: 2, start, place })
                        .map(|()| true);
                }
                (OperatorToken::Close, Some(open)) => {
                    self.complete.last_mut().into_iter().for_each(|(_, start)| *start = open.start);
                    self.awaiting.pop();
                }
                (OperatorToken::Close, None) => return Err(place.error("this `)` closes nothing")),
                (OperatorToken::End, Some(open)) => {
                    return Err(open.place.error("this `(` is never closed"));
                }
                (OperatorToken::End, None) => return Ok(false),
            }
        }
    }

    fn wait(&mut self, operator: Awaiting<'a>) -> Result<(), Error> {
        Limit::Nesting
            .admit(self.awaiting.len() + 1)
            .map_err(|limit| operator.place.locate(limit))?;
        self.awaiting.push(operator);
        Ok(())
    }

    /// Makes a clause of the last `count` complete operands.
    fn add(
        &mut self,
        connective: Connective,
        count: usize,
        span: std::ops::Range<usize>,
    ) -> Result<(), Error> {
        self.size += match connective {
            Connective::Eventually(horizon) | Connective::Always(horizon) => {
                horizon.last.unwrap_or(horizon.first).max(1)
            }
            _ => 1,
        };
        Limit::FormulaSize.admit(self.size).map_err(|limit| self.lexer.cursor.locate(limit))?;
        let operands = self
            .complete
            .drain(self.complete.len() - count..)
            .map(|(operand, _)| operand)
            .collect();
        self.complete.push((Subformula::new(self.clauses.len()), span.start));
        self.clauses.push(Clause { connective, operands, span });
        Ok(())
    }
}
