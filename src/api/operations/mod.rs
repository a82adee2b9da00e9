//! Operations whose result is an automaton, a description or a picture.

mod classify;
mod combine;
mod convert;
mod difference;
mod raw;
mod run_dag;

pub use classify::{Ambiguity, Classification, SccCounts, classify};
pub use combine::{intersection, projection, union};
pub use convert::{Format, convert, convert_pair, state_based};
pub use difference::{complement, difference, reduce, translate};
pub use raw::raw_complement;
pub use run_dag::draw_run_dag;
