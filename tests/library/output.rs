//! What is written keeps its meaning, and names stay text.

mod escapes;
mod headers;
