//! Searches for a word of the left side in the complement of the right side.
//!
//! Begin with [`product`], which is the graph, [`store::antichain`], which prunes it, and
//! [`emptiness`], which looks for an accepting cycle in it. [`near_copy`] and [`simulation`] prove
//! inclusion without a complement.

mod emptiness;
pub(crate) mod near_copy;
mod product;
mod simulation;
mod source;
mod splitter;
mod store;
mod tableau;
mod whole;
mod words;

pub(crate) use emptiness::{EmptinessCheck, SearchResult};
pub(crate) use product::{Product, Pruning};
pub(crate) use simulation::{Lookahead, Seeds, Simulated, advance_pebbles, simulate};
pub(crate) use source::{ClassSource, GuardSource, Outgoing, Source};
pub(crate) use splitter::{Splitter, Splitting};
#[cfg(test)]
pub(crate) use store::antichain::Antichain;
pub(crate) use store::numbering::Lanes;
pub(crate) use store::signature_tree::SignatureTree;
pub(crate) use tableau::{OverGuards, TableauSearch};
pub(crate) use whole::WholeProduct;
pub(crate) use words::{accepting_state, short_counterexample};
