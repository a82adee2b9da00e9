//! Automata, both as they were read and as the algorithms need them, with their labels, words and
//! the membership test.

mod acceptance;
pub(crate) mod alternation;
mod draft;
mod explicit;
pub(crate) mod label;
pub(crate) mod membership;
mod nba;
pub(crate) mod promela;
mod relabel;
mod synonyms;
mod word;
pub(crate) mod word_values;

pub use acceptance::AcceptanceSet;
pub(crate) use acceptance::{Acceptance, EdgeSet, Mark, MarkSetId, Marking, Term};
pub(crate) use draft::{Draft, index_names};
pub use explicit::Automaton;
pub(crate) use explicit::{
    ConjunctionId, Destination, HIGHLIGHTED_EDGES, Headers, StateId, StateNames, Transition,
};
pub(crate) use nba::{Edge, Marked, Native, Nba, Trimmed};
pub(crate) use synonyms::{NameMatch, Synonyms};
pub use word::{Run, Word, WordLetter};
