//! Graph algorithms that know nothing of automata.

mod arrangement;
mod lasso;
mod marks;
mod scc;
mod search;

pub(crate) use arrangement::arranged;
pub(crate) use lasso::Lasso;
pub(crate) use marks::{Marks, ProductMarks, Recurrence};
pub(crate) use scc::{Component, Components, cyclic_parts};
pub(crate) use search::{Event, Graph, LOST, Link, NodeId, STRIDE, Search, Step, find_lasso};
