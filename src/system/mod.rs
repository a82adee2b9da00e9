//! Model checking a system whose states are made on demand.
//!
//! This is the road of any check with another source for A. A depth-first search gives the proofs,
//! but can walk past a shallow fault for ever, so it takes turns with a breadth-first one.

mod binding;
mod breadth_first;
mod depth_first;
mod interface;
mod question;
mod unfolding;

pub use interface::{Run, Successors, System, SystemOutcome};
