//! What a never claim says about its propositions, which are Promela expressions.

/// Marks an automaton whose propositions are Promela expressions.
#[derive(Clone, Debug, Default)]
pub(crate) struct Promela {}
