//! Decides whether every infinite word of one ω-automaton is a word of another.
//!
#![doc = include_str!("../docs/library.md")]

mod analysis;
mod automaton;
mod budget;
mod certificate;
mod check;
mod complement;
mod error;
mod explanation;
mod format;
mod graph;
mod label;
mod likeness;
mod limit;
pub mod ltl;
mod operation;
mod options;
mod parts;
mod portfolio;
mod prepare;
mod proof;
mod search;
mod shortening;
mod store;
mod system;
mod temporal;
#[cfg(test)]
mod testing;
mod transform;

pub use automaton::{Automaton, Word, WordLetter};
pub use budget::{Budget, Reason, Stats};
pub use certificate::Certificate;
pub use check::{
    Claim, Completion, Outcome, Side, Specification, Validity, Verdict, accepts, certify, check,
    empty, equivalent, universal, verify,
};
pub use error::{Error, ErrorKind, Warning};
pub use explanation::{
    Explanation, Rejection, Trace, TraceStep, draw_counterexample, explain, trace, trace_alone,
};
pub use format::{Reader, Stream, WordText};
pub use operation::{
    Ambiguity, Classification, Format, SccCounts, classify, complement, convert, convert_pair,
    difference, draw_run_dag, raw_complement, reduce,
};
pub use options::{Engine, MatchPropositions, Options, WordLength};
pub use parts::{
    AcceptanceSet, Builder, Condition, ConditionShape, EdgeRef, Label, LabelShape, Target,
};
pub use system::{Fairness, Run, Successors, System, SystemOutcome};
pub use temporal::Ltl;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
