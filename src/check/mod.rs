//! The front door: the public questions, their outcomes, and specifications.

mod claim;
mod completion;
mod counterexample;
mod language;
mod open_runs;
mod outcome;
mod questions;
pub(crate) mod road;
mod specification;
mod vacuity;

pub use claim::{Claim, Validity, certify, verify};
pub use completion::Completion;
pub(crate) use counterexample::{Refuters, improved};
pub use language::Language;
pub(crate) use language::{Matching, Opponent, Opponents};
pub use outcome::{Outcome, Side, Verdict};
pub(crate) use questions::fitted;
pub use questions::{accepts, check, empty, equivalent, universal};
pub use specification::Specification;
