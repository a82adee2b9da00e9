//! The methods that decide an inclusion, and the scheduler that lets them take turns.
//!
//! [`methods`] lists those of `auto`, a file for each. They share a [`Question`], and [`decide()`] runs
//! them by a [`Schedule`] until one has an [`Answer`].

mod attempt;
mod board;
mod cross_check;
mod decide;
mod method;
mod methods;
mod named;
mod question;
mod schedule;
mod searching;

pub(crate) use attempt::Tries;
pub(crate) use cross_check::second_opinion;
pub(crate) use decide::{Effort, decide};
pub(crate) use method::{Allowance, Answer, Listing, Method, Start, Turn};
#[cfg(test)]
pub(crate) use methods::LINEUP;
pub(crate) use question::{Beginning, Question};
pub(crate) use schedule::{NO_METHOD_LEFT, Schedule};
