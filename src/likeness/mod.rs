//! Proofs of inclusion between automata that are nearly the same, before either is converted.
//!
//! These look for a run of B beside each run of A, and not at languages, so they can only prove.

mod copy;
mod embedding;
mod guide;
mod merits;
mod resemblance;

pub(crate) use copy::twins;
pub(crate) use embedding::Embedding;
pub(crate) use guide::{Guide, GuidedPair};
pub(crate) use merits::{Comparable, Correspondence, Lag};
