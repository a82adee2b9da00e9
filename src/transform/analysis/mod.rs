//! Properties of an automaton: accepting cycles, emptiness, kinds of SCC and ambiguity.

pub(crate) mod ambiguity;
pub(crate) mod cycles;
pub(crate) mod emptiness;
pub(crate) mod kinds;
