//! Makes a counterexample short and plain.
//!
//! | File | Looks for | Suits |
//! |---|---|---|
//! | `edits` | the same word with pieces cut out, or propositions made false | any two languages |
//! | `lassos` | a short run of A beside B's sets of states | large automata |
//! | `exact` | the shortest of all words | short words, and proofs that there is no shorter |
//!
//! The caller checks whatever they find on the languages as they were read.

mod edits;
mod exact;
mod lassos;

pub(crate) use edits::{clear_propositions, cut_pieces};
pub(crate) use exact::shortest_word;
pub(crate) use lassos::short_lassos;
