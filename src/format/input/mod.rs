//! From bytes to the text of one automaton.
//!
//! `source` unpacks and decodes the bytes, and `window` holds the text that is not yet read. `boundary` finds where an
//! automaton ends, `detect` recognises its format, and `stream` calls the reader for that format.

pub(super) mod boundary;
pub(super) mod detect;
pub(super) mod source;
pub(super) mod stream;
pub(super) mod window;
