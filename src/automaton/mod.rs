//! Automata, words, and membership of a word.

mod acceptance;
mod alternation;
mod builder;
mod draft;
mod explicit;
pub(crate) mod membership;
mod nba;
pub(crate) mod promela;
mod trivial;
mod word;

pub(crate) use acceptance::{Acceptance, EdgeSet, Mark, Term};
pub use builder::Builder;
pub(crate) use builder::index_names;
pub(crate) use draft::Draft;
pub use explicit::Automaton;
pub(crate) use explicit::{ConjunctionId, Destination, MarkSetId, StateId, StateNames, Transition};
pub(crate) use nba::{Edge, Nba, Trimmed};
pub use word::{Word, WordLetter};
