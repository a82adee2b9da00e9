//! The C interface. `include/inclusion.h` is generated from it, and opens with the rules on pointers
//! that every `unsafe` block here relies on.

mod boundary;
mod builder;
mod certificate;
mod failure;
mod hyper;
mod language;
mod letters;
mod model;
mod options;
mod outcome;
mod prefix;
mod properties;
mod questions;
mod requirements;
mod specification;
mod state;
mod steps;
mod trace;
