//! Checks a system whose states are generated on demand.
//!
//! The system takes the place of A in the usual product. A depth-first search can prove any property, but may pass a
//! shallow fault and never return. So it takes turns with a breadth-first search. For a safety property, the breadth-first
//! search can also prove, in less memory, and it then does most of the work.

mod bad_prefix;
mod binding;
mod breadth_first;
mod caches;
mod conclusion;
mod depth_first;
mod fair_marks;
mod interface;
mod property;
mod safeguards;
mod shortening;
mod tables;
mod unfolding;

pub use bad_prefix::BadPrefix;
pub(crate) use bad_prefix::{blamed_conjunct, prefix_violation};
pub(crate) use binding::Binding;
pub(crate) use caches::Memo;
pub(crate) use conclusion::{conclude_system, shorten_run, system_vacuity};
pub(crate) use interface::State;
pub use interface::{Fairness, Successors, System};
pub(crate) use safeguards::why_no_run;
