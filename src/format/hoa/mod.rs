//! The Hanoi Omega-Automata format, versions 1 and 1.1.
//!
//! The reader is our own because no crate reads the whole grammar: aliases, implicit labels and
//! labels on states all occur in real files.

mod acceptance_name;
mod body;
mod header;
mod kept;
mod legend;
mod letters;
mod parser;
mod pecan;
mod read;
mod spellings;
mod values;
mod write;

pub(crate) use header::read_condition;
pub(super) use read::read;
pub(crate) use write::{condition_part_text, condition_text, write};
