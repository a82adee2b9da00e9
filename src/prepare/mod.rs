//! Brings two automata into the form that the methods work on.

mod alignment;
mod encoding;
mod pair;

pub(crate) use alignment::Alignment;
pub(crate) use encoding::{Encoder, Encoding};
pub(crate) use pair::{Pair, Placed};
