//! The C interface. `include/inclusion.h` is generated from it, and opens with the rules on pointers
//! that every `unsafe` block here relies on.

mod boundary;
mod language;
mod options;
mod outcome;
mod questions;
mod system;
