//! Lets a program build automata and words, and inspect automata.

mod builder;
mod views;

pub use builder::Builder;
pub use views::{Condition, ConditionShape, EdgeRef, Label, LabelShape, Target};
