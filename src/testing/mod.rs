//! Random automata, naive oracles that share no code with the product, and the tests built on them.

mod bridge;
mod formula;
mod generate;
mod model;
mod netlist;
mod oracle;
mod properties;
mod refinement;
mod seeds;
mod settings;
mod soak;
