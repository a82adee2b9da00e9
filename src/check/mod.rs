//! The front door for questions: it picks the methods and verifies what they find.

mod counterexample;
mod decide;
pub(crate) mod engines;
mod escalation;
mod frontier;
mod outcome;
mod prepared;
mod probing;
pub(crate) mod questions;
pub(crate) mod reduced;
mod schedule;
mod searching;
mod specification;
mod system;
mod unfolding;

pub use outcome::{Outcome, Side, Verdict};
pub use questions::{accepts, check, empty, equivalent, universal};
pub use specification::Specification;
pub use system::{Run, Successors, System, SystemOutcome};
