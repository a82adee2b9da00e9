//! Linear temporal logic: the syntax, the value on a word, and a tableau that is built on demand.

mod ambiguities;
mod comparison;
mod composition;
mod conjuncts;
mod equality;
mod fairness;
mod finite;
mod minimal;
mod normal;
mod order;
mod readings;
mod requirements;
mod rewriting;
pub(crate) mod syntax;
mod tableau;
mod value;

pub(crate) use ambiguities::{Ambiguities, AmbiguousWord, Evidence, Reading, SuffixIndex};
pub(crate) use comparison::{Comparison, expression_key, variables};
pub(crate) use composition::Excerpt;
pub(crate) use conjuncts::Conjuncts;
pub(crate) use fairness::FairCondition;
pub(crate) use minimal::{MinimalSets, Obligations};
pub(crate) use normal::{Nnf, Rewriting};
pub(crate) use readings::Context;
pub use requirements::{Requirement, Requirements};
pub(crate) use syntax::{Assertion, TlsfOrigin};
pub use syntax::{Guarantee, Ltl};
pub(crate) use tableau::{ObservedPropositions, Promise, Promises, Tableau, TableauState};
pub(crate) use value::{SubformulaValues, Violation};
