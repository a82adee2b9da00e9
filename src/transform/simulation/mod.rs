//! Simulation relations between Büchi automata, and the reduction that uses them.
//!
//! A relation is a [`Matrix`](crate::base::store::bits::Matrix) whose row `p` holds the states that
//! simulate `p`.

mod bisimulation;
mod game;
mod matrix;
mod over_labels;
mod reduce;

pub(crate) use bisimulation::bisimulation;
pub(crate) use game::{Winning, winning_pairs};
pub(crate) use matrix::{SimulationKind, simulation, two_way_simulation};
pub(crate) use over_labels::LabelGame;

pub(crate) use reduce::{Omission, Reduction};
