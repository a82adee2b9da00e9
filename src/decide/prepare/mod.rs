//! Brings automata into the forms that the methods and the operations work on.
//!
//! From a pair of automata over one alphabet:
//!
//! - a [`Problem`] is both together, as Büchi automata over integer letters;
//! - [`AsRead`] is the same for one search, which may keep their own conditions;
//! - a [`Symbolic`] is B alone, over its own guards, and [`PreparedAutomaton`] holds that for many checks;
//! - a [`PreparedLeft`] is A alone, for many formulas.

mod as_read;
mod encoding;
mod exactness;
mod left;
mod prepared;
mod problem;
mod reduced;
mod symbolic;
mod universal;

pub(crate) use as_read::{AsRead, stays_native};
pub(crate) use encoding::{Encoder, Encoding, LEFT, RIGHT};
pub(crate) use exactness::{Class, Classifier, missing_class, recipe_of};
pub(crate) use left::{Prepared, PreparedLeft};
pub(crate) use prepared::{PreparedAutomaton, Ready};
pub(crate) use problem::Problem;
pub(crate) use reduced::{Reduced, direct_simulation};
pub(crate) use symbolic::{Symbolic, SymbolicComplement, guard_source};
