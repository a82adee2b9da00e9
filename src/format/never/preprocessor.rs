//! `#define` and `#undef` lines. Macros are recorded and never expanded.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::text::{STATEMENT_KEYWORDS, unclosed, unsupported};
use crate::automaton::promela::expression::key_of;
use crate::automaton::promela::macros::{Macro, Macros};
use crate::automaton::promela::tokens::{Scanner, Token, TokenClass};
use crate::base::budget::{Lease, Meter};
use crate::base::error::{Error, quoted};
use crate::format::cursor::Cursor;

/// What a line did to a name.
pub(super) struct Directive {
    pub(super) offset: usize,
    /// `None` after `#undef`.
    pub(super) definition: Option<Arc<Macro>>,
}

/// Gives the tokens that are not on preprocessor lines.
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
        let (scanner, directives) = (Scanner::new(text, at), IndexMap::default());
        Self { text, scanner, directives, memory: meter.lease(), bytes: 0 }
    }

    pub(super) fn next_token(&mut self, meter: &mut Meter) -> Result<Option<Token<'a>>, Error> {
        loop {
            meter.tick(16)?;
            match self.scanner.next_token().map_err(|open| unclosed(self.text, open))? {
                Some(hash) if hash.text == "#" && hash.starts_line => self.line(hash, meter)?,
                Some(token) => {
                    return self.place(&token).check_encoding(token.text).map(|()| Some(token));
                }
                None => return Ok(None),
            }
        }
    }

    /// Reads one line of a text that is not Promela otherwise.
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

    fn place(&self, token: &Token) -> Cursor<'a> {
        Cursor { text: self.text, at: token.offset }
    }

    fn line(&mut self, hash: Token, meter: &mut Meter) -> Result<(), Error> {
        let mut line = Vec::new();
        while let Some(token) =
            self.scanner.next_in_line().map_err(|open| unclosed(self.text, open))?
        {
            self.place(&token).check_encoding(token.text)?;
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
            return Err(
                unsupported(self.place(&hash), &what).hint("only #define and #undef are read")
            );
        }
        let Some((name, rest)) = arguments.split_first() else {
            return Err(self.place(command).error("this line lacks the name of a macro"));
        };
        if !name.is_name() || STATEMENT_KEYWORDS.contains(&name.text) {
            // Old models define `true` and `false`, which have since become keywords.
            let is_unchanged = key_of(rest).trim_matches(['(', ' ', ')']) == name.canonical();
            let what = format!("a macro called {}", quoted(name.text));
            return if is_unchanged { Ok(()) } else { Err(unsupported(self.place(name), &what)) };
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
                    || self.place(open).error("expected names and commas, and then `)`");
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
