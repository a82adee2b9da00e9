//! Decides a question: the options, the methods, and the scheduler that lets them take turns.
//!
//! [`methods`] has a file for each method. They share a [`Question`], and [`portfolio`] runs them by a
//! [`Schedule`] until one has an [`Answer`], which [`conclude`] confirms. [`prepare`] makes the forms that
//! they work on, and [`system`] has the two methods for a system given on the fly. [`mod@vacuity`] and
//! [`conflict`] explain an answer by further questions.

mod attempt;
mod by_conjunct;
mod circuit_word;
mod conclusion;
mod conflict;
mod cross_check;
pub(crate) mod difference;
mod method;
mod methods;
mod named;
mod obligations;
pub(crate) mod options;
mod portfolio;
pub(crate) mod prepare;
mod question;
mod run_queue;
mod schedule;
mod searching;
pub(crate) mod system;
mod vacuity;

pub(crate) use attempt::Tries;
pub use conclusion::Verdict;
pub(crate) use conclusion::{Conclusion, Query, conclude};
pub use conflict::Conflict;
pub(crate) use conflict::minimal_conflict;
pub(crate) use method::{Allowance, Answer, Listing, Method, Start, Turn};
#[cfg(test)]
pub(crate) use methods::{FOR_AUTOMATA, FOR_FORMULAS};
pub(crate) use question::{AutomataQuestion, Beginning, Question};
pub(crate) use schedule::{NO_METHOD_LEFT, Schedule};
pub(crate) use vacuity::vacuity;
pub use vacuity::{Vacuity, VacuousPart};
