//! Decides language inclusion between ω-automata.

mod automaton;
mod budget;
mod error;
mod format;
mod graph;
mod label;
mod limit;
mod store;

pub use automaton::{Automaton, Builder, Word, WordLetter};
pub use budget::{Budget, Progress, Reason};
pub use error::{Error, ErrorKind, Warning};
pub use format::Reader;
