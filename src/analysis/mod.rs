//! Facts about automata: kinds of SCC, ambiguity and simulations.

pub(crate) mod ambiguity;
pub(crate) mod kinds;
pub(crate) mod pairs;
pub(crate) mod simulation;
