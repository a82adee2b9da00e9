//! Proofs of inclusion by simulation, which need no complement.

pub(super) mod fair;
pub(super) mod lookahead;
