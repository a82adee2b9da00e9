//! Changes of form that keep the language, and the dual of a deterministic automaton.

mod acceptance;
mod alternation;
mod dual;
mod export;
mod guarded;
mod marked;
mod native;
mod parallel;
mod reduce;
mod state_based;

pub(crate) use acceptance::{BuchiSets, converted, to_nba};
pub(crate) use alternation::existential;
pub(crate) use dual::{deterministic_complement, dual};
pub(crate) use export::export;
pub(crate) use guarded::{guarded, number_guards};
pub(crate) use marked::inner_edges;
pub(crate) use native::{native, native_over, trimmed_under};
pub(crate) use parallel::merge_parallel;
pub(crate) use reduce::{Omission, Reduction, ReductionSteps};
pub(crate) use state_based::StateBased;
