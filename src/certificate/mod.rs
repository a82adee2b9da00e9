//! Certificates of inclusion: the trusted [`checker`], and the untrusted [`prover`].

pub(crate) mod checker;
pub(crate) mod prover;
