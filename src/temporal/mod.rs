//! Linear temporal logic: the syntax, the value on a word, and a tableau that is built on demand.

mod comments;
mod fairness;
mod hunt;
mod lexer;
mod minimal;
mod normal;
mod parser;
mod reader;
mod recurrence;
mod rewriting;
mod syntax;
mod tableau;
mod translation;
mod value;

pub(crate) use fairness::FairCondition;
pub(crate) use hunt::witness_word;
pub(crate) use normal::Rewriting;
pub use syntax::Ltl;
pub(crate) use syntax::NameForm;
pub(crate) use tableau::{Assertion, Sight, Tableau, TableauState};
pub(crate) use translation::intersection;
pub(crate) use value::Truths;
