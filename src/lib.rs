//! Decides whether every infinite word of one ω-automaton, LTL formula or circuit is a word of another.
//!
#![doc = include_str!("../docs/reference/rust.md")]
#![forbid(unsafe_code)]

mod api;
mod automaton;
mod base;
mod certificate;
mod circuit;
mod complement;
mod counterexample;
mod decide;
mod diagrams;
mod format;
mod formula;
mod hyper;
mod language;
mod model;
mod search;
mod symbolic;
#[cfg(test)]
mod testing;
mod transform;

pub use api::operations::{
    Ambiguity, Classification, Format, SccCounts, classify, complement, convert, convert_pair,
    difference, draw_run_dag, intersection, projection, raw_complement, reduce, state_based,
    translate, union,
};
pub use api::parts::{Builder, Condition, ConditionShape, EdgeRef, Label, LabelShape, Target};
pub use api::{
    Claim, Completion, HyperOutcome, HyperVerdict, Outcome, Properties, Property, PropertyKind,
    Specification, SystemOutcome, accepts, certify, check, empty, empty_system, equivalent, hyper,
    universal, verify,
};
pub use automaton::{AcceptanceSet, Automaton, Run, Word, WordLetter};
pub use base::budget::{Budget, Reason, Stats};
pub use base::error::{Allow, Error, ErrorKind, Warning};
pub use certificate::checker::{Certificate, Validity};
pub use circuit::Circuit;
pub use counterexample::{
    Cause, Explanation, Rejection, Trace, TraceStep, Traced, Traces, draw_counterexample, explain,
    trace,
};
pub use decide::options::{Engine, Options, WordLength};
pub use decide::system::{BadPrefix, Fairness, Successors, System};
pub use decide::{Conflict, Vacuity, VacuousPart, Verdict};
pub use format::{Content, Reader, Stream, WordText, read};
pub use formula::{Guarantee, Ltl, Requirement, Requirements};
pub use language::{AsLanguage, Language, MatchPropositions, OwnedLanguage, Side};
pub use model::{HyperLtl, Quantifier};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
