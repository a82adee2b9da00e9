//! Finds certificates. Nothing here is trusted: a lemma counts once the checker has passed it.
//!
//! A *strategy* says how B follows A. Its *unfolding* from the initial states is a graph, which is
//! written down as a lemma. Several provers, each with a kind of strategy, take turns.

mod determinised;
mod follower;
mod lineup;
mod mirror;
mod patient;
mod prover;
mod sides;
mod strategy;
mod transcript;
mod unfolding;

#[cfg(test)]
pub(crate) use lineup::UNPROVABLE;
pub(crate) use lineup::prove;
