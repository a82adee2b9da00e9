//! Alternating automata.
