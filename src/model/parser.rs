//! Parses the modules of a model.

use std::ops::Range;

use super::expression_parser::{Logic, expression, integer};
use super::syntax::{
    Declaration, ElementType, Item, ItemKind, Literal, Module, Node, NodeId, NodeKind, Operator,
    Specification, SpecificationKind, Step, VariableKind,
};
use super::tokens::{TokenKind, Tokens};
use crate::base::budget::Meter;
use crate::base::error::{Error, ErrorKind, quoted};
use crate::base::limit::Limit;

pub(super) struct Parser<'a, 'm> {
    tokens: Tokens<'a>,
    pub(super) nodes: Vec<Node>,
    meter: &'m mut Meter,
}

impl<'a, 'm> Parser<'a, 'm> {
    pub(super) fn new(text: &'a str, meter: &'m mut Meter) -> Result<Self, Error> {
        Ok(Self { tokens: Tokens::new(text, 0)?, nodes: Vec::new(), meter })
    }

    /// The modules of the whole text.
    pub(super) fn modules(&mut self) -> Result<Vec<Module>, Error> {
        let mut modules = Vec::new();
        while modules.is_empty() || self.tokens.kind != TokenKind::End {
            self.tokens.expect("MODULE")?;
            let offset = self.tokens.span.start;
            let name = self.tokens.name("the name of a module")?.to_owned();
            let parameters =
                self.in_parentheses(|this| Ok(this.tokens.name("a parameter")?.to_owned()))?;
            modules.push(Module { name, parameters, items: self.items()?, offset });
        }
        Ok(modules)
    }

    /// The sections up to the next module.
    pub(super) fn items(&mut self) -> Result<Vec<Item>, Error> {
        let mut items = Vec::new();
        while self.tokens.kind != TokenKind::End && self.tokens.text() != "MODULE" {
            if !self.tokens.is_at_section() {
                return Err(self.tokens.expected("a section such as `VAR` or `ASSIGN`"));
            }
            let mut offset = self.tokens.span.start;
            let section = self.tokens.advance()?;
            let is_list = ["VAR", "IVAR", "FROZENVAR", "DEFINE", "MDEFINE", "ASSIGN", "CONSTANTS"]
                .contains(&section);
            if !is_list {
                items.extend(self.single_item(section)?.map(|kind| Item { kind, offset }));
                self.tokens.eat(";")?;
            }
            while is_list && !self.tokens.is_at_section() {
                self.meter.tick(64)?;
                offset = self.tokens.span.start;
                items.push(Item { kind: self.listed_item(section)?, offset });
                if section != "CONSTANTS" || !self.tokens.eat(",")? {
                    self.tokens.expect(";")?;
                }
            }
        }
        Ok(items)
    }

    /// The declaration that a span of the text is. There is no module that it could be an instance of.
    pub(super) fn lone_declaration(
        &mut self,
        text: &'a str,
        span: Range<usize>,
    ) -> Result<Item, Error> {
        self.tokens = Tokens::new(&text[..span.end], span.start)?;
        let declaration = self.declaration(VariableKind::State)?;
        if matches!(declaration.element, ElementType::Instance { .. }) {
            let error =
                Error::invalid("expected a type such as `boolean`, `0..9` or `{idle, run}`");
            return Err(self.tokens.error_at(error, self.tokens.previous_end - 1));
        } else if !self.tokens.eat(";")? {
            let error = Error::invalid("expected `;` after this declaration");
            return Err(self.tokens.error_at(error, self.tokens.previous_end));
        }
        Ok(Item { kind: ItemKind::Variable(declaration), offset: span.start })
    }

    fn expression(&mut self) -> Result<NodeId, Error> {
        expression(&mut self.tokens, &mut self.nodes, Logic::Plain, self.meter)
    }

    /// A list in parentheses, if one is next.
    fn in_parentheses<T>(
        &mut self,
        member: impl Fn(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        if !self.tokens.eat("(")? || self.tokens.eat(")")? {
            return Ok(Vec::new());
        }
        self.list(member, ")")
    }

    fn list<T>(
        &mut self,
        member: impl Fn(&mut Self) -> Result<T, Error>,
        closing: &str,
    ) -> Result<Vec<T>, Error> {
        let mut members = vec![member(self)?];
        while self.tokens.eat(",")? {
            self.meter.tick(32)?;
            members.push(member(self)?);
        }
        self.tokens.expect(closing)?;
        Ok(members)
    }

    /// One of the items of a section that lists several.
    fn listed_item(&mut self, section: &str) -> Result<ItemKind, Error> {
        Ok(match section {
            "VAR" => ItemKind::Variable(self.declaration(VariableKind::State)?),
            "IVAR" => ItemKind::Variable(self.declaration(VariableKind::Input)?),
            "FROZENVAR" => ItemKind::Variable(self.declaration(VariableKind::Frozen)?),
            "CONSTANTS" => ItemKind::Constant(self.symbol()?),
            "ASSIGN" => self.assignment()?,
            _ => {
                let target = self.expression()?;
                self.tokens.expect(":=")?;
                ItemKind::Define { target, value: self.expression()? }
            }
        })
    }

    /// The content of a section that has one item. Predicates only guide NuSMV's abstraction, and are skipped.
    fn single_item(&mut self, section: &str) -> Result<Option<ItemKind>, Error> {
        Ok(Some(match section {
            "INIT" => ItemKind::Constraint(Step::First, self.expression()?),
            "TRANS" => ItemKind::Constraint(Step::Later, self.expression()?),
            "INVAR" => ItemKind::Constraint(Step::Every, self.expression()?),
            "FAIRNESS" | "JUSTICE" => ItemKind::Justice(self.expression()?),
            "COMPASSION" => {
                self.tokens.expect("(")?;
                let premise = self.expression()?;
                self.tokens.expect(",")?;
                let conclusion = self.expression()?;
                self.tokens.expect(")")?;
                ItemKind::Compassion([premise, conclusion])
            }
            "ISA" => ItemKind::Include(self.tokens.name("the name of a module")?.to_owned()),
            "LTLSPEC" => ItemKind::Specification(self.specification(SpecificationKind::Ltl)?),
            "INVARSPEC" => {
                ItemKind::Specification(self.specification(SpecificationKind::Invariant)?)
            }
            "PRED" | "PREDICATES" | "MIRROR" => return self.skip_section().map(|()| None),
            _ => ItemKind::Specification(self.specification(SpecificationKind::Other)?),
        }))
    }

    fn skip_section(&mut self) -> Result<(), Error> {
        while !self.tokens.is_at_section() {
            self.meter.tick(16)?;
            self.tokens.advance()?;
        }
        Ok(())
    }

    fn specification(&mut self, kind: SpecificationKind) -> Result<Specification, Error> {
        let mut name = None;
        if self.tokens.eat("NAME")? {
            name = Some(self.symbol()?);
            self.tokens.expect(":=")?;
        }
        let start = self.tokens.span.start;
        let root = match kind {
            SpecificationKind::Ltl => {
                Some(expression(&mut self.tokens, &mut self.nodes, Logic::Temporal, self.meter)?)
            }
            SpecificationKind::Invariant => Some(self.expression()?),
            SpecificationKind::Other => self.skip_section().map(|()| None)?,
        };
        Ok(Specification { kind, name, root, span: start..self.tokens.previous_end.max(start) })
    }

    fn assignment(&mut self) -> Result<ItemKind, Error> {
        let step = match self.tokens.text() {
            "init" => Step::First,
            "next" => Step::Later,
            _ => Step::Every,
        };
        if step != Step::Every {
            self.tokens.advance()?;
            self.tokens.expect("(")?;
        }
        let target = self.expression()?;
        if step != Step::Every {
            self.tokens.expect(")")?;
        }
        self.tokens.expect(":=")?;
        Ok(ItemKind::Assignment { step, target, value: self.expression()? })
    }

    /// A name that may have dots and constant indices.
    fn symbol(&mut self) -> Result<String, Error> {
        let mut symbol = self.tokens.name("a name")?.to_owned();
        loop {
            if self.tokens.eat(".")? {
                symbol.extend([".", self.tokens.name("a name")?]);
            } else if self.tokens.eat("[")? {
                symbol += &format!("[{}]", self.signed_integer()?);
                self.tokens.expect("]")?;
            } else {
                return Ok(symbol);
            }
        }
    }

    fn signed_integer(&mut self) -> Result<i128, Error> {
        let is_negative = self.tokens.eat("-")?;
        let magnitude = integer(&self.tokens)?;
        self.tokens.advance()?;
        Ok(if is_negative { -magnitude } else { magnitude })
    }

    fn declaration(&mut self, kind: VariableKind) -> Result<Declaration, Error> {
        let name = self.symbol()?;
        self.tokens.expect(":")?;
        let mut dimensions = Vec::new();
        while self.tokens.eat("array")? {
            let start = self.tokens.span.start;
            dimensions.push(self.range()?);
            Limit::ArrayDimensions
                .admit(dimensions.len())
                .map_err(|limit| self.tokens.error_at(limit, start))?;
            self.tokens.expect("of")?;
        }
        Ok(Declaration { name, kind, dimensions, element: self.element_type()? })
    }

    fn range(&mut self) -> Result<NodeId, Error> {
        let location = self.tokens.clone();
        match self.expression()? {
            range if matches!(self.nodes[range].kind, NodeKind::Operator(Operator::Range)) => {
                Ok(range)
            }
            _ => Err(location.expected("a range such as `0..7`")),
        }
    }

    fn element_type(&mut self) -> Result<ElementType, Error> {
        let mut ahead = self.tokens.clone();
        let first = ahead.advance()?;
        // A range may begin with a call, as in `max(n, 1)..9`.
        let is_module = ahead.text() == ";"
            || ahead.text() == "(" && !["min", "max", "abs", "toint", "sizeof"].contains(&first);
        match first {
            "boolean" => self.tokens.advance().map(|_| ElementType::Boolean),
            "integer" | "real" | "clock" | "Integer" | "Real" => {
                let error = Error::new(
                    ErrorKind::Unsupported,
                    format!("the type {} is not finite", quoted(first)),
                );
                Err(self
                    .tokens
                    .error_at(error, self.tokens.span.start)
                    .hint("give the variable a range, such as `0..255`"))
            }
            "signed" | "unsigned" | "word" => {
                if first != "word" {
                    self.tokens.advance()?;
                }
                self.tokens.expect("word")?;
                self.tokens.expect("[")?;
                let width = self.expression()?;
                self.tokens.expect("]")?;
                Ok(ElementType::Word { width, is_signed: first == "signed" })
            }
            "{" => self.enumeration(),
            _ if first == "process" || self.tokens.kind == TokenKind::Name && is_module => {
                let is_process = self.tokens.eat("process")?;
                let module = self.tokens.name("the name of a module")?.to_owned();
                Ok(ElementType::Instance {
                    module,
                    arguments: self.in_parentheses(Self::expression)?,
                    is_process,
                })
            }
            _ => self.range().map(ElementType::Range),
        }
    }

    fn enumeration(&mut self) -> Result<ElementType, Error> {
        let location = self.tokens.clone();
        self.tokens.advance()?;
        let literal = |this: &mut Self| match this.tokens.kind {
            TokenKind::Name => this.symbol().map(Literal::Symbol),
            _ => this.signed_integer().map(Literal::Integer),
        };
        let values = self.list(literal, "}")?;
        let has = |name: &str| {
            values.iter().any(|value| matches!(value, Literal::Symbol(symbol) if symbol == name))
        };
        match (has("TRUE"), has("FALSE")) {
            (false, false) => Ok(ElementType::Enumeration(values)),
            (true, true) if values.len() == 2 => Ok(ElementType::Boolean),
            _ => {
                Err(location
                    .error("an enumeration cannot have `TRUE` or `FALSE` among other values"))
            }
        }
    }
}
