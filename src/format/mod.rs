//! Readers and writers.

pub(crate) mod ba;
mod boolean;
mod boundary;
mod comments;
mod cursor;
mod detect;
pub(crate) mod dot;
mod dstar;
mod endings;
mod escape;
mod expression;
mod foreign;
mod gff;
mod gzip;
pub(crate) mod hoa;
mod label;
mod lbtt;
mod ltl;
mod never;
mod reader;
mod source;
mod stream;
mod symbols;
mod text;
mod window;
mod word;
mod word_text;

pub(crate) use boolean::read_boolean;
pub(crate) use cursor::Cursor;
pub(crate) use hoa::{condition_part_text, condition_text};
pub(crate) use label::{label_text, name_text};
pub use reader::{Reader, is_formula_file};
pub use stream::Stream;
pub(crate) use symbols::{BooleanOperator, NEGATIONS, constant};
pub(crate) use word::{OpenWord, WordForm, WordReading};
pub use word_text::WordText;
