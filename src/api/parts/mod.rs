//! Automata and words as a program puts them together and takes them apart.

mod builder;
mod condition;
mod edges;
mod label;
mod words;

pub use builder::Builder;
pub use condition::{Condition, ConditionShape};
pub use edges::{EdgeRef, Target};
pub use label::{Label, LabelShape};
