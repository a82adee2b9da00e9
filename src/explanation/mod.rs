//! Why a word is accepted or rejected, in the terms of the automaton or formula as the user wrote it.

mod acceptance;
mod explain;
mod picture;
mod rejection;
mod survivors;
mod table;
mod trace;

pub(crate) use explain::explain_language;
pub use explain::{Explanation, explain};
pub(crate) use picture::draw_between;
pub use picture::draw_counterexample;
pub use rejection::Rejection;
pub use trace::{Trace, TraceStep, trace, trace_alone};
