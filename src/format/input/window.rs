//! The text that has arrived and is not yet read, and its position in the input.

use std::io::Read;

use super::source::{Decoder, Source, not_text};
use crate::base::budget::{Halt, Lease, Meter, Reason};
use crate::base::error::Error;
use crate::base::limit::Limit;
use crate::format::cursor::Cursor;

/// A buffer up to this size is kept for the next automaton.
const KEPT_CAPACITY: usize = 1 << 20;
/// When an automaton begins in the middle of a line, this much of the line before it is kept for
/// messages. Further along a line, their columns count from the automaton's beginning.
const KEPT_LINE: usize = 1 << 14;

/// An offset in the buffer, with what is needed to report its line and column.
#[derive(Clone, Copy, Default)]
pub(super) struct Position {
    offset: usize,
    line_start: usize,
    lines_before: usize,
}

pub(in crate::format) struct Window<R> {
    source: Source<R>,
    decoder: Decoder,
    /// What the input should hold, such as "an automaton".
    expected: &'static str,
    buffer: String,
    position: Position,
    has_ended: bool,
    /// Whether a zero character follows the buffer.
    is_at_zero: bool,
    memory: Lease,
}

impl<R: Read> Window<R> {
    pub(in crate::format) fn new(source: Source<R>, expected: &'static str, meter: &Meter) -> Self {
        Self {
            source,
            decoder: Decoder::new(),
            expected,
            buffer: String::new(),
            position: Position::default(),
            has_ended: false,
            is_at_zero: false,
            memory: meter.lease(),
        }
    }

    pub(in crate::format) fn text(&self) -> &str {
        &self.buffer[self.position.offset..]
    }

    /// The start of the text. Extending or releasing the window invalidates it.
    pub(super) fn position(&self) -> Position {
        self.position
    }

    /// A cursor at `position`, and the number of lines of the input that precede the cursor's text.
    pub(super) fn cursor(&self, position: Position) -> (Cursor<'_>, usize) {
        let Position { offset, line_start, lines_before } = position;
        (Cursor { text: &self.buffer[line_start..], at: offset - line_start }, lines_before)
    }

    /// Whether the text reaches to the end of the input.
    pub(super) fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// Counts the text against this meter from now on.
    pub(super) fn charge_to(&mut self, meter: &Meter) -> Result<(), Error> {
        self.memory = meter.hold(self.buffer.len())?;
        Ok(())
    }

    /// Reads the rest of the input, which must be within `limit`.
    pub(in crate::format) fn fill(&mut self, limit: Limit, meter: &mut Meter) -> Result<(), Error> {
        let size_hint = std::mem::take(&mut self.source.size_hint);
        limit.admit(size_hint)?;
        self.memory.resize(size_hint.max(self.buffer.len()))?;
        self.buffer.try_reserve_exact(size_hint).map_err(|_| Halt::Budget(Reason::Memory))?;
        while !self.has_ended {
            self.extend(meter)?;
            limit.admit(self.text().len())?;
        }
        Ok(())
    }

    /// Blocks until one more piece arrives. A zero character in the piece is reported only by the next call, so that
    /// the automata before it can still be read.
    pub(super) fn extend(&mut self, meter: &mut Meter) -> Result<(), Error> {
        if self.is_at_zero {
            return Err(not_text(self.expected));
        }
        self.compact();
        let room = self.source.room();
        let piece = self.source.piece(meter)?;
        let is_last = piece.is_none();
        let text = self.decoder.decode(&piece.unwrap_or_default(), is_last);
        meter.tick(text.len() / 8)?;
        let zero = memchr::memchr(0, text.as_bytes());
        self.is_at_zero = zero.is_some();
        self.has_ended = is_last && !self.is_at_zero;
        let text = &text[..zero.unwrap_or(text.len())];
        self.memory.resize(self.buffer.len() + text.len())?;
        if self.buffer.capacity() - self.buffer.len() < text.len() {
            // Doubling would ask for far more address space than the size limit lets the input fill.
            let growth = (self.buffer.len() / 4).min(room).max(text.len());
            self.buffer.try_reserve_exact(growth).map_err(|_| Halt::Budget(Reason::Memory))?;
        }
        self.buffer.push_str(text);
        Ok(())
    }

    /// Consumes the first `length` bytes of the text.
    pub(super) fn advance(&mut self, length: usize) {
        let Position { offset, line_start, lines_before } = &mut self.position;
        let passed = &self.buffer.as_bytes()[*offset..][..length];
        if let Some(line_end) = memchr::memrchr(b'\n', passed) {
            *lines_before += memchr::memchr_iter(b'\n', passed).count();
            *line_start = *offset + line_end + 1;
        }
        *offset += length;
        if *offset - *line_start > KEPT_LINE {
            *line_start = *offset;
        }
        self.source.restart_count(self.text().len());
    }

    /// Frees the text of a large automaton, because its check may need the memory.
    pub(super) fn release(&mut self) {
        if self.buffer.capacity() > KEPT_CAPACITY && self.position.line_start > self.text().len() {
            self.compact();
            // Freed whole, not shrunk: glibc then reuses blocks of this size for the check.
            self.buffer = self.buffer.as_str().to_owned();
        }
    }

    fn compact(&mut self) {
        self.position.offset -= self.position.line_start;
        self.buffer.drain(..std::mem::take(&mut self.position.line_start));
    }
}
