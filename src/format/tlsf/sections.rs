//! Reads `INFO`, `GLOBAL` and `MAIN`.

use super::expression::{self, finite_traces, is_reserved};
use super::syntax::{
    Declaration, Document, ExpressionId, Form, Function, Global, Machine, Operator, Section,
    Statement, Width,
};
use super::tokens::Tokens;
use crate::base::budget::Meter;
use crate::base::error::{Error, ErrorKind, quoted};
use crate::format::Cursor;

/// Each with its name in TLSF 1.0, if it had another.
const SECTIONS: [(&[&str], Section); 6] = [
    (&["INITIALLY"], Section::Initially),
    (&["PRESET"], Section::Preset),
    (&["REQUIRE", "REQUIREMENTS"], Section::Require),
    (&["ASSERT", "INVARIANTS"], Section::Assert),
    (&["ASSUME", "ASSUMPTIONS"], Section::Assume),
    (&["GUARANTEE", "GUARANTEES"], Section::Guarantee),
];
/// Later versions have these as operators.
pub(super) const PAST: [&str; 5] = ["Y", "H", "O", "S", "T"];

pub(super) fn past_operator(place: Cursor, name: &str) -> Error {
    let message = format!("{} is a past operator, which TLSF 1.1 does not have", quoted(name));
    place.locate(Error::new(ErrorKind::Unsupported, message))
}

struct Parser<'a, 'm> {
    tokens: Tokens<'a>,
    document: Document<'a>,
    meter: &'m mut Meter,
}

pub(super) fn parse<'a>(text: &'a str, meter: &mut Meter) -> Result<Document<'a>, Error> {
    let mut parser =
        Parser { tokens: Tokens(Cursor::new(text)), document: Document::default(), meter };
    parser.info()?;
    if parser.tokens.eat_word("GLOBAL")? {
        parser.global()?;
    }
    parser.main()?;
    match parser.tokens.peek()? {
        None => Ok(parser.document),
        Some(_) => Err(parser.tokens.0.expected("nothing after `MAIN`")),
    }
}

impl<'a> Parser<'a, '_> {
    fn open(&mut self, section: &str) -> Result<(), Error> {
        if !self.tokens.eat_word(section)? {
            return Err(self.tokens.0.expected(&format!("`{section}`")));
        }
        self.tokens.expect("{")
    }

    fn info(&mut self) -> Result<(), Error> {
        self.open("INFO")?;
        let mut fields = Vec::new();
        while !self.tokens.eat("}")? {
            let (place, field) =
                (self.tokens.0, self.tokens.name("a field such as `SEMANTICS`, or `}`")?);
            if fields.contains(&field) {
                return Err(place.error(format!("{} is given twice", quoted(field))));
            }
            fields.push(field);
            self.tokens.expect(":")?;
            self.tokens.peek()?;
            match field {
                "TITLE" | "DESCRIPTION" => {
                    _ = self
                        .tokens
                        .0
                        .free_text()?
                        .ok_or_else(|| self.tokens.0.expected("a string"))?
                }
                "SEMANTICS" => self.semantics()?,
                "TARGET" => self.document.target = self.machine()?,
                "TAGS" => self.tags()?,
                _ => {
                    return Err(
                        place.expected("`TITLE`, `DESCRIPTION`, `SEMANTICS`, `TARGET` or `TAGS`")
                    );
                }
            }
            self.tokens.eat(";")?;
        }
        match ["SEMANTICS", "TARGET"].into_iter().find(|field| !fields.contains(field)) {
            Some(field) => Err(Cursor { at: self.tokens.0.at - 1, ..self.tokens.0 }
                .error(format!("`INFO` has no `{field}`"))),
            None => Ok(()),
        }
    }

    fn machine(&mut self) -> Result<Machine, Error> {
        if self.tokens.eat_word("Mealy")? {
            Ok(Machine::Mealy)
        } else if self.tokens.eat_word("Moore")? {
            Ok(Machine::Moore)
        } else {
            Err(self.tokens.0.expected("`Mealy` or `Moore`"))
        }
    }

    /// A machine, with `Strict` before or after it.
    fn semantics(&mut self) -> Result<(), Error> {
        let variant = |tokens: &mut Tokens| match tokens.word()? {
            "Finite" => Err(finite_traces(tokens.0)),
            _ => tokens.eat_word("Strict"),
        };
        self.document.is_strict = variant(&mut self.tokens)?;
        if self.document.is_strict {
            self.tokens.expect(",")?;
        }
        self.document.semantics = self.machine()?;
        if !self.document.is_strict && self.tokens.eat(",")? {
            if !variant(&mut self.tokens)? {
                return Err(self.tokens.0.expected("`Strict`"));
            }
            self.document.is_strict = true;
        }
        Ok(())
    }

    fn tags(&mut self) -> Result<(), Error> {
        loop {
            let mut ahead = self.tokens;
            ahead.peek()?;
            let is_tag = ahead.0.free_text()?.is_some()
                || ahead.name("a tag").is_ok() && ahead.peek()? != Some(b':');
            if is_tag {
                self.tokens = ahead;
            }
            if !(is_tag && self.tokens.eat(",")?) {
                return Ok(());
            }
        }
    }

    /// Items in braces, with semicolons between them.
    fn block(&mut self, mut item: impl FnMut(&mut Self) -> Result<(), Error>) -> Result<(), Error> {
        self.tokens.expect("{")?;
        while !self.tokens.eat("}")? {
            if self.tokens.eat(";")? {
                continue;
            }
            self.meter.tick(64)?;
            item(self)?;
            if !self.is_at_end()? {
                return Err(self.after_item());
            }
        }
        Ok(())
    }

    fn is_at_end(&mut self) -> Result<bool, Error> {
        Ok(matches!(self.tokens.peek()?, Some(b';' | b'}')))
    }

    fn after_item(&mut self) -> Error {
        let last =
            self.document.expressions.iter().rev().take(3).find_map(|last| match last.form {
                Form::Name(name) => Some((name, last.at)).filter(|_| PAST[..3].contains(&name)),
                _ => None,
            });
        let next = self
            .tokens
            .word()
            .ok()
            .filter(|word| PAST[3..].contains(word))
            .map(|word| (word, self.tokens.0.at));
        match next.or(last) {
            Some((name, at)) => past_operator(Cursor { at, ..self.tokens.0 }, name),
            None => self.tokens.0.expected("an operator or `;`"),
        }
    }

    fn expression(&mut self) -> Result<ExpressionId, Error> {
        expression::parse(&mut self.tokens, &mut self.document.expressions, self.meter)
    }

    /// A name that is about to be defined, and its place.
    fn new_name(&mut self) -> Result<(&'a str, Cursor<'a>), Error> {
        let (word, place) = (self.tokens.word()?, self.tokens.0);
        if is_reserved(word) {
            return Err(
                place.error(format!("{} is a word of TLSF, and cannot be a name", quoted(word)))
            );
        }
        Ok((self.tokens.name("a name")?, place))
    }

    fn define(
        &mut self,
        (name, place): (&'a str, Cursor),
        meaning: Global<'a>,
    ) -> Result<(), Error> {
        match self.document.globals.insert(name, meaning) {
            Some(_) => Err(place.error(format!("{} is defined twice", quoted(name)))),
            None => Ok(()),
        }
    }

    fn global(&mut self) -> Result<(), Error> {
        self.tokens.expect("{")?;
        while !self.tokens.eat("}")? {
            if self.tokens.eat_word("PARAMETERS")? {
                self.block(|parser| parser.function(true))?;
            } else if self.tokens.eat_word("DEFINITIONS")? {
                self.block(|parser| {
                    if parser.tokens.eat_word("enum")? {
                        parser.enumeration()
                    } else {
                        parser.function(false)
                    }
                })?;
            } else {
                return Err(self.tokens.0.expected("`PARAMETERS`, `DEFINITIONS` or `}`"));
            }
        }
        Ok(())
    }

    fn function(&mut self, is_parameter: bool) -> Result<(), Error> {
        let (name, mut parameters) = (self.new_name()?, Vec::new());
        if self.tokens.eat("(")? {
            while !self.tokens.eat(")")? {
                if !parameters.is_empty() {
                    self.tokens.expect(",")?;
                }
                parameters.push(self.new_name()?.0);
            }
        }
        self.tokens.expect("=")?;
        let (mut cases, mut defaults) = (Vec::new(), Vec::new());
        loop {
            let (place, case) = (self.tokens, self.expression()?);
            let (is_last, expressions) = (self.is_at_end()?, &self.document.expressions);
            match expressions[case].operands[..] {
                [guard, value] if expressions[case].form == Form::Applied(Operator::Colon) => {
                    match expressions[guard].form {
                        Form::Otherwise => defaults.push((None, value)),
                        _ => cases.push((Some(guard), value)),
                    }
                }
                _ if cases.is_empty() && defaults.is_empty() && is_last => cases.push((None, case)),
                // Without a guard, this is more likely the next definition, after a missing semicolon.
                _ if cases.is_empty() && defaults.is_empty() => return Err(self.after_item()),
                _ => return Err(place.0.expected("`;`, or a guard and `:`")),
            }
            if is_last {
                cases.extend(defaults);
                return self
                    .define(name, Global::Function(Function { parameters, cases, is_parameter }));
            }
        }
    }

    fn enumeration(&mut self) -> Result<(), Error> {
        let (name, first) = (self.new_name()?, self.document.variants.len());
        self.tokens.expect("=")?;
        let mut all = Vec::<&str>::new();
        while all.is_empty() || !self.is_at_end()? {
            let (variant, own) = (self.new_name()?, all.len());
            self.tokens.expect(":")?;
            while all.len() == own || self.tokens.eat(",")? {
                all.push(self.pattern(&all, own)?);
            }
            self.define(variant, Global::Variant(self.document.variants.len()))?;
            self.document.variants.push(all[own..].to_vec());
        }
        self.define(name, Global::Enumeration(first..self.document.variants.len()))
    }

    /// `earlier` are the enumeration's patterns so far, of which the first `others` belong to other values.
    fn pattern(&mut self, earlier: &[&str], others: usize) -> Result<&'a str, Error> {
        self.tokens.peek()?;
        let (place, pattern) =
            (self.tokens.0, self.tokens.0.take_while(|byte| b"01*".contains(&byte)));
        self.meter.tick(others * pattern.len())?;
        let overlaps = |other: &&str| {
            other.bytes().zip(pattern.bytes()).all(|(a, b)| a == b || a == b'*' || b == b'*')
        };
        if pattern.is_empty() {
            Err(place.expected("bits such as `01*`"))
        } else if earlier.first().is_some_and(|first| first.len() != pattern.len()) {
            Err(place.error("the values of an enumeration must have equally many bits"))
        } else if earlier[..others].iter().any(overlaps) {
            Err(place.error("an earlier value of this enumeration has some of these bits too"))
        } else {
            Ok(pattern)
        }
    }

    fn main(&mut self) -> Result<(), Error> {
        self.open("MAIN")?;
        while !self.tokens.eat("}")? {
            let (place, word) =
                (self.tokens.0, self.tokens.name("a section such as `GUARANTEE`, or `}`")?);
            match SECTIONS.iter().find(|(names, _)| names.contains(&word)) {
                Some(&(_, section)) => self.block(|parser| {
                    let (start, expression) = (parser.tokens.0.at, parser.expression()?);
                    parser.document.statements.push(Statement {
                        section,
                        expression,
                        span: start..parser.tokens.0.at,
                    });
                    Ok(())
                })?,
                None if ["INPUTS", "OUTPUTS"].contains(&word) => {
                    self.block(|parser| parser.signal(word == "INPUTS"))?
                }
                None => return Err(place.expected("a section such as `GUARANTEE`, or `}`")),
            }
        }
        Ok(())
    }

    fn signal(&mut self, is_input: bool) -> Result<(), Error> {
        let (start, mut name, mut width) = (self.tokens.0.at, self.new_name()?, Width::Single);
        if self.tokens.eat("[")? {
            width = Width::Bus(self.expression()?);
            self.tokens.expect("]")?;
        } else if matches!(self.document.globals.get(name.0), Some(Global::Enumeration(_))) {
            (width, name) = (Width::Typed(name.0), self.new_name()?);
        }
        if !self.is_at_end()? {
            return Err(self.tokens.0.expected("`;`"));
        }
        self.define(name, Global::Signal)?;
        self.document.signals.push(Declaration {
            name: name.0,
            width,
            is_input,
            span: start..self.tokens.0.at,
        });
        Ok(())
    }
}
