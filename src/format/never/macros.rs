//! Reads `#define` and `#undef` lines, and checks that each macro that a claim or a formula uses can stand for one
//! proposition. Macros are never expanded here.
//!
//! Spin expands a macro textually. After `#define p a || b`, the guard `!p` is `!a || b`, which is not the negation of
//! `p`. Such a use is refused.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::claim::{ClaimText, STATEMENT_KEYWORDS, unsupported};
use crate::automaton::promela::Promela;
use crate::automaton::promela::expression::{Precedence, key_of, parse_expression};
use crate::automaton::promela::macros::{Macro, Macros};
use crate::automaton::promela::tokens::{OpenComment, Scanner, Token, TokenClass, tokens_of};
use crate::base::budget::{Lease, Meter};
use crate::base::error::{Error, ErrorKind, quoted};
use crate::format::cursor::Cursor;

/// What the expansion of some tokens has outside all brackets, where a neighbouring operator could bind to it.
#[derive(Clone, Copy, Default)]
pub(super) struct Exposure {
    pub(super) loosest_operator: Option<Precedence>,
    has_parameter: bool,
}

struct UsedMacro {
    definition: Arc<Macro>,
    /// `None` while the macros in its body are being visited.
    exposure: Option<Exposure>,
}

enum Visit {
    Enter(String),
    Leave(String),
}

#[derive(Default)]
pub(super) struct UsedMacros(IndexMap<String, UsedMacro, FxBuildHasher>);

impl UsedMacros {
    /// Searches depth first from the names in `claim`. `earlier` holds the macros that were defined before the lines
    /// that `preprocessor` read.
    pub(super) fn find(
        claim: &ClaimText,
        preprocessor: &Preprocessor,
        earlier: &Macros,
        meter: &mut Meter,
    ) -> Result<Self, Error> {
        let mut used = Self::default();
        if earlier.is_empty() && preprocessor.directives.is_empty() {
            return Ok(used);
        }
        for position in (0..claim.tokens.len()).filter(|&position| claim.is_name(position)) {
            let location = claim.cursor(position);
            let mut open = vec![Visit::Enter(claim.word(position).to_owned())];
            while let Some(visit) = open.pop() {
                meter.tick(32)?;
                match visit {
                    Visit::Enter(name) => {
                        let definition = match preprocessor.directives.get(name.as_str()) {
                            Some(directive) if directive.offset > location.at => {
                                let name = quoted(&name);
                                let what = format!("a change to the macro {name} after its use");
                                return Err(unsupported(location, &what));
                            }
                            Some(directive) => directive.definition.as_ref(),
                            None => earlier.get(&name),
                        };
                        used.enter(name, definition, location, &mut open)?;
                    }
                    Visit::Leave(name) => {
                        let exposure = used.exposure(used.0[&name].definition.tokens());
                        used.0[&name].exposure = Some(exposure);
                    }
                }
            }
        }
        Ok(used)
    }

    fn enter(
        &mut self,
        name: String,
        definition: Option<&Arc<Macro>>,
        location: Cursor,
        open: &mut Vec<Visit>,
    ) -> Result<(), Error> {
        let Some(definition) = definition else { return Ok(()) };
        let refusal =
            |flaw| unsupported(location, &format!("the macro {}, {flaw},", quoted(&name)));
        match self.0.get(&name) {
            Some(UsedMacro { exposure: Some(_), .. }) => return Ok(()),
            Some(_) => return Err(refusal("which is defined by itself")),
            None => {}
        }
        let body = definition.tokens();
        let tokens: Vec<Token> = body.iter().map(|&(token, _)| token).collect();
        if !parse_expression(&tokens, 0).is_ok_and(|skeleton| skeleton.end == tokens.len())
            || tokens.iter().any(|token| STATEMENT_KEYWORDS.contains(&token.text))
        {
            return Err(refusal("which is not an expression"));
        }
        let unfinished = UsedMacro { definition: Arc::clone(definition), exposure: None };
        self.0.insert(name.clone(), unfinished);
        open.push(Visit::Leave(name));
        let names = body.iter().filter(|(token, parameter)| token.is_name() && parameter.is_none());
        open.extend(names.map(|(token, _)| Visit::Enter(token.text.to_owned())));
        Ok(())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn contains(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// Each token comes with its index in the parameter list, if it is a parameter. If a macro exposes a parameter, the
    /// parentheses of a call to that macro do not hide its arguments.
    pub(super) fn exposure<'a>(
        &self,
        tokens: impl IntoIterator<Item = (Token<'a>, Option<usize>)>,
    ) -> Exposure {
        let mut whole = Exposure::default();
        let mut hidden_depth = 0usize;
        let mut is_call_open = false;
        for (token, parameter) in tokens {
            let is_transparent = std::mem::take(&mut is_call_open);
            match token.text {
                "(" if is_transparent => {}
                "(" | "[" | "{" => hidden_depth += 1,
                ")" | "]" | "}" => hidden_depth = hidden_depth.saturating_sub(1),
                _ if hidden_depth > 0 => {}
                _ if parameter.is_some() => whole.has_parameter = true,
                word => {
                    let inner = self.0.get(word).and_then(|used| used.exposure).unwrap_or_default();
                    is_call_open = inner.has_parameter;
                    whole.has_parameter |= inner.has_parameter;
                    let operators = [
                        whole.loosest_operator,
                        inner.loosest_operator,
                        Precedence::of_infix(word),
                    ];
                    whole.loosest_operator = operators.into_iter().flatten().min();
                }
            }
        }
        whole
    }

    pub(super) fn into_promela(self, preprocessor: &Preprocessor) -> Promela {
        let defined = preprocessor.directives.iter().filter_map(|(&name, directive)| {
            Some((name.to_owned(), directive.definition.clone()?))
        });
        let used = self.0.keys().cloned().collect();
        let macros = self.0.into_iter().map(|(name, used)| (name, used.definition)).chain(defined);
        Promela { macros: macros.collect(), used }
    }
}

/// Reads the macros of an LTL formula, which the `lines` of `text` define. `uses` has each proposition with the offset
/// of its first use.
///
/// A translator puts each proposition in parentheses, so here a macro needs none of its own.
pub(in crate::format) fn read_macros<'a>(
    text: &'a str,
    lines: &[Range<usize>],
    uses: impl Iterator<Item = (&'a str, usize)>,
    meter: &mut Meter,
) -> Result<Promela, Error> {
    let mut preprocessor = Preprocessor::new(Cursor::new(text), meter);
    for line in lines {
        for token in tokens_of(&text[line.clone()]) {
            Cursor { text, at: line.start + token.offset }.check_encoding(token.text)?;
        }
        let known = preprocessor.directives.len();
        // A line that is not a valid definition is a comment. It is tried alone, because locating an error in the whole
        // text would take a pass over that text.
        let alone = Cursor::new(&text[line.clone()]);
        match Preprocessor::new(alone, meter).next_token(meter) {
            Err(error) if matches!(error.kind(), ErrorKind::Stopped(_)) => return Err(error),
            Err(_) => continue,
            Ok(_) => preprocessor.read_line(line.clone(), meter)?,
        }
        // The first definition of a name holds for the whole formula, even if it comes after the formula.
        if let Some((_, first)) = preprocessor.directives.get_index_mut(known) {
            first.offset = 0;
        }
    }
    let located = |(name, offset): (&'a str, usize)| {
        tokens_of(name).into_iter().map(move |token| Token { offset, ..token })
    };
    let formula = ClaimText { text, tokens: uses.flat_map(located).collect() };
    let used = UsedMacros::find(&formula, &preprocessor, &Macros::default(), meter)?;
    Ok(used.into_promela(&preprocessor))
}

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
