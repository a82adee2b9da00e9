//! Proofs of inclusion between automata that are nearly the same, before either is converted.
//!
//! These look for a run of B beside each run of A, and not at languages, so they can only prove.

mod comparable;
mod copy;
mod embedding;
mod guide;
mod resemblance;

pub(crate) use comparable::{Comparable, Correspondence, Lag};
pub(crate) use copy::bisimilar;
pub(crate) use embedding::Embedding;
pub(crate) use guide::{Guide, GuidedPair};
