//! The commands.

pub mod autfilt;
pub mod batch;
pub mod describe;
pub mod manual;
pub mod question;
pub mod transform;
