//! Sequential circuits of AND gates and latches: their simulation on a word, and their unfolding.

mod derived;
mod netlist;
mod simulation;
mod unfolding;

pub(crate) use derived::Cone;
pub use netlist::Circuit;
pub(crate) use netlist::{Latch, LatchId, Wire};
pub(crate) use simulation::{Mismatch, Simulation};
pub(crate) use unfolding::{Unfolding, unfolded};
