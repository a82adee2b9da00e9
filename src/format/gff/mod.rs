//! GOAL's file format, `.gff`.
//!
//! GOAL publishes no grammar. The elements are those of its own files and of the tools that write
//! for it, and their meaning is from its manual and its API pages. What those leave open is refused.

mod condition;
mod labels;
mod read;
mod xml;

pub(super) use read::read;
pub(super) use xml::begins;
