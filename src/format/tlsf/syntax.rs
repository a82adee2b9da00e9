//! The syntax tree of a specification, its tokens, and the parser of its expressions.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::base::budget::Meter;
use crate::base::error::Error;
use crate::base::limit::Limit;
use crate::base::precedence::Grouping::{Left, Right};
use crate::base::precedence::{Grouping, Stacks};
use crate::base::store::{Id, define_id};
use crate::format::Cursor;
use crate::formula::syntax::{Connective, Horizon};

define_id!(pub(super) ExpressionId);

pub(super) const NEXT: Operator = Operator::Ltl(Connective::Eventually(Horizon::NEXT));
pub(super) const ALWAYS: Operator = Operator::Ltl(Connective::Always(Horizon::EVER));
pub(super) const EVENTUALLY: Operator = Operator::Ltl(Connective::Eventually(Horizon::EVER));

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operator {
    BusSize,
    SetSize,
    Minimum,
    Maximum,
    Times,
    Divide,
    Modulo,
    Plus,
    Minus,
    Difference,
    Intersection,
    Union,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Member,
    Ltl(Connective),
    /// `formula ~ pattern`
    Matches,
    /// `guard : value`, or the two bounds of `F` or `G`
    Colon,
    /// `{a, b, c}`
    Set,
    /// `{first, second .. last}`
    Range,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form<'a> {
    Number(i64),
    Truth(bool),
    Otherwise,
    Wildcard,
    /// A name, or a call if it has operands.
    Name(&'a str),
    /// One signal of a bus. Its operands are the bus and the index.
    Indexed(&'a str),
    Applied(Operator),
    /// An operator with brackets, such as `&&[0 <= i < n]` or `X[2]`. Its last operand is its body.
    Bracketed(Operator),
}

pub(super) struct Expression<'a> {
    pub(super) form: Form<'a>,
    pub(super) operands: Vec<ExpressionId>,
    /// The offset at which its errors are reported.
    pub(super) at: usize,
}

pub(super) struct Function<'a> {
    pub(super) parameters: Vec<&'a str>,
    /// The guard, if there is one, and the value of each case. The cases with `otherwise` come last.
    pub(super) cases: Vec<(Option<ExpressionId>, ExpressionId)>,
    pub(super) is_parameter: bool,
}

/// A value of an enumeration: the bus matches one of these strings of `0`, `1` and `*`.
pub(super) type Patterns<'a> = Vec<&'a str>;

pub(super) enum Width<'a> {
    Single,
    Bus(ExpressionId),
    /// The width of the enumeration with this name.
    Typed(&'a str),
}

pub(super) struct Declaration<'a> {
    pub(super) name: &'a str,
    pub(super) width: Width<'a>,
    pub(super) is_input: bool,
    pub(super) span: Range<usize>,
}

/// What a global name stands for.
pub(super) enum Global<'a> {
    Function(Function<'a>),
    /// The indices of its values in [`Document::variants`].
    Enumeration(Range<usize>),
    Variant(usize),
    Signal,
}

/// The sections that hold formulas, alternately the environment's and the system's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Section {
    Initially,
    Preset,
    Require,
    Assert,
    Assume,
    Guarantee,
}

pub(super) struct Statement {
    pub(super) section: Section,
    pub(super) expression: ExpressionId,
    pub(super) span: Range<usize>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Machine {
    #[default]
    Mealy,
    Moore,
}

#[derive(Default)]
pub(super) struct Document<'a> {
    pub(super) semantics: Machine,
    pub(super) is_strict: bool,
    pub(super) target: Machine,
    pub(super) expressions: Vec<Expression<'a>>,
    pub(super) globals: FxHashMap<&'a str, Global<'a>>,
    pub(super) variants: Vec<Patterns<'a>>,
    pub(super) signals: Vec<Declaration<'a>>,
    pub(super) statements: Vec<Statement>,
}

/// A higher precedence binds tighter. Where one spelling is a prefix of another, the longer comes first.
const INFIX: [(&[&str], Operator, u8, Grouping); 24] = [
    (&["<->", "EQUIV"], Operator::Ltl(Connective::Equivalent), 5, Right),
    (&["->", "IMPLIES"], Operator::Ltl(Connective::Implies), 5, Right),
    (&["<-", "IN", "ELEM"], Operator::Member, 9, Left),
    (&["==", "EQ"], Operator::Equal, 10, Left),
    (&["!=", "/=", "NEQ"], Operator::Unequal, 10, Left),
    (&["<=", "LEQ"], Operator::AtMost, 10, Left),
    (&[">=", "GEQ"], Operator::AtLeast, 10, Left),
    (&["<", "LE"], Operator::Less, 10, Left),
    (&[">", "GE"], Operator::Greater, 10, Left),
    (&["(+)", "CUP"], Operator::Union, 11, Left),
    (&["(*)", "CAP"], Operator::Intersection, 12, Left),
    (&["(-)", "(\\)", "SETMINUS"], Operator::Difference, 13, Right),
    (&["+", "PLUS"], Operator::Plus, 15, Left),
    (&["-", "MINUS"], Operator::Minus, 15, Left),
    (&["/", "DIV"], Operator::Divide, 16, Right),
    (&["%", "MOD"], Operator::Modulo, 16, Right),
    (&["*", "MUL"], Operator::Times, 17, Left),
    (&["&&", "AND"], Operator::Ltl(Connective::And), 7, Left),
    (&["||", "OR"], Operator::Ltl(Connective::Or), 6, Left),
    (&["W"], Operator::Ltl(Connective::WeakUntil), 4, Right),
    (&["U"], Operator::Ltl(Connective::Until), 3, Right),
    (&["R"], Operator::Ltl(Connective::Release), 2, Left),
    (&["~"], Operator::Matches, 1, Left),
    (&[":"], Operator::Colon, 0, Left),
];
const PREFIX: [(&[&str], Operator, u8); 8] = [
    (&["!", "NOT"], Operator::Ltl(Connective::Not), 8),
    (&["X"], NEXT, 8),
    (&["G"], ALWAYS, 8),
    (&["F"], EVENTUALLY, 8),
    (&["SIZEOF"], Operator::BusSize, 18),
    (&["SIZE"], Operator::SetSize, 18),
    (&["MIN"], Operator::Minimum, 18),
    (&["MAX"], Operator::Maximum, 18),
];
/// The prefix operators that take arguments in square brackets.
const BRACKETED: [(&[&str], Operator, u8); 9] = [
    (&["X"], NEXT, 8),
    (&["G"], ALWAYS, 8),
    (&["F"], EVENTUALLY, 8),
    (&["&&", "AND", "FORALL"], Operator::Ltl(Connective::And), 8),
    (&["||", "OR", "EXISTS"], Operator::Ltl(Connective::Or), 8),
    (&["(+)", "CUP"], Operator::Union, 14),
    (&["(*)", "CAP"], Operator::Intersection, 14),
    (&["+", "SUM"], Operator::Plus, 18),
    (&["*", "PROD"], Operator::Times, 18),
];
const CONSTANTS: [(&str, Form); 4] = [
    ("true", Form::Truth(true)),
    ("false", Form::Truth(false)),
    ("otherwise", Form::Otherwise),
    ("_", Form::Wildcard),
];

/// Whether the word is an operator or a constant, and so cannot be a name.
pub(super) fn is_reserved(word: &str) -> bool {
    let operators = INFIX.iter().map(|entry| entry.0).chain(PREFIX.iter().map(|entry| entry.0));
    operators.flatten().chain(CONSTANTS.iter().map(|(name, _)| name)).any(|name| *name == word)
}

pub(super) fn finite_traces(location: Cursor) -> Error {
    location.unsupported("this is TLSF over finite traces, and only infinite words are checked")
}

/// A cursor that also skips `//` comments, with TLSF's names and numbers.
#[derive(Clone, Copy)]
pub(super) struct Tokens<'a> {
    pub(super) cursor: Cursor<'a>,
}

impl<'a> Tokens<'a> {
    /// Skips blanks and comments, and returns the next byte without consuming it.
    pub(super) fn peek(&mut self) -> Result<Option<u8>, Error> {
        self.cursor.skip_comments()?;
        self.cursor.peek()
    }

    pub(super) fn eat(&mut self, symbol: &str) -> Result<bool, Error> {
        self.peek()?;
        self.cursor.eat(symbol)
    }

    pub(super) fn expect(&mut self, symbol: &str) -> Result<(), Error> {
        self.peek()?;
        self.cursor.expect(symbol)
    }

    /// The next name, without consuming it. It is empty if no name is next.
    pub(super) fn word(&mut self) -> Result<&'a str, Error> {
        self.peek()?;
        let rest = self.cursor.rest_text();
        let length =
            rest.find(|c: char| !(c.is_alphanumeric() || "_@'".contains(c))).unwrap_or(rest.len());
        let is_name = !rest.starts_with(|c: char| c.is_numeric() || c == '\'');
        Ok(if is_name { &rest[..length] } else { "" })
    }

    pub(super) fn eat_word(&mut self, word: &str) -> Result<bool, Error> {
        let is_next = self.word()? == word;
        self.cursor.at += if is_next { word.len() } else { 0 };
        Ok(is_next)
    }

    /// Consumes the first of these spellings that is next. A spelling with letters must be a whole word.
    fn eat_any(&mut self, spellings: &[&str]) -> Result<bool, Error> {
        let word = self.word()?;
        let rest = self.cursor.rest_text();
        let is_next = |spelling: &&&str| {
            if word.is_empty() { rest.starts_with(**spelling) } else { word == **spelling }
        };
        let found = spellings.iter().find(is_next);
        self.cursor.at += found.map_or(0, |spelling| spelling.len());
        Ok(found.is_some())
    }

    pub(super) fn name(&mut self, what: &str) -> Result<&'a str, Error> {
        match self.word()? {
            "" => Err(self.cursor.expected(what)),
            word => self.eat_word(word).map(|_| word),
        }
    }

    fn number(&mut self) -> Result<Option<i64>, Error> {
        self.peek()?;
        let location = self.cursor;
        match self.cursor.take_while(|byte| byte.is_ascii_digit()) {
            "" => Ok(None),
            digits => {
                digits.parse().map(Some).map_err(|_| location.error("this number is too large"))
            }
        }
    }

    /// The text from here to the offset `end`, with one blank in place of each run of blanks and comments.
    pub(super) fn text_up_to(mut self, end: usize) -> String {
        let mut text = String::new();
        loop {
            let before = self.cursor.at;
            let next = self.peek().ok().and_then(|_| self.cursor.rest_text().chars().next());
            let Some(next) = next.filter(|_| self.cursor.at < end) else { return text };
            if self.cursor.at > before && !text.is_empty() {
                text.push(' ');
            }
            text.push(next);
            self.cursor.at += next.len_utf8();
        }
    }
}

/// An operator or a bracket whose last operand is not yet complete.
#[derive(Clone, Copy)]
struct Pending<'a> {
    /// `None` for parentheses.
    form: Option<Form<'a>>,
    /// The symbol that closes a bracket. It is empty for an operator.
    closer: &'static str,
    precedence: u8,
    at: usize,
}

pub(super) struct Parser<'a, 'm> {
    pub(super) tokens: Tokens<'a>,
    pub(super) document: Document<'a>,
    pub(super) meter: &'m mut Meter,
}

type ParserStacks<'a> = Stacks<Pending<'a>, ExpressionId>;

impl<'a> Parser<'a, '_> {
    /// Parses the longest expression that is next, and adds it and its parts to the document.
    pub(super) fn expression(&mut self) -> Result<ExpressionId, Error> {
        let stacks = &mut Stacks::new();
        loop {
            self.meter.tick(256)?;
            while !self.operand(stacks)? {
                self.tokens.cursor.check_limit(Limit::Nesting, stacks.depth())?;
            }
            if !self.operator(stacks)? {
                return Ok(stacks.operands[0]);
            }
            self.tokens.cursor.check_limit(Limit::Nesting, stacks.depth())?;
        }
    }

    fn apply(
        &mut self,
        Pending { form, at, .. }: Pending<'a>,
        operands: &[ExpressionId],
    ) -> Result<ExpressionId, Error> {
        let Some(form) = form else { return Ok(operands[0]) };
        self.tokens.cursor.check_limit(Limit::FormulaSize, self.document.expressions.len())?;
        self.document.expressions.push(Expression { form, operands: operands.to_vec(), at });
        Ok(ExpressionId::new(self.document.expressions.len() - 1))
    }

    /// Reads one token where an operand is expected, and returns whether the operand is complete.
    fn operand(&mut self, stacks: &mut ParserStacks<'a>) -> Result<bool, Error> {
        let word = self.tokens.word()?;
        let at = self.tokens.cursor.at;
        let pending = |form, closer, precedence| Pending { form, closer, precedence, at };
        for (spellings, operator, precedence) in BRACKETED {
            let mut ahead = self.tokens;
            if ahead.eat_any(spellings)? && ahead.eat("[")? {
                if ahead.peek()? == Some(b'!') {
                    return Err(finite_traces(self.tokens.cursor));
                }
                self.tokens = ahead;
                stacks.open(pending(Some(Form::Bracketed(operator)), "]", precedence), 0);
                return Ok(false);
            }
        }
        for (spellings, operator, precedence) in PREFIX {
            if self.tokens.eat_any(spellings)? {
                stacks.prefix(pending(Some(Form::Applied(operator)), "", precedence), precedence);
                return Ok(false);
            }
        }
        let (form, closer) = if let Some(&(_, form)) =
            CONSTANTS.iter().find(|(name, _)| *name == word)
        {
            self.tokens.eat_word(word)?;
            (Some(form), "")
        } else if let Some(number) = self.tokens.number()? {
            (Some(Form::Number(number)), "")
        } else if self.tokens.eat("(")? {
            (None, ")")
        } else if self.tokens.eat("|")? {
            (Some(Form::Applied(Operator::SetSize)), "|")
        } else if self.tokens.eat("{")? {
            (Some(Form::Applied(Operator::Set)), if self.tokens.eat("}")? { "" } else { "}" })
        } else if word.is_empty() || is_reserved(word) {
            return Err(self.tokens.cursor.expected("an expression"));
        } else {
            self.tokens.eat_word(word)?;
            if self.tokens.eat("[")? {
                stacks.operands.push(self.apply(pending(Some(Form::Name(word)), "", 0), &[])?);
                stacks.open(pending(Some(Form::Indexed(word)), "]", 0), 1);
                return Ok(false);
            }
            let is_at_set_operator = self.tokens.clone().eat_any(&["(+)", "(*)", "(-)", "(\\)"])?;
            let has_arguments =
                !is_at_set_operator && self.tokens.eat("(")? && !self.tokens.eat(")")?;
            (Some(Form::Name(word)), if has_arguments { ")" } else { "" })
        };
        if closer.is_empty() {
            stacks.operands.push(self.apply(pending(form, closer, 0), &[])?);
        } else {
            stacks.open(pending(form, closer, 0), 0);
        }
        Ok(closer.is_empty())
    }

    /// Reads closing brackets and then an infix operator or a separator. Returns `false` if the expression has ended.
    fn operator(&mut self, stacks: &mut ParserStacks<'a>) -> Result<bool, Error> {
        while let Some((&mut bracket, _)) = stacks.bracket()
            && self.tokens.eat(bracket.closer)?
        {
            stacks.reduce(0, |pending, operands| self.apply(pending, operands))?;
            if let Some(Form::Bracketed(_)) = bracket.form {
                stacks.close_as_prefix(bracket.precedence);
                return Ok(true);
            }
            stacks.close(|pending, operands| self.apply(pending, operands))?;
        }
        self.tokens.peek()?;
        let at = self.tokens.cursor.at;
        for (spellings, operator, precedence, grouping) in INFIX {
            if self.tokens.eat_any(spellings)? {
                let infix =
                    Pending { form: Some(Form::Applied(operator)), closer: "", precedence, at };
                stacks.infix(infix, precedence, grouping, |pending, operands| {
                    self.apply(pending, operands)
                })?;
                return Ok(true);
            }
        }
        stacks.reduce(0, |pending, operands| self.apply(pending, operands))?;
        let Some((bracket, count)) = stacks.bracket() else { return Ok(false) };
        self.separator(bracket, count).map(|()| true)
    }

    /// Reads the comma or the `..` that must follow the first `count` expressions in a bracket that is still open.
    fn separator(&mut self, bracket: &mut Pending, count: usize) -> Result<(), Error> {
        let is_set = bracket.form == Some(Form::Applied(Operator::Set));
        let is_list = match bracket.form {
            Some(Form::Bracketed(operator)) => !matches!(operator, NEXT | ALWAYS | EVENTUALLY),
            form => is_set || matches!(form, Some(Form::Name(_))),
        };
        if is_list && self.tokens.eat(",")? {
            Ok(())
        } else if is_set && count == 2 && self.tokens.eat("..")? {
            bracket.form = Some(Form::Applied(Operator::Range));
            Ok(())
        } else if self.tokens.cursor.rest_text().starts_with("!]") {
            Err(finite_traces(self.tokens.cursor))
        } else {
            Err(self.tokens.cursor.expected(&format!("an operator or `{}`", bracket.closer)))
        }
    }
}
