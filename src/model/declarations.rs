//! Declarations of variables that stand outside a model.

use std::ops::Range;

use super::flat::Model;
use super::parser::Parser;
use super::tokens::{TokenKind, Tokens};
use crate::base::budget::Meter;
use crate::base::error::Error;
use crate::base::store::sorted_set;

/// Whether the text is one declaration of a variable, with its semicolon.
pub(crate) fn is_declaration(text: &str, meter: &mut Meter) -> bool {
    Parser::new(text, meter)
        .and_then(|mut parser| parser.lone_declaration(text, 0..text.len()))
        .is_ok()
}

/// Checks the declarations that these spans of the text are. Returns them with one blank between tokens, and sorted.
pub(crate) fn declarations(
    text: &str,
    spans: &[Range<usize>],
    meter: &mut Meter,
) -> Result<Vec<String>, Error> {
    let mut parser = Parser::new("", meter)?;
    let items = spans
        .iter()
        .map(|span| parser.lone_declaration(text, span.clone()))
        .collect::<Result<_, _>>()?;
    let nodes = parser.nodes;
    Model::of_items(items, nodes, text, meter)?;
    let normalised = |span: &Range<usize>| {
        let mut tokens = Tokens::new(&text[..span.end], span.start)?;
        let words =
            std::iter::from_fn(|| (tokens.kind != TokenKind::End).then(|| tokens.advance()));
        Ok(words.collect::<Result<Vec<_>, Error>>()?.join(" "))
    };
    spans.iter().map(normalised).collect::<Result<Vec<_>, _>>().map(sorted_set)
}
