//! Finds certificates. Nothing here is trusted: a lemma counts once the checker has passed it.
//!
//! A *strategy* says how B follows A. Its *unfolding* from the initial states is a graph, which is
//! written down as a lemma. Several provers, each with a kind of strategy, take turns.
//!
//! Formulas are split into [`cases`], and the tableau of each is the left side of a lemma.

mod cases;
mod claims;
mod copying;
mod determinised;
mod lookahead;
mod portfolio;
mod sides;
mod strategy;
mod unfolding;

pub(crate) use claims::certificate_for;
#[cfg(test)]
pub(crate) use portfolio::prove_by;
