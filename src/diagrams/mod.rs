//! Decides inclusion between two transition systems over binary decision diagrams, without listing the states of either.
//!
//! [`sets`] are the diagrams, and [`order`] chooses their variables. A [`machine`] is a transition system over them,
//! and [`runs`] finds its reachable states and its fair runs. [`problem`] holds both sides of a question.
//!
//! | Search | Argument |
//! |---|---|
//! | [`game`] | B simulates A, with fairness |
//! | [`backward`] | B simulates A backwards |
//! | [`macrostates`] | A times one of the [`constructions`] of B's complement has no fair run |
//!
//! [`check`] checks the relation of a simulation afresh.

mod backward;
mod check;
pub(crate) mod constructions;
mod game;
pub(crate) mod machine;
mod macrostates;
mod operations;
mod order;
pub(crate) mod problem;
mod runs;
pub(crate) mod sets;

pub(crate) use backward::BackwardSimulation;
pub(crate) use constructions::Construction;
pub(crate) use game::Game;
pub(crate) use macrostates::MacrostateSearch;
pub(crate) use problem::{Encoded, Ending, Problem};
