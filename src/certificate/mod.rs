//! Certificates of inclusion: the [`checker`] that is trusted, and the [`prover`] that is not.

pub(crate) mod checker;
pub(crate) mod prover;
