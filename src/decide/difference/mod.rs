//! Writes out a whole difference, where a question needs only one word of it.

mod operands;
mod smallest;

pub(crate) use operands::Operands;
pub(crate) use smallest::{polished, smallest};
