//! Operations whose result is an automaton, a description or a picture.

mod classify;
mod convert;
mod difference;
mod raw;
mod run_dag;

pub use classify::{Ambiguity, Classification, SccCounts, classify};
pub use convert::{Format, convert, convert_pair};
pub use difference::{complement, difference, projection, reduce, translate};
pub use raw::raw_complement;
pub use run_dag::draw_run_dag;
