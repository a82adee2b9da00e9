//! From bytes to the text of one automaton.
//!
//! `source` turns the bytes into text, `boundary` finds where an automaton ends, `detect` recognises its format, and
//! `stream` calls the reader for that format.

pub(super) mod boundary;
pub(super) mod detect;
pub(super) mod source;
pub(super) mod stream;
