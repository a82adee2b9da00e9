//! Parses the guards of a claim.

use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::claim::{ClaimText, unsupported};
use super::macros::UsedMacros;
use crate::automaton::label::{Alphabet, Atom, Formula, Formulas, spelling};
use crate::automaton::promela::expression::{Postfix, Precedence, SyntaxError, parse_expression};
use crate::automaton::promela::token_key;
use crate::automaton::promela::tokens::TokenClass;
use crate::base::error::{Error, quoted};
use crate::base::store::Id;
use crate::format::cursor::in_quotes;

/// Turns Promela expressions into Boolean formulas over propositions.
pub(super) struct GuardReader<'c, 'a> {
    claim: &'c ClaimText<'a>,
    pub(super) macros: &'c UsedMacros,
    pub(super) formulas: Formulas,
    /// Each proposition's first spelling, under the key that all its spellings share.
    names: IndexMap<String, String, FxBuildHasher>,
    /// A cache that saves computing the key again.
    by_spelling: FxHashMap<&'a str, Atom>,
}

impl<'c, 'a> GuardReader<'c, 'a> {
    pub(super) fn new(claim: &'c ClaimText<'a>, macros: &'c UsedMacros) -> Self {
        let (formulas, names, by_spelling) = Default::default();
        Self { claim, macros, formulas, names, by_spelling }
    }

    /// Reads the expression at `position`, and advances `position` past it.
    pub(super) fn read(&mut self, position: &mut usize) -> Result<Formula, Error> {
        let claim = self.claim;
        let skeleton = parse_expression(&claim.tokens, *position).map_err(|error| match error {
            SyntaxError::Expected("`)`", at)
                if let Some(refusal) = claim.unsupported_continuation(at) =>
            {
                refusal
            }
            _ => claim.syntax_error(error),
        })?;
        *position = skeleton.end;
        let mut stack: Vec<Formula> = Vec::new();
        for item in skeleton.items {
            let first = stack.len() - item.arity();
            let formula = match item {
                Postfix::Truth(value) => Formula::constant(value),
                Postfix::Proposition(span) => Formula::atom(self.proposition(span)?),
                Postfix::Not => !stack[first],
                Postfix::And(_) => self.formulas.and(&stack[first..]),
                Postfix::Or(_) => self.formulas.or(&stack[first..]),
            };
            stack.truncate(first);
            stack.push(formula);
        }
        Ok(stack[0])
    }

    pub(super) fn finish(self) -> (Formulas, Alphabet) {
        (self.formulas, Alphabet::propositions(self.names.into_values().collect()))
    }

    fn proposition(&mut self, span: Range<usize>) -> Result<Atom, Error> {
        if !self.macros.is_empty() {
            self.require_whole(span.clone())?;
        }
        let tokens = &self.claim.tokens[span.clone()];
        let spelt = &self.claim.text[tokens[0].offset..tokens[tokens.len() - 1].end()];
        if let Some(&atom) = self.by_spelling.get(spelt) {
            return Ok(atom);
        }
        let name = spelling(&self.name(span)?).into_owned();
        let entry = self.names.entry(token_key(&name).unwrap_or_else(|| in_quotes(&name)));
        let atom = Atom::new(entry.index());
        entry.or_insert(name);
        self.by_spelling.insert(spelt, atom);
        Ok(atom)
    }

    /// The text of the tokens, with a space in place of each comment or line break.
    fn name(&self, span: Range<usize>) -> Result<String, Error> {
        let tokens = &self.claim.tokens[span.clone()];
        if tokens.len() == 1 && tokens[0].class == TokenClass::Quoted {
            return Ok(self.claim.cursor(span.start).string()?.unwrap_or_default().into_owned());
        }
        let mut name = tokens[0].text.to_owned();
        for pair in tokens.windows(2) {
            let gap = &self.claim.text[pair[0].end()..pair[1].offset];
            name += if gap.trim_matches([' ', '\t']).is_empty() { gap } else { " " };
            name += pair[1].text;
        }
        Ok(name)
    }

    /// Refuses a proposition if, with its macros expanded, a neighbouring connective would bind to only a part of it.
    fn require_whole(&self, span: Range<usize>) -> Result<(), Error> {
        let tokens = &self.claim.tokens[span.clone()];
        let Some(used) = tokens.iter().find(|token| self.macros.contains(token.text)) else {
            return Ok(());
        };
        let exposure = self.macros.exposure(tokens.iter().map(|&token| (token, None)));
        let neighbour = match (self.claim.word(span.start - 1), self.claim.word(span.end)) {
            ("!", _) => Precedence::Prefix,
            ("&&", _) | (_, "&&") => Precedence::And,
            _ => Precedence::Or,
        };
        if exposure.loosest_operator.is_none_or(|operator| operator >= neighbour) {
            return Ok(());
        }
        let what =
            format!("an operator that applies to only a part of the macro {}", quoted(used.text));
        Err(unsupported(self.claim.cursor(span.start), &what)
            .hint("put the macro's definition in parentheses"))
    }
}
