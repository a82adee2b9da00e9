//! The commands, a file or a folder for each.

pub mod autfilt;
pub mod batch;
pub mod classify;
pub mod explain;
pub mod manual;
pub mod question;
pub mod transform;
pub mod verify;
