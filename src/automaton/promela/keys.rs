//! When two spellings are one proposition.

use super::grammar::{Postfix, parse_expression};
use super::tokens::{Token, tokens_of};

/// A text that is equal for two names iff they have the same Promela tokens, parentheses around
/// the whole aside. `None` if the name is no Promela expression, or is a constant.
pub(crate) fn token_key(name: &str) -> Option<String> {
    // A name such as `http://a` does not end in a comment.
    if name.contains("//") || name.contains("/*") {
        return None;
    }
    let enclosed = format!("({name})");
    let tokens = tokens_of(&enclosed);
    let skeleton = parse_expression(&tokens, 0).ok()?;
    let span = match &skeleton.items[..] {
        _ if skeleton.end < tokens.len() => return None,
        [Postfix::Truth(_)] => return None,
        [Postfix::Proposition(span)] => span.clone(),
        _ => 1..tokens.len() - 1,
    };
    Some(key_of(&tokens[span]))
}

pub(crate) fn key_of(tokens: &[Token]) -> String {
    tokens.iter().map(Token::canonical).collect::<Vec<_>>().join(" ")
}
