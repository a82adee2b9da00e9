//! Readers and writers.
//!
//! `reader` is the entry point, and `input` turns bytes into the text of one automaton. `cursor` and `boolean`
//! hold the syntax that several formats share. Each of the other modules is one format.

mod aiger;
pub(crate) mod ba;
mod boolean;
mod cursor;
pub(crate) mod dot;
mod dstar;
mod gff;
pub(crate) mod hoa;
mod input;
mod lbtt;
mod ltl;
mod never;
mod reader;
mod smv;
mod tlsf;
mod word;

pub(crate) use boolean::{label_text, name_text, quoted_name, read_boolean};
pub(crate) use cursor::Cursor;
pub(crate) use hoa::{condition_part_text, condition_text};
pub use input::detect::Content;
pub use input::stream::Stream;
pub(crate) use reader::readable;
pub use reader::{Reader, read};
pub use word::WordText;
pub(crate) use word::{OpenWord, WordForm, WordReading};
