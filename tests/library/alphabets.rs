//! Which propositions and letters of two automata are the same.
