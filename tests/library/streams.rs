//! Streams of automata, read as they arrive.
