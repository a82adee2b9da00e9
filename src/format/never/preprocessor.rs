//! Reads `#define` and `#undef` lines. Macros are recorded, and never expanded.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::claim::{STATEMENT_KEYWORDS, unsupported};
use crate::automaton::promela::expression::key_of;
use crate::automaton::promela::macros::{Macro, Macros};
use crate::automaton::promela::tokens::{OpenComment, Scanner, Token, TokenClass};
use crate::base::budget::{Lease, Meter};
use crate::base::error::{Error, quoted};
use crate::format::cursor::Cursor;

/// A `#define` or `#undef` line.
pub(super) struct Directive {
    pub(super) offset: usize,
    /// `None` after `#undef`.
    pub(super) definition: Option<Arc<Macro>>,
}

/// Yields the tokens that are not on preprocessor lines.
pub(super) struct Preprocessor<'a> {
    text: &'a str,
    scanner: Scanner<'a>,
    /// The last directive for each name.
    pub(super) directives: IndexMap<&'a str, Directive, FxBuildHasher>,
    memory: Lease,
    bytes: usize,
}

impl<'a> Preprocessor<'a> {
    pub(super) fn new(Cursor { text, at }: Cursor<'a>, meter: &Meter) -> Self {
        Self {
            text,
            scanner: Scanner::new(text, at),
            directives: IndexMap::default(),
            memory: meter.lease(),
            bytes: 0,
        }
    }

    pub(super) fn next_token(&mut self, meter: &mut Meter) -> Result<Option<Token<'a>>, Error> {
        loop {
            meter.tick(16)?;
            match self.scan(Scanner::next_token)? {
                Some(hash) if hash.text == "#" && hash.starts_line => self.line(hash, meter)?,
                other => return Ok(other),
            }
        }
    }

    /// Reads one directive from a text that is otherwise not Promela.
    pub(super) fn read_line(&mut self, line: Range<usize>, meter: &mut Meter) -> Result<(), Error> {
        self.scanner = Scanner::new(&self.text[..line.end], line.start);
        self.next_token(meter).map(drop)
    }

    pub(super) fn apply_to(self, macros: &mut Macros) {
        for (name, directive) in self.directives {
            match directive.definition {
                Some(definition) => macros.insert(name.to_owned(), definition),
                None => macros.remove(name),
            };
        }
    }

    fn location(&self, token: &Token) -> Cursor<'a> {
        Cursor { text: self.text, at: token.offset }
    }

    fn scan(
        &mut self,
        next: fn(&mut Scanner<'a>) -> Result<Option<Token<'a>>, OpenComment>,
    ) -> Result<Option<Token<'a>>, Error> {
        let token = next(&mut self.scanner).map_err(|OpenComment(start)| {
            let end = Cursor { text: self.text, at: self.text.len() };
            end.expected("`*/` to close this comment").at(self.text, start)
        })?;
        if let Some(token) = &token {
            self.location(token).check_encoding(token.text)?;
        }
        Ok(token)
    }

    /// Reads the rest of the line that begins with `hash`.
    fn line(&mut self, hash: Token, meter: &mut Meter) -> Result<(), Error> {
        let mut line = Vec::new();
        while let Some(token) = self.scan(Scanner::next_in_line)? {
            line.push(token);
            meter.tick(16)?;
            self.memory.resize(self.bytes + 2 * size_of_val(&line[..]))?;
        }
        let Some((command, arguments)) = line.split_first() else { return Ok(()) };
        // The C preprocessor leaves lines such as `# 1 "model.pml"` in its output.
        if command.text == "line" || matches!(command.class, TokenClass::Constant(_)) {
            return Ok(());
        }
        if !["define", "undef"].contains(&command.text) {
            let what = quoted(&format!("#{}", command.text));
            let error = unsupported(self.location(&hash), &what);
            return Err(error.hint("only #define and #undef are read"));
        }
        let Some((name, rest)) = arguments.split_first() else {
            return Err(self.location(command).error("this line lacks the name of a macro"));
        };
        if !name.is_name() || STATEMENT_KEYWORDS.contains(&name.text) {
            // Old models define `true` and `false`, which have since become keywords.
            let is_unchanged = key_of(rest).trim_matches(['(', ' ', ')']) == name.canonical();
            let what = format!("a macro called {}", quoted(name.text));
            return if is_unchanged {
                Ok(())
            } else {
                Err(unsupported(self.location(name), &what))
            };
        }
        let definition =
            (command.text == "define").then(|| self.definition(name, rest)).transpose()?;
        self.bytes += size_of::<(&str, Directive)>() + definition.as_ref().map_or(0, Macro::bytes);
        let directive = Directive { offset: hash.offset, definition: definition.map(Arc::new) };
        self.directives.insert(name.text, directive);
        Ok(())
    }

    fn definition(&self, name: &Token, rest: &[Token]) -> Result<Macro, Error> {
        let (parameters, body) = match rest {
            [open, rest @ ..] if open.text == "(" && open.offset == name.end() => {
                let malformed =
                    || self.location(open).error("expected names and commas, and then `)`");
                let length =
                    rest.iter().position(|token| token.text == ")").ok_or_else(malformed)?;
                let groups = rest[..length].split(|token| token.text == ",").filter(|_| length > 0);
                let names = groups.map(|group| match group {
                    [parameter] if parameter.is_name() => Ok(parameter.text.to_owned()),
                    _ => Err(malformed()),
                });
                (Some(names.collect::<Result<_, _>>()?), &rest[length + 1..])
            }
            _ => (None, rest),
        };
        let spelt = body.first().zip(body.last()).map(|(first, last)| first.offset..last.end());
        Ok(Macro { parameters, body: self.text[spelt.unwrap_or(0..0)].to_owned() })
    }
}
