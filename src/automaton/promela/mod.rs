//! What a never claim says about its propositions, which are Promela expressions.

pub(crate) mod grammar;
pub(crate) mod keys;
pub(crate) mod macros;
pub(crate) mod operators;
pub(crate) mod tokens;

pub(crate) use keys::token_key;
pub(crate) use macros::Promela;
