//! What a caller chooses, and the tuning that tests draw.

mod choices;
mod tuning;

pub use choices::{Engine, Options, WordLength};
pub(crate) use tuning::{ClassLimits, MethodName, Tuning};
