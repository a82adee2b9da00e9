//! Proofs of inclusion between automata that are nearly the same, before either is converted.
//!
//! They match each run of A with a run of B instead of comparing languages, so they can prove
//! inclusion but not refute it.

mod comparable;
mod embedding;
mod guide;

pub(crate) use comparable::{Comparable, Correspondence, Lag, bisimilar};
pub(crate) use embedding::Embedding;
pub(crate) use guide::{Guide, GuidedPair};
