//! The front door: the public questions, their outcomes, and specifications.

mod counterexample;
mod outcome;
mod questions;
pub(crate) mod road;
mod specification;

pub use outcome::{Outcome, Side, Verdict};
pub use questions::{accepts, check, empty, equivalent, universal};
pub use specification::Specification;
