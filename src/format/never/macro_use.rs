//! Which macros a claim uses, and whether each may stand for one proposition.
//!
//! Spin pastes a macro's text in, so after `#define p a || b` the guard `!p` is `!a || b`, which is
//! no negation of anything called `p`. Such a use is refused.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::preprocessor::Preprocessor;
use super::text::{ClaimText, STATEMENT_KEYWORDS};
use crate::automaton::promela::Promela;
use crate::automaton::promela::expression::Precedence;
use crate::automaton::promela::expression::parse_expression;
use crate::automaton::promela::macros::{Macro, Macros};
use crate::automaton::promela::tokens::Token;
use crate::base::budget::Meter;
use crate::base::error::{Error, ErrorKind, quoted};
use crate::format::cursor::Cursor;

/// What an expansion leaves outside all brackets.
#[derive(Clone, Copy, Default)]
pub(super) struct Exposure {
    pub(super) loosest_operator: Option<Precedence>,
    has_parameter: bool,
}

struct UsedMacro {
    definition: Arc<Macro>,
    /// `None` while the macros in its body are being looked at.
    exposure: Option<Exposure>,
}

enum Visit {
    Enter(String),
    Leave(String),
}

#[derive(Default)]
pub(super) struct UsedMacros(IndexMap<String, UsedMacro, FxBuildHasher>);

impl UsedMacros {
    /// `earlier` holds the macros that were defined before the lines that `preprocessor` read.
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
            let place = claim.cursor(position);
            let mut open = vec![Visit::Enter(claim.word(position).to_owned())];
            while let Some(visit) = open.pop() {
                meter.tick(32)?;
                match visit {
                    Visit::Enter(name) => match preprocessor.directives.get(name.as_str()) {
                        Some(directive) if directive.offset > place.at => {
                            let what =
                                format!("a change to the macro {} after its use", quoted(&name));
                            return Err(unsupported(place, &what));
                        }
                        Some(last) => {
                            used.enter(name, last.definition.as_ref(), place, &mut open)?
                        }
                        None => used.enter(name.clone(), earlier.get(&name), place, &mut open)?,
                    },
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
        place: Cursor,
        open: &mut Vec<Visit>,
    ) -> Result<(), Error> {
        let Some(definition) = definition else { return Ok(()) };
        let refusal = |flaw| unsupported(place, &format!("the macro {}, {flaw},", quoted(&name)));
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
        self.0
            .insert(name.clone(), UsedMacro { definition: Arc::clone(definition), exposure: None });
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

    /// `tokens` come with their numbers as parameters. The parentheses of a call hide nothing if
    /// the macro exposes a parameter.
    pub(super) fn exposure<'a>(
        &self,
        tokens: impl IntoIterator<Item = (Token<'a>, Option<usize>)>,
    ) -> Exposure {
        let (mut whole, mut hidden_depth, mut is_call_open) = (Exposure::default(), 0usize, false);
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

fn unsupported(place: Cursor, what: &str) -> Error {
    place.locate(Error::new(ErrorKind::Unsupported, format!("{what} is not supported")))
}
