//! Decides formulas and circuits with a SAT solver, without BDDs.
//!
//! Formulas become hash-consed [`terms`], on which [`implication`] tries a purely syntactic proof.
//! [`translation`] turns terms, automata and circuits into a [`FairSystem`]. [`bounded`] searches
//! that system for a short lasso. [`rlive`] decides its emptiness with [`ic3`], and produces a
//! [`proof`] that a fresh solver checks.
//!
//! [`sides`] makes a transition system of any side. Two of them form a [`miter`], in which [`random_runs`] look for a
//! difference, and [`correspondence`] proves signals equal. [`candidates`] proposes counterexamples if B has choices.
//!
//! Nothing here uses the normal forms or the tableau, so the two approaches can cross-check each
//! other.

mod aig_solver;
mod bounded;
mod candidates;
mod correspondence;
mod expansion;
mod formula_system;
mod ic3;
mod implication;
mod miter;
mod proof;
mod random_runs;
mod rejection;
mod rlive;
mod sides;
mod solver;
mod system;
mod terms;
mod translation;
mod windows;

pub(crate) use aig_solver::are_satisfiable;
pub(crate) use bounded::BoundedSearch;
pub(crate) use candidates::{Candidate, Candidates, are_words_constant};
pub(crate) use correspondence::{Correspondence, Finding};
pub(crate) use implication::contradict;
pub(crate) use miter::Miter;
pub(crate) use random_runs::{Failure, RandomRuns};
pub(crate) use rlive::Rlive;
pub(crate) use sides::system_of_automaton;
pub(crate) use system::FairSystem;
pub(crate) use translation::{Demands, counterexamples, to_automaton};
