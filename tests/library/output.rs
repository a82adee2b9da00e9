//! What is written keeps its meaning, and names stay text.
