//! Parses the sections `INFO`, `GLOBAL` and `MAIN`.

use super::syntax::{
    Declaration, Document, Form, Function, Global, Machine, Operator, Parser, Section, Statement,
    Tokens, Width, finite_traces, is_reserved,
};
use crate::base::budget::Meter;
use crate::base::error::{Error, quoted};
use crate::format::Cursor;

/// The name of each section, followed by its name in TLSF 1.0 if that differs.
const SECTIONS: [(&[&str], Section); 6] = [
    (&["INITIALLY"], Section::Initially),
    (&["PRESET"], Section::Preset),
    (&["REQUIRE", "REQUIREMENTS"], Section::Require),
    (&["ASSERT", "INVARIANTS"], Section::Assert),
    (&["ASSUME", "ASSUMPTIONS"], Section::Assume),
    (&["GUARANTEE", "GUARANTEES"], Section::Guarantee),
];
/// The past operators, which later versions have.
pub(super) const PAST_PREFIXES: [&str; 3] = ["Y", "H", "O"];
pub(super) const PAST_INFIXES: [&str; 2] = ["S", "T"];

pub(super) fn past_operator(location: Cursor, name: &str) -> Error {
    location
        .unsupported(format!("{} is a past operator, which TLSF 1.1 does not have", quoted(name)))
}

pub(super) fn parse<'a>(text: &'a str, meter: &mut Meter) -> Result<Document<'a>, Error> {
    let tokens = Tokens { cursor: Cursor::new(text) };
    let mut parser = Parser { tokens, document: Document::default(), meter };
    parser.info()?;
    if parser.tokens.eat_word("GLOBAL")? {
        parser.global()?;
    }
    parser.main()?;
    match parser.tokens.peek()? {
        None => Ok(parser.document),
        Some(_) => Err(parser.tokens.cursor.expected("nothing after `MAIN`")),
    }
}

impl<'a> Parser<'a, '_> {
    fn open(&mut self, section: &str) -> Result<(), Error> {
        if !self.tokens.eat_word(section)? {
            return Err(self.tokens.cursor.expected(&format!("`{section}`")));
        }
        self.tokens.expect("{")
    }

    fn info(&mut self) -> Result<(), Error> {
        self.open("INFO")?;
        let mut fields = Vec::new();
        while !self.tokens.eat("}")? {
            let location = self.tokens.cursor;
            let field = self.tokens.name("a field such as `SEMANTICS`, or `}`")?;
            if fields.contains(&field) {
                return Err(location.error(format!("{} is given twice", quoted(field))));
            }
            fields.push(field);
            self.tokens.expect(":")?;
            self.tokens.peek()?;
            match field {
                "TITLE" | "DESCRIPTION" => {
                    if self.tokens.cursor.free_text()?.is_none() {
                        return Err(self.tokens.cursor.expected("a string"));
                    }
                }
                "SEMANTICS" => self.semantics()?,
                "TARGET" => self.document.target = self.machine()?,
                "TAGS" => self.tags()?,
                _ => {
                    let what = "`TITLE`, `DESCRIPTION`, `SEMANTICS`, `TARGET` or `TAGS`";
                    return Err(location.expected(what));
                }
            }
            self.tokens.eat(";")?;
        }
        let closing_brace = Cursor { at: self.tokens.cursor.at - 1, ..self.tokens.cursor };
        match ["SEMANTICS", "TARGET"].into_iter().find(|field| !fields.contains(field)) {
            Some(field) => Err(closing_brace.error(format!("`INFO` has no `{field}`"))),
            None => Ok(()),
        }
    }

    fn machine(&mut self) -> Result<Machine, Error> {
        if self.tokens.eat_word("Mealy")? {
            Ok(Machine::Mealy)
        } else if self.tokens.eat_word("Moore")? {
            Ok(Machine::Moore)
        } else {
            Err(self.tokens.cursor.expected("`Mealy` or `Moore`"))
        }
    }

    /// Reads a kind of machine, which may have `Strict` before or after it.
    fn semantics(&mut self) -> Result<(), Error> {
        let eat_strict = |tokens: &mut Tokens| match tokens.word()? {
            "Finite" => Err(finite_traces(tokens.cursor)),
            _ => tokens.eat_word("Strict"),
        };
        self.document.is_strict = eat_strict(&mut self.tokens)?;
        if self.document.is_strict {
            self.tokens.expect(",")?;
        }
        self.document.semantics = self.machine()?;
        if !self.document.is_strict && self.tokens.eat(",")? {
            if !eat_strict(&mut self.tokens)? {
                return Err(self.tokens.cursor.expected("`Strict`"));
            }
            self.document.is_strict = true;
        }
        Ok(())
    }

    fn tags(&mut self) -> Result<(), Error> {
        loop {
            let mut ahead = self.tokens;
            ahead.peek()?;
            let is_tag = ahead.cursor.free_text()?.is_some()
                || ahead.name("a tag").is_ok() && ahead.peek()? != Some(b':');
            if is_tag {
                self.tokens = ahead;
            }
            if !(is_tag && self.tokens.eat(",")?) {
                return Ok(());
            }
        }
    }

    /// Reads items in braces, with semicolons between them.
    fn block(&mut self, mut item: impl FnMut(&mut Self) -> Result<(), Error>) -> Result<(), Error> {
        self.tokens.expect("{")?;
        while !self.tokens.eat("}")? {
            if self.tokens.eat(";")? {
                continue;
            }
            self.meter.tick(64)?;
            item(self)?;
            if !self.is_at_end()? {
                return Err(self.missing_semicolon());
            }
        }
        Ok(())
    }

    fn is_at_end(&mut self) -> Result<bool, Error> {
        Ok(matches!(self.tokens.peek()?, Some(b';' | b'}')))
    }

    /// The error for an item that is not followed by `;`. The cause may be a past operator, which was read as a name.
    fn missing_semicolon(&mut self) -> Error {
        if let Ok(word) = self.tokens.word()
            && PAST_INFIXES.contains(&word)
        {
            return past_operator(self.tokens.cursor, word);
        }
        for last in self.document.expressions.iter().rev().take(3) {
            if let Form::Name(name) = last.form
                && PAST_PREFIXES.contains(&name)
            {
                return past_operator(Cursor { at: last.at, ..self.tokens.cursor }, name);
            }
        }
        self.tokens.cursor.expected("an operator or `;`")
    }

    /// Reads a name that is about to be defined, and returns it with its location.
    fn new_name(&mut self) -> Result<(&'a str, Cursor<'a>), Error> {
        let word = self.tokens.word()?;
        let location = self.tokens.cursor;
        if is_reserved(word) {
            let message = format!("{} is a word of TLSF, and cannot be a name", quoted(word));
            return Err(location.error(message));
        }
        Ok((self.tokens.name("a name")?, location))
    }

    fn define(
        &mut self,
        (name, location): (&'a str, Cursor),
        meaning: Global<'a>,
    ) -> Result<(), Error> {
        match self.document.globals.insert(name, meaning) {
            Some(_) => Err(location.error(format!("{} is defined twice", quoted(name)))),
            None => Ok(()),
        }
    }

    fn global(&mut self) -> Result<(), Error> {
        self.tokens.expect("{")?;
        while !self.tokens.eat("}")? {
            if self.tokens.eat_word("PARAMETERS")? {
                self.block(|parser| parser.function(true))?;
            } else if self.tokens.eat_word("DEFINITIONS")? {
                self.block(|parser| match parser.tokens.eat_word("enum")? {
                    true => parser.enumeration(),
                    false => parser.function(false),
                })?;
            } else {
                return Err(self.tokens.cursor.expected("`PARAMETERS`, `DEFINITIONS` or `}`"));
            }
        }
        Ok(())
    }

    fn function(&mut self, is_parameter: bool) -> Result<(), Error> {
        let name = self.new_name()?;
        let mut parameters = Vec::new();
        if self.tokens.eat("(")? {
            while !self.tokens.eat(")")? {
                if !parameters.is_empty() {
                    self.tokens.expect(",")?;
                }
                parameters.push(self.new_name()?.0);
            }
        }
        self.tokens.expect("=")?;
        let mut cases = Vec::new();
        let mut defaults = Vec::new();
        loop {
            let location = self.tokens.cursor;
            let case = self.expression()?;
            let is_last = self.is_at_end()?;
            let expressions = &self.document.expressions;
            match expressions[case].operands[..] {
                [guard, value] if expressions[case].form == Form::Applied(Operator::Colon) => {
                    match expressions[guard].form {
                        Form::Otherwise => defaults.push((None, value)),
                        _ => cases.push((Some(guard), value)),
                    }
                }
                _ if cases.is_empty() && defaults.is_empty() && is_last => cases.push((None, case)),
                // Without a guard, this is more likely the next definition, after a missing semicolon.
                _ if cases.is_empty() && defaults.is_empty() => {
                    return Err(self.missing_semicolon());
                }
                _ => return Err(location.expected("`;`, or a guard and `:`")),
            }
            if is_last {
                cases.extend(defaults);
                let function = Function { parameters, cases, is_parameter };
                return self.define(name, Global::Function(function));
            }
        }
    }

    fn enumeration(&mut self) -> Result<(), Error> {
        let name = self.new_name()?;
        let first = self.document.variants.len();
        self.tokens.expect("=")?;
        let mut all = Vec::<&str>::new();
        while all.is_empty() || !self.is_at_end()? {
            let variant = self.new_name()?;
            let own = all.len();
            self.tokens.expect(":")?;
            while all.len() == own || self.tokens.eat(",")? {
                all.push(self.pattern(&all, own)?);
            }
            self.define(variant, Global::Variant(self.document.variants.len()))?;
            self.document.variants.push(all[own..].to_vec());
        }
        self.define(name, Global::Enumeration(first..self.document.variants.len()))
    }

    /// Reads a pattern of bits. `earlier` has the enumeration's patterns so far, of which the first `others` belong to
    /// other values.
    fn pattern(&mut self, earlier: &[&str], others: usize) -> Result<&'a str, Error> {
        self.tokens.peek()?;
        let location = self.tokens.cursor;
        let pattern = self.tokens.cursor.take_while(|byte| b"01*".contains(&byte));
        self.meter.tick(others * pattern.len())?;
        let overlaps = |other: &&str| {
            other.bytes().zip(pattern.bytes()).all(|(a, b)| a == b || a == b'*' || b == b'*')
        };
        if pattern.is_empty() {
            Err(location.expected("bits such as `01*`"))
        } else if earlier.first().is_some_and(|first| first.len() != pattern.len()) {
            Err(location.error("the values of an enumeration must have equally many bits"))
        } else if earlier[..others].iter().any(overlaps) {
            Err(location.error("an earlier value of this enumeration has some of these bits too"))
        } else {
            Ok(pattern)
        }
    }

    fn main(&mut self) -> Result<(), Error> {
        const WHAT: &str = "a section such as `GUARANTEE`, or `}`";
        self.open("MAIN")?;
        while !self.tokens.eat("}")? {
            let location = self.tokens.cursor;
            let word = self.tokens.name(WHAT)?;
            if let Some(&(_, section)) = SECTIONS.iter().find(|(names, _)| names.contains(&word)) {
                self.block(|parser| parser.statement(section))?;
            } else if ["INPUTS", "OUTPUTS"].contains(&word) {
                self.block(|parser| parser.signal(word == "INPUTS"))?;
            } else {
                return Err(location.expected(WHAT));
            }
        }
        Ok(())
    }

    fn statement(&mut self, section: Section) -> Result<(), Error> {
        let start = self.tokens.cursor.at;
        let expression = self.expression()?;
        let span = start..self.tokens.cursor.at;
        self.document.statements.push(Statement { section, expression, span });
        Ok(())
    }

    fn signal(&mut self, is_input: bool) -> Result<(), Error> {
        let start = self.tokens.cursor.at;
        let mut name = self.new_name()?;
        let mut width = Width::Single;
        if self.tokens.eat("[")? {
            width = Width::Bus(self.expression()?);
            self.tokens.expect("]")?;
        } else if matches!(self.document.globals.get(name.0), Some(Global::Enumeration(_))) {
            width = Width::Typed(name.0);
            name = self.new_name()?;
        }
        if !self.is_at_end()? {
            return Err(self.tokens.cursor.expected("`;`"));
        }
        self.define(name, Global::Signal)?;
        let span = start..self.tokens.cursor.at;
        self.document.signals.push(Declaration { name: name.0, width, is_input, span });
        Ok(())
    }
}
