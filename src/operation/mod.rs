//! Operations whose result is an automaton, a description or a picture.

mod classify;
mod convert;
mod difference;
mod explain;
mod operands;
mod raw;
mod reduce;
mod run_dag;
mod smallest;

pub use classify::{Ambiguity, Classification, SccCounts, classify};
pub use convert::{Format, convert, convert_pair, draw_counterexample};
pub use difference::{complement, difference};
pub use explain::{Explanation, draw_run_dag, explain};
pub use raw::raw_complement;
pub use reduce::reduce;
pub(crate) use smallest::smallest;
