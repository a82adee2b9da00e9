//! Decides inclusion between two transition systems over binary decision diagrams, without listing the states of either.
//!
//! [`sets`] are the diagrams, and [`order`] chooses their variables. A [`machine`] is a transition system over them,
//! whose relation is kept in [`clusters`]. [`closure`] finds its reachable states, and [`runs`] its fair runs. [`problem`] holds
//! both sides of a question, and [`words`] tests one word on B.
//!
//! | Search | Argument |
//! |---|---|
//! | [`game`] | B simulates A, with fairness |
//! | [`backward`] | B simulates A backwards |
//! | [`macrostates`] | A times one of the [`constructions`] of B's complement has no fair run |
//! | [`fair_cycles`] | B is a formula, and A times its negation has no fair run |
//!
//! [`moves`] is one round of the game, and [`check`] checks the relation of a simulation afresh. [`fair_cycles`] has one system
//! only: [`placement`] chooses its order, [`sifting`] improves that order, and [`hull`] finds its fair cycles.

mod backward;
mod check;
mod closure;
mod clusters;
pub(crate) mod constructions;
mod fair_cycles;
mod game;
mod hull;
pub(crate) mod machine;
mod macrostates;
mod moves;
mod operations;
mod order;
mod placement;
pub(crate) mod problem;
mod runs;
pub(crate) mod sets;
mod sifting;
mod words;

pub(crate) use backward::BackwardSimulation;
pub(crate) use constructions::Construction;
pub(crate) use fair_cycles::FairCycles;
pub(crate) use game::Game;
pub(crate) use macrostates::MacrostateSearch;
pub(crate) use problem::{Encoded, Ending, Problem};
