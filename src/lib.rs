//! Decides whether every infinite word of one ω-automaton is a word of another.
//!
#![doc = include_str!("../docs/library.md")]

mod api;
mod automaton;
mod base;
mod certificate;
mod circuit;
mod complement;
mod counterexample;
mod decide;
mod format;
mod formula;
mod language;
mod search;
mod symbolic;
#[cfg(test)]
mod testing;
mod transform;

pub use api::for_automata::{
    Claim, accepts, certify, check, complement, difference, draw_counterexample, empty, equivalent,
    explain, universal, verify,
};
pub use api::operations::{
    Ambiguity, Classification, Format, SccCounts, classify, convert, convert_pair, draw_run_dag,
    raw_complement, reduce,
};
pub use api::parts::{Builder, Condition, ConditionShape, EdgeRef, Label, LabelShape, Target};
pub use api::{Completion, Outcome, Specification, SystemOutcome, empty_system, ltl};
pub use automaton::{AcceptanceSet, Automaton, Run, Word, WordLetter};
pub use base::allow::Allow;
pub use base::budget::{Budget, Reason, Stats};
pub use base::error::{Error, ErrorKind, Warning};
pub use certificate::checker::{Certificate, Validity};
pub use circuit::Circuit;
pub use counterexample::{
    Cause, Explanation, Rejection, Trace, TraceStep, trace, trace_alone, trace_bad_prefix,
    trace_run,
};
pub use decide::options::{Engine, Options, WordLength};
pub use decide::system::{BadPrefix, Fairness, Successors, System};
pub use decide::{Conflict, Vacuity, VacuousPart, Verdict};
pub use format::{Content, Reader, Stream, WordText};
pub use formula::{Guarantee, Ltl, Requirement, Requirements};
pub use language::{MatchPropositions, Side};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
