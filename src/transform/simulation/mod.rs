//! Simulation relations between Büchi automata over integer letters.
//!
//! A relation is a [`Matrix`](crate::base::store::bits::Matrix) whose row `p` holds the states that
//! simulate `p`.

mod arena;
mod bisimulation;
mod game;
mod matrix;
mod over_labels;

pub(crate) use bisimulation::bisimulation;
pub(crate) use game::{Winning, winning_pairs};
pub(crate) use matrix::{SimulationKind, simulation, two_way_simulation};
pub(crate) use over_labels::LabelGame;
