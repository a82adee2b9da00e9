//! Model checking a system whose states are made on demand.
//!
//! This is the road of any check with another source for A. A depth-first search can prove anything,
//! but may walk past a shallow fault for ever, so it takes turns with a breadth-first one. Against a
//! safety property that one can prove too, in less memory, and so does most of the work.

mod bad_prefix;
mod binding;
mod breadth_first;
mod conclusion;
mod depth_first;
mod fair_marks;
mod finite_runs;
mod interface;
mod memo;
mod no_run;
mod property;
mod query;
mod search;
mod shortening;
mod step_cache;
mod successors;
mod tables;
mod unfolding;

pub use bad_prefix::BadPrefix;
pub(crate) use bad_prefix::{blamed_conjunct, prefix_violation};
pub(crate) use binding::Binding;
pub(crate) use conclusion::{conclude_system, shorten_run, system_vacuity};
pub use interface::{Fairness, System};
pub(crate) use memo::Memo;
pub(crate) use no_run::why_no_run;
pub use successors::Successors;
