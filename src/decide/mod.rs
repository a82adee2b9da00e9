//! Decides a question by a portfolio of methods.
//!
//! [`schedule`] says which [`methods`] and [`stages`] run, and when. They work on a shared [`inclusion`], and the
//! [`scheduler`] lets them take turns until a method has a [`witness`], which [`conclude`] confirms. [`prepare`]
//! converts automata to the forms that the methods need. [`system`] has the searches for a system that is given on
//! the fly. [`mod@vacuity`] and [`conflict`] explain an answer by further questions.

mod circuit_word;
mod conclusion;
mod conflict;
mod cross_check;
pub(crate) mod difference;
mod inclusion;
mod membership;
mod methods;
pub(crate) mod options;
pub(crate) mod prepare;
pub(crate) mod schedule;
pub(crate) mod scheduler;
mod stages;
pub(crate) mod system;
mod tune;
mod unobserved;
mod vacuity;
pub(crate) mod witness;

pub use conclusion::Verdict;
pub(crate) use conclusion::{Conclusion, Question, conclude, conclude_by};
pub use conflict::Conflict;
pub(crate) use conflict::minimal_conflict;
pub(crate) use vacuity::vacuity;
pub use vacuity::{Vacuity, VacuousPart};
