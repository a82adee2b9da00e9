//! Brings automata into the forms that the methods and the operations work on.
//!
//! An [`Alignment`] puts two automata over one alphabet, as a [`Pair`]. From there:
//!
//! - a [`Problem`] is both together, as Büchi automata over integer letters;
//! - [`AsRead`] is the same for one search, which may keep their own conditions;
//! - a [`Symbolic`] is B alone, over its own guards, and [`Kept`] holds that for many checks.

mod alignment;
mod as_read;
mod encoding;
mod exactness;
mod kept;
mod pair;
mod problem;
mod reduced;
mod slips;
mod symbolic;

pub(crate) use alignment::{Alignment, misplaced_name};
pub(crate) use as_read::{AsRead, stays_native};
pub(crate) use encoding::{Encoder, Encoding, LEFT, RIGHT};
pub(crate) use exactness::{Class, Classifier, missing_class, recipe_of};
pub(crate) use kept::Kept;
pub(crate) use pair::{Pair, Placed};
pub(crate) use problem::Problem;
pub(crate) use reduced::{Reduced, direct_simulation};
pub(crate) use slips::{KnownNames, slips, word_slips};
pub(crate) use symbolic::{Symbolic, SymbolicComplement, guard_source};
