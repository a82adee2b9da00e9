//! Models in the finite language of NuSMV.
//!
//! | File | Job |
//! |---|---|
//! | `tokens`, `expression_parser`, `parser` | the text becomes the modules of `syntax` |
//! | `instances` | the modules are instantiated, and their names declared |
//! | `elaboration`, `operators` | each expression gets its meaning and its type, as one of `expressions` |
//! | `flattening` | assignments and constraints become the [`Model`] of `flat` |
//! | `properties` | a specification becomes a formula over expressions |
//! | `exposure` | the `DEFINE`s that another side shares become variables |
//! | `declarations` | the variables that a formula's file declares |
//! | `hyper_syntax`, `hyper_body` | a property of HyperLTL, and its body as a formula over the variables of several models |
//! | `evaluation`, `runs` | the value of an expression, and the check of a run |
//!
//! Formulas compare a model's variables, so their propositions are parsed here too. `circuit` compiles a model to bits.

mod declarations;
mod elaboration;
mod evaluation;
mod exposure;
mod expression_parser;
pub(crate) mod expressions;
mod flat;
mod flattening;
mod hyper_body;
mod hyper_syntax;
mod instances;
mod operators;
mod parser;
mod properties;
mod runs;
mod syntax;
mod tokens;

pub(crate) use declarations::{declarations, is_declaration};
pub(crate) use flat::{Constraint, Model, Observation, Step};
pub(crate) use hyper_body::TermType;
pub use hyper_syntax::{HyperLtl, Quantifier};
pub(crate) use hyper_syntax::{TermId, TraceId};
pub(crate) use runs::Valuations;
pub(crate) use syntax::SpecificationKind;
pub(crate) use tokens::begins_model;
