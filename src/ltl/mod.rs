//! The questions and operations for LTL formulas.
//!
//! Each function takes an [`Ltl`](crate::Ltl) wherever its namesake at the top of the crate takes an automaton,
//! and takes automata too.
//!
//! ```
//! use inclusion::{Automaton, Ltl, Options, ltl};
//!
//! let system = Automaton::read("examples/lazy-arbiter.hoa")?;
//! let property: Ltl = "G(grant -> X !grant) & G(req -> F grant)".parse()?;
//! let outcome = ltl::check(&system, &property, &Options::new())?;
//! assert!(outcome.violated_conjunct().is_some());
//! # Ok::<(), inclusion::Error>(())
//! ```

mod operations;
mod questions;

pub use operations::{complement, difference, draw_counterexample, explain, parse_word, translate};
pub use questions::{accepts, check, empty, equivalent, universal};

pub use crate::check::Language;
pub use crate::format::is_formula_file;
