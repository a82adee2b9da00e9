//! Operations whose result is an automaton, a description or a picture.

mod classify;
mod convert;
mod difference;
mod draw_run_dag;
mod operands;
mod raw;
mod reduce;
mod run_dag;
mod smallest;

pub use classify::{Ambiguity, Classification, SccCounts, classify};
pub(crate) use convert::draw_on_automaton;
pub use convert::{Format, convert, convert_pair};
pub use difference::{complement, difference};
pub use draw_run_dag::draw_run_dag;
pub use raw::raw_complement;
pub use reduce::reduce;
pub(crate) use smallest::smallest;
