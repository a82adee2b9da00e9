//! Promela expressions and macros, which are the propositions of never claims.

pub(crate) mod expression;
pub(crate) mod macros;
pub(crate) mod tokens;

pub(crate) use expression::token_key;
pub(crate) use macros::Promela;
