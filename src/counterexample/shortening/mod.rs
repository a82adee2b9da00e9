//! Makes a counterexample short and plain.
//!
//! | File | Looks for | Suits |
//! |---|---|---|
//! | `edits` | the same word with pieces cut out, or propositions made false | any two languages |
//! | `lassos` | a short run of A beside B's sets of states | large automata |
//! | `exact` | the shortest of all words | short words, and proofs that there is no shorter |
//!
//! `shorten` gives them their work, and checks whatever they find on the languages as they were read.

mod bounded;
mod edits;
mod exact;
mod lassos;
mod shorten;

pub(crate) use shorten::shorten_counterexample;
