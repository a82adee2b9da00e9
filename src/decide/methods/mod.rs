//! The methods of the schedule. Each is a function that prepares the method and returns the function for its turns, or returns
//! [`Halt::Skip`](crate::base::budget::Halt::Skip) with the reason why it does not apply.

pub(super) mod by_conjunct;
pub(super) mod diagrams;
pub(super) mod guided;
pub(super) mod lassos;
pub(super) mod miter;
pub(super) mod near_copy;
mod rounds;
pub(super) mod search;
pub(super) mod simulation;
pub(super) mod solver;
pub(super) mod stored;
pub(super) mod tableau;
pub(super) mod words;
mod wrappers;

pub(super) use wrappers::retried;
