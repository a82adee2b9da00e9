//! Analyses of one automaton (accepting cycles, kinds of SCC, ambiguity, simulations), and its
//! conversion, reduction and translation from a formula.

pub(crate) mod analysis;
mod conversion;
mod languages;
mod operations;
mod products;
mod projection;
pub(crate) mod simulation;
mod translation;

pub(crate) use conversion::{
    BuchiSets, StateBased, converted, existential, export, guarded, merge_parallel, native,
    native_over, number_guards, to_nba, trimmed_under,
};
pub(crate) use operations::{END_MARKER, deterministic_complement, dual, prefixes, runs_ending_in};
pub(crate) use products::{product, sum};
pub(crate) use projection::projection;
pub(crate) use simulation::{Omission, Reduction};
pub(crate) use translation::{intersection, translated};
