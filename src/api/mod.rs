//! The questions and the operations, each written once for any kind of language.
//!
//! [`road`] is the way that every question takes. [`ltl`] exports the functions under their own names, and
//! [`for_automata`] wraps them for the top of the crate.

mod certificates;
mod completion;
pub(crate) mod for_automata;
pub mod ltl;
mod open_runs;
pub(crate) mod operations;
mod outcome;
pub(crate) mod parts;
mod questions;
mod requirements;
mod road;
mod safeguards;
mod specification;
mod system;
mod time_sharing;

pub use completion::Completion;
pub use outcome::Outcome;
pub use specification::Specification;
pub use system::{SystemOutcome, empty_system};
