//! Sequential circuits of AND gates and latches, and their simulation on a word; symbolic transition systems, and their
//! unfolding.

mod derived;
mod netlist;
mod retiming;
mod simulation;
mod transition_system;
mod unfolding;

pub use netlist::Circuit;
pub(crate) use netlist::{Latch, LatchId};
pub(crate) use retiming::Retimed;
pub(crate) use simulation::{Mismatch, Simulation};
pub(crate) use transition_system::{Signal, TransitionSystem};
pub(crate) use unfolding::{Unfolding, unfolded, unfolded_along};
