//! Automata as they were read and as algorithms need them, their labels, words, and membership of a word.

mod acceptance;
pub(crate) mod alternation;
mod codes;
mod draft;
mod explicit;
mod headers;
pub(crate) mod label;
mod marking;
pub(crate) mod membership;
mod native;
mod nba;
pub(crate) mod promela;
mod relabel;
mod run;
mod synonyms;
mod trivial;
mod word;

pub use acceptance::AcceptanceSet;
pub(crate) use acceptance::{Acceptance, EdgeSet, Mark, Term};
pub(crate) use draft::{Draft, index_names};
pub use explicit::Automaton;
pub(crate) use explicit::{ConjunctionId, Destination, MarkSetId, StateId, StateNames, Transition};
pub(crate) use headers::{HIGHLIGHTED_EDGES, Headers};
pub(crate) use marking::Marking;
pub(crate) use native::{Marked, Native};
pub(crate) use nba::{Edge, Nba, Trimmed};
pub use run::Run;
pub(crate) use synonyms::{NameMatch, Synonyms};
pub use word::{Word, WordLetter};
