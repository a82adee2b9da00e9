//! What one automaton is, and what it can become: its accepting cycles, kinds of SCC, ambiguity and
//! simulations; then conversions, reduction, the dual, and the translation of a formula.

mod acceptance;
mod alternation;
pub(crate) mod ambiguity;
pub(crate) mod cycles;
mod dual;
pub(crate) mod emptiness;
mod export;
pub(crate) mod finite_runs;
mod guarded;
mod implicants;
pub(crate) mod kinds;
mod marked;
mod native;
pub(crate) mod pairs;
mod parallel;
mod projection;
mod reduce;
pub(crate) mod simulation;
mod state_based;
mod translation;

pub(crate) use acceptance::{BuchiSets, converted, to_nba};
pub(crate) use alternation::existential;
pub(crate) use dual::{deterministic_complement, dual};
pub(crate) use export::export;
pub(crate) use guarded::{guarded, number_guards};
pub(crate) use marked::inner_edges;
pub(crate) use native::{native, native_over, trimmed_under};
pub(crate) use parallel::merge_parallel;
pub(crate) use projection::projection;
pub(crate) use reduce::{Omission, Reduction, ReductionSteps};
pub(crate) use state_based::StateBased;
pub(crate) use translation::{intersection, translated};
