//! Foundations that know nothing of automata: budgets, limits, errors, containers and graphs.

pub(crate) mod budget;
pub(crate) mod error;
pub(crate) mod graph;
pub(crate) mod limit;
pub(crate) mod precedence;
pub(crate) mod store;
pub(crate) mod threads;
pub(crate) mod tuning;
