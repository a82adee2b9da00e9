//! TLSF 1.1 (Jacobs, Klein and Schirmer, *A High-Level LTL Synthesis Format*).
//!
//! [`sections`] and [`expression`] parse a file, [`evaluation`] unfolds its functions, sets and big operators,
//! and [`assembly`] makes one formula of what the sections say.

mod assembly;
mod evaluation;
mod expression;
mod operators;
mod sections;
mod syntax;
mod tokens;
mod values;
mod writing;

pub(super) use assembly::{Settings, read};
pub(super) use tokens::begins;
