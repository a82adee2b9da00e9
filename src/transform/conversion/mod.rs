//! Conversions between the forms of an automaton, which keep its language.

mod acceptance;
mod alternation;
mod export;
mod import;

pub(crate) use acceptance::{BuchiSets, converted, to_nba};
pub(crate) use alternation::existential;
pub(crate) use export::{StateBased, export, merge_parallel, with_labels};
pub(crate) use import::{guarded, native, native_over, number_guards, trimmed_under};
