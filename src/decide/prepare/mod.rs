//! Converts automata to the forms that the methods and the operations work on.
//!
//! - A [`Problem`] is a pair of Büchi automata over integer letters.
//! - [`AsRead`] is the same pair for one search, in which each side may keep its own condition.
//! - A [`Symbolic`] is B alone, over its own guards. A [`PreparedAutomaton`] keeps it for many checks.
//! - A [`PreparedLeft`] is A alone, for many formulas.

mod encoding;
mod exactness;
mod prepared;
mod problem;
mod reduced;
mod symbolic;

pub(crate) use encoding::{Encoder, Encoding, LEFT, RIGHT};
pub(crate) use exactness::{Class, Classifier, missing_class, recipe_of};
pub(crate) use prepared::{Prepared, PreparedAutomaton, PreparedLeft, Ready};
pub(crate) use problem::{AsRead, Problem, stays_native};
pub(crate) use reduced::{Reduced, direct_simulation};
pub(crate) use symbolic::{Symbolic, SymbolicComplement, guard_source};
