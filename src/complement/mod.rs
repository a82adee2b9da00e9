//! Complements of a Büchi automaton, built one successor at a time.
//!
//! A macrostate is a set of states and a *detail*, a string of words whose meaning belongs to the
//! construction. The empty detail is the macrostate in which a construction starts.

mod breakpoint;
mod construction;
mod lazy;
mod memo;
mod rank;
mod sets;
mod subject;
mod subsets;
mod tracking;
mod transitions;
mod trees;

pub(crate) use breakpoint::Breakpoint;
pub(crate) use construction::{Colour, Construction, Coverage, Outcome, Priority};
pub(crate) use lazy::{Complement, MacroId, Occasion};
pub(crate) use rank::{Rank, Ranks};
pub(crate) use sets::{SetId, Sets};
pub(crate) use subject::{Letters, Subject};
pub(crate) use subsets::Subsets;
pub(crate) use tracking::{Layout, Tracking};
pub(crate) use transitions::Transitions;
pub(crate) use trees::Trees;
