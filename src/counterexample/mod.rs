//! Presents a counterexample: shortens it, follows it step by step, explains it and draws it. The results use the
//! names of the automaton, formula or circuit as the user wrote it.

mod abbreviation;
mod causes;
mod explain;
mod follow;
mod hidden;
mod letters;
mod picture;
mod rejection;
mod runs;
pub(crate) mod shortening;
mod side_by_side;
mod signals;
mod table;
mod trace;
mod waveform;

pub use explain::{Explanation, explain};
pub use follow::{Traced, trace};
pub use picture::draw_counterexample;
pub use rejection::{Cause, Rejection};
pub use side_by_side::Traces;
pub use trace::{Trace, TraceStep};
