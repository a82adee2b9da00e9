//! Makes a counterexample short and plain.
//!
//! | File | Looks for | Suits |
//! |---|---|---|
//! | `edits` | the same word with pieces cut out, or propositions made false | any two languages |
//! | `lassos` | a short run of A beside B's sets of states | large automata |
//! | `exact` | the shortest of all words | short words, and proofs that there is no shorter |
//!
//! `shorten` runs them, and uses bounded model checking where decision diagrams are too large.

mod edits;
mod exact;
mod lassos;
mod shorten;

pub(crate) use shorten::shorten_counterexample;
