//! What is done with a counterexample: it is shortened, followed step by step, explained and drawn, in the
//! terms of the automaton or formula as the user wrote it.

mod abbreviation;
mod acceptance;
mod causes;
mod cells;
mod circuit;
mod explain;
mod picture;
mod rejection;
pub(crate) mod shortening;
mod subject;
mod survivors;
mod system;
mod table;
mod trace;

pub use causes::Cause;
pub use explain::{Explanation, explain};
pub use picture::draw_counterexample;
pub use rejection::Rejection;
pub use subject::{Traced, trace};
pub use trace::{Trace, TraceStep};
