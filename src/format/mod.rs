//! Readers and writers.

pub(crate) mod ba;
mod cursor;
mod detect;
pub(crate) mod dot;
mod expression;
mod hoa;
mod lbtt;
mod never;
mod reader;
mod text;
mod word;

pub(crate) use hoa::condition_text;
pub use reader::Reader;
