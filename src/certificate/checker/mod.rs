//! Certificates of inclusion, and their checker. `docs/certificates.md` has the rules and their proof.
//!
//! This is what a verified "included" rests on, so it uses nothing of the search: it has its own
//! decision diagrams, SCCs and test for accepting cycles. `tests/library/layers.rs` enforces that.

mod content;
mod cycles;
mod letters;
mod parts;
mod read;
mod rules;
mod trackers;
mod verify;
mod write;

pub use content::Certificate;
pub(crate) use content::{Lemma, StepId, TeamEntry, TeamId, Tracker, TrackerName, TrackerShape};
pub(crate) use rules::{Operand, first_flaw};
pub use verify::{Claim, Validity};
