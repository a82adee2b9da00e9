//! Searches for a word of the left automaton in the complement of the right one.

mod antichain;
mod conditions;
mod explorer;
mod fair_simulation;
mod lanes;
mod lookahead;
mod nodes;
mod probe;
mod product;
mod short_words;
mod signature_tree;
mod source;
mod splitter;
mod spurious;
mod unfold;

#[cfg(test)]
pub(crate) use antichain::Antichain;
pub(crate) use explorer::{Explorer, Finding};
pub(crate) use fair_simulation::{Seeds, Simulated, simulate};
pub(crate) use lanes::Lanes;
pub(crate) use lookahead::Lookahead;
pub(crate) use probe::Probe;
pub(crate) use product::{Product, Pruning};
pub(crate) use short_words::short_counterexample;
pub(crate) use signature_tree::SignatureTree;
pub(crate) use source::{ClassSource, GuardSource, Outgoing, Source};
pub(crate) use splitter::{Splitter, Splitting};
pub(crate) use spurious::accepting_state;
pub(crate) use unfold::unfold;
