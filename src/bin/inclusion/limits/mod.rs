//! What ends a run from outside, and what is then still printed.

pub mod abort;
pub mod memory;
pub mod settings;
pub mod signals;
pub mod watchdog;
