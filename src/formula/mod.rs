//! Linear temporal logic: the syntax, the value on a word, and a tableau that is built on demand.

mod ambiguities;
mod comparison;
mod composition;
mod conjuncts;
mod delays;
mod readings;
mod requirements;
pub(crate) mod syntax;
mod tableau;
mod value;

pub(crate) use ambiguities::{
    Ambiguities, AmbiguousWord, Evidence, OPERATOR_LETTERS, OWL_CONSTANTS, Reading, SuffixIndex,
};
pub(crate) use comparison::{Comparison, expression_key, promela_key, variables};
pub(crate) use composition::Excerpt;
pub(crate) use conjuncts::{Conjuncts, Signed};
pub(crate) use readings::{Context, Strictness, is_letter_and_digits};
pub(crate) use requirements::UniqueNames;
pub use requirements::{Requirement, Requirements};
pub(crate) use syntax::{Assertion, TlsfOrigin};
pub use syntax::{Guarantee, Ltl};
pub(crate) use tableau::{
    FairCondition, MinimalSets, Nnf, Obligations, Promise, Promises, Tableau, TableauState,
};
pub(crate) use value::{SubformulaValues, Violation};
