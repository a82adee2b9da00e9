//! Finds certificates. Nothing here is trusted: a lemma counts once the checker has passed it.
//!
//! A *strategy* says how B follows A. Its *unfolding* from the initial states is a graph, which is
//! written down as a lemma. Several provers, each with a kind of strategy, take turns.

mod copying;
mod determinised;
mod follower;
mod lineup;
mod lookahead;
mod method;
mod sides;
mod strategy;
mod transcript;
mod unfolding;

pub(crate) use lineup::certificate_for;
#[cfg(test)]
pub(crate) use lineup::{UNPROVABLE, prove};
