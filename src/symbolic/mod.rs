//! Decides formulas with a SAT solver, without BDDs.
//!
//! Formulas become hash-consed [`terms`], on which [`implication`] tries a purely syntactic proof.
//! [`translation`] turns terms, automata and circuits into a [`FairSystem`]. [`bounded`] searches
//! that system for a short lasso. [`rlive`] decides its emptiness with [`ic3`], and produces a
//! [`proof`] that a fresh solver checks.
//!
//! Nothing here uses the normal forms or the tableau, so the two approaches can cross-check each
//! other.

mod bounded;
mod expansion;
mod ic3;
mod implication;
mod proof;
mod rlive;
mod solver;
mod system;
mod terms;
mod translation;

pub(crate) use bounded::BoundedSearch;
pub(crate) use implication::contradict;
pub(crate) use rlive::Rlive;
pub(crate) use system::FairSystem;
pub(crate) use translation::{Demands, counterexamples, to_automaton};
