//! Sequential circuits of AND gates and latches, their simulation on a word, and the compilation of a model to one; symbolic
//! transition systems, and their unfolding.

mod aig;
mod compilation;
mod derived;
mod netlist;
mod of_system;
mod rejection;
mod relational;
mod retiming;
mod simulation;
mod transition_system;
mod unfolding;

pub(crate) use aig::{Aig, Frame};
pub(crate) use compilation::{COMPASSION_INPUTS, Purpose};
pub use netlist::Circuit;
pub(crate) use netlist::{Justice, Latch, LatchId, Rank, Wire};
pub(crate) use rejection::{RejectionProof, Removal};
pub(crate) use retiming::Retimed;
pub(crate) use simulation::{Mismatch, Simulation};
pub(crate) use transition_system::{Signal, TransitionSystem};
pub(crate) use unfolding::{Unfolding, unfolded, unfolded_along};
