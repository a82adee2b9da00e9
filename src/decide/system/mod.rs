//! Model checking a system whose states are made on demand.
//!
//! This is the road of any check with another source for A. A depth-first search can prove anything,
//! but may walk past a shallow fault for ever, so it takes turns with a breadth-first one. Against a
//! safety property that one can prove too, in less memory, and so does most of the work.

mod binding;
mod breadth_first;
mod depth_first;
mod fair_marks;
mod interface;
mod property;
mod query;
mod search;
mod step_cache;
mod successors;
mod tables;
mod unfolding;
mod vacuity;

pub(crate) use binding::Binding;
pub use interface::{Fairness, System};
pub(crate) use search::conclude_system;
pub use successors::Successors;
pub(crate) use vacuity::other_warnings;
