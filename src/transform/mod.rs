//! Changes of form that keep the language, and the dual of a deterministic automaton.

mod acceptance;
mod alternation;
mod dual;
mod guarded;
mod reduce;
mod state_based;

pub(crate) use acceptance::{BuchiSets, to_nba};
pub(crate) use alternation::existential;
pub(crate) use dual::{deterministic_labels, dual};
pub(crate) use guarded::{export, guarded, merge_parallel, number_guards};
pub(crate) use reduce::{Reduction, ReductionSteps};
pub(crate) use state_based::StateBased;
