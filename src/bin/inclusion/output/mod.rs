//! What is printed, and where.

pub mod console;
pub mod files;
pub mod json;
pub mod junit;
pub mod ledger;
pub mod progress;
pub mod report;
pub mod trace;
pub mod warnings;
