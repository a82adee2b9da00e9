//! Certificates of inclusion, and their checker. `docs/internals/certificates.md` defines the terms (team,
//! step, thread, group, star), states the rules and proves them sound.
//!
//! A verified "included" depends on this code, so it uses none of the search: it has its own
//! decision diagrams, SCCs and test for accepting cycles. `tests/library/layers.rs` enforces that.

mod bdd;
mod case_rules;
mod closure;
mod connectives;
mod content;
mod cycles;
mod rules;
mod text;
mod verify;

pub(crate) use bdd::Bdd;
pub(crate) use case_rules::{StandIns, first_flaw_of_cases};
pub(crate) use closure::Closure;
pub(crate) use connectives::Connectives;
pub use content::Certificate;
pub(crate) use content::{
    CaseState, CaseTableau, Cases, Direction, Fact, Lemma, Literal, Operand, Premises, StepId,
    SubformulaNumber, TableauEdge, TeamEntry, TeamId, Test, TestId, Tracker, TrackerName,
    TrackerShape,
};
pub(crate) use rules::first_flaw;
pub use verify::Validity;
pub(crate) use verify::admit_to_certificates;
