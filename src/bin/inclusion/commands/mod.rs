//! The commands.

pub mod autfilt;
pub mod batch;
mod delivery;
pub mod describe;
pub mod hyper;
pub mod manual;
pub mod properties;
pub mod question;
pub mod transform;
