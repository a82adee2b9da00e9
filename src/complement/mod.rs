//! Complements of a Büchi automaton, built one successor at a time.
//!
//! Begin with [`ncb`] and [`nsbc`], which state the paper's constructions in its own notation. The
//! rest is written for speed. There a macrostate is a set of states with an *annotation*, a list of
//! integers that only its [`Construction`] interprets. A set is *bare* if its annotation is empty,
//! and each construction starts in a bare set. A [`Recipe`] selects a construction, and
//! [`Complement`] runs it. For a formula, a [`TableauComplement`] does the same job.

mod analysed;
mod constructions;
mod definition;
mod lazy;
pub(crate) mod ncb;
pub(crate) mod nsbc;
mod subsets;
mod tableau;

pub(crate) use analysed::{AnalysedNba, Letters, Transitions};
pub(crate) use constructions::{
    Colour, Construction, Coverage, Ranks, Recipe, TreePosition, queue_slot, tree_positions,
};
#[cfg(test)]
pub(crate) use constructions::{Layout, RunStatus, Safra, Tracking, fused::RunStatuses};
pub(crate) use definition::States;
#[cfg(test)]
pub(crate) use definition::{Definition, Delta};
pub(crate) use lazy::{Complement, LazyComplement, MacroId, Move};
pub(crate) use subsets::{SetId, StateSets, Subsets};
pub(crate) use tableau::{SharedTableau, TableauComplement};
