//! Facts about automata: accepting cycles, kinds of SCC, ambiguity and simulations.

pub(crate) mod ambiguity;
pub(crate) mod cycles;
pub(crate) mod emptiness;
pub(crate) mod kinds;
pub(crate) mod pairs;
pub(crate) mod simulation;
