//! What the command prints, and where.

pub mod answers;
pub mod console;
pub mod files;
pub mod json;
pub mod rendering;
pub mod reports;
