//! Models in the finite language of NuSMV.
//!
//! | File | Job |
//! |---|---|
//! | `tokens`, `expression_parser`, `parser` | the text becomes the modules of `syntax` |
//! | `instances` | the modules are instantiated, and their names declared |
//! | `elaboration`, `operators` | each expression gets its meaning and its type, as one of `expressions` |
//! | `flattening` | assignments and constraints become the [`Model`] of `flat` |
//! | `properties` | a specification becomes a formula over expressions |
//! | `declarations` | the variables that a formula's file declares |
//! | `evaluation`, `runs` | the value of an expression, and the check of a run |
//!
//! Formulas compare a model's variables, so their propositions are parsed here too. `circuit` compiles a model to bits.

mod declarations;
mod elaboration;
mod evaluation;
mod expression_parser;
pub(crate) mod expressions;
mod flat;
mod flattening;
mod instances;
mod operators;
mod parser;
mod properties;
mod runs;
mod syntax;
mod tokens;

pub(crate) use declarations::{declarations, is_declaration};
pub(crate) use flat::{Model, Observation, Step};
pub(crate) use runs::Valuations;
pub(crate) use syntax::SpecificationKind;
pub(crate) use tokens::begins_model;
