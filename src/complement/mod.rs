//! Complements of a Büchi automaton, built one successor at a time.
//!
//! Begin with [`ncb`] and [`nsbc`], which state the paper's constructions in its own letters. The
//! rest is made for speed. There a macrostate is a set of states and an *annotation*, a string of
//! words whose meaning belongs to the [`Construction`]. A set is *bare* if its annotation is empty,
//! and each construction starts in one. A [`Recipe`] names a construction, and [`Complement`] runs
//! it and remembers the successors. For a formula, a [`TableauComplement`] does the same job.

mod analysed;
mod construction;
mod definition;
mod elevator;
mod fused;
mod interface;
mod lazy;

pub(crate) mod ncb;
pub(crate) mod nsbc;
mod printable;
mod rank;
mod recipe;
mod safra;
mod sets;
mod subsets;
mod tableau;
mod tracking;
mod transitions;

pub(crate) use analysed::{AnalysedNba, Letters};
pub(crate) use construction::{Colour, Construction, Coverage, Successor};
pub(crate) use definition::{Definition, Delta, States};
pub(crate) use elevator::queue_place;
#[cfg(test)]
pub(crate) use fused::Standings;
pub(crate) use interface::{LazyComplement, Move};
pub(crate) use lazy::{Complement, MacroId};
pub(crate) use printable::{AsDefined, Printable};
pub(crate) use rank::Ranks;
pub(crate) use recipe::Recipe;
pub(crate) use safra::{Safra, TreePlace, tree_places};
pub(crate) use sets::{SetId, StateSets};
pub(crate) use subsets::Subsets;
pub(crate) use tableau::{SharedTableau, TableauComplement};
pub(crate) use tracking::{Layout, Standing, Tracking};
pub(crate) use transitions::Transitions;
