//! The public questions and operations, each written once for every kind of language.

mod completion;
mod hyper;
pub(crate) mod operations;
mod outcome;
pub(crate) mod parts;
mod pipeline;
mod properties;
mod questions;
mod requirements;
mod safeguards;
mod specification;
mod system;
mod time_sharing;
mod witness;

pub use completion::Completion;
pub use hyper::{HyperOutcome, HyperVerdict, hyper};
pub use outcome::Outcome;
pub use properties::{Properties, Property, PropertyKind};
pub use questions::{Claim, accepts, certify, check, empty, equivalent, universal, verify};
pub use specification::Specification;
pub use system::{SystemOutcome, empty_system};
