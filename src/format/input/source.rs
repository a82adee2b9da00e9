//! Reads bytes in pieces as they arrive, unpacks gzip, decodes the result, and holds the text until it is read.
//!
//! Each piece is pushed into the decoders. A decoder that pulls its input may ask for more while it still holds output,
//! and would then block on a pipe whose writer is waiting for an answer.

use std::borrow::Cow;
use std::io;
use std::io::{Read, Write};
use std::ops::Range;

use flate2::write::MultiGzDecoder;

use crate::base::budget::{Halt, Lease, Meter, Reason};
use crate::base::error::{Error, ErrorKind};
use crate::base::limit::Limit;
use crate::format::cursor::Cursor;

/// One page, since most files are small and a trivial check should touch little memory.
const FIRST_CHUNK: usize = 1 << 12;
/// The capacity of a pipe.
const MAX_CHUNK: usize = 1 << 16;
const GZIP_MAGIC: &[u8] = &[0x1f, 0x8b];

/// The bytes of a file or a pipe, unpacked if they are gzipped.
#[derive(Debug)]
pub(in crate::format) struct Source<R> {
    reader: R,
    /// The size of the file, or 0.
    pub(in crate::format) size_hint: usize,
    gzip: Option<Box<MultiGzDecoder<Vec<u8>>>>,
    chunk: Vec<u8>,
    /// The part of `chunk` that has not been consumed.
    unused: Range<usize>,
    /// The bytes read by [`Self::peek`], which are the next piece.
    peeked: Vec<u8>,
    /// How the input ended. This is remembered, because a terminal can yield more bytes after its end.
    end: Option<Result<(), Error>>,
    /// The size of the current automaton before and after unpacking, for the size limits.
    raw_size: usize,
    size: usize,
}

impl<R: Read> Source<R> {
    pub(in crate::format) fn new(reader: R) -> Self {
        Self {
            reader,
            size_hint: 0,
            gzip: None,
            chunk: Vec::new(),
            unused: 0..0,
            peeked: Vec::new(),
            end: None,
            raw_size: 0,
            size: 0,
        }
    }

    /// Blocks until the next piece arrives, and returns `None` at the end of the input. A piece may be empty.
    pub(in crate::format) fn piece(
        &mut self,
        meter: &mut Meter,
    ) -> Result<Option<Cow<'_, [u8]>>, Error> {
        if !self.peeked.is_empty() {
            return Ok(Some(std::mem::take(&mut self.peeked).into()));
        }
        Limit::InputBytes.admit(self.raw_size)?;
        self.limit().admit(self.size)?;
        if self.unused.is_empty() && self.end.is_none() {
            self.end = self.refill();
        }
        if let Some(end) = &self.end {
            return end.clone().map(|()| None);
        }
        // Even a piece that unpacks to nothing may have cost a system call.
        meter.tick(256)?;
        let bytes = &self.chunk[self.unused.clone()];
        let (consumed, piece) = match &mut self.gzip {
            None => (bytes.len(), Cow::Borrowed(bytes)),
            // One `write` consumes so few bytes that its output is small, however well they were packed.
            Some(gzip) => match gzip.write(bytes).and_then(|count| gzip.flush().map(|()| count)) {
                Ok(count) => (count, Cow::Owned(std::mem::take(gzip.get_mut()))),
                Err(cause) => return self.end.insert(Err(damaged(cause))).clone().map(|()| None),
            },
        };
        self.unused.start += consumed;
        self.size += piece.len();
        Ok(Some(piece))
    }

    /// Reads one more piece without consuming it. Returns that piece, or `None` at the end of the input.
    pub(super) fn peek(&mut self, meter: &mut Meter) -> Result<Option<&[u8]>, Error> {
        let mut peeked = std::mem::take(&mut self.peeked);
        let start = peeked.len();
        let result = self.piece(meter).map(|piece| piece.map(|piece| peeked.extend(&*piece)));
        self.peeked = peeked;
        Ok(result?.map(|()| &self.peeked[start..]))
    }

    pub(super) fn peeked(&self) -> &[u8] {
        &self.peeked
    }

    /// How many more bytes the size limit allows.
    fn room(&self) -> usize {
        self.limit().maximum().saturating_sub(self.size)
    }

    /// Starts to count the size of the next automaton, of which `arrived` bytes have been returned already.
    fn restart_count(&mut self, arrived: usize) {
        self.raw_size = 0;
        self.size = arrived;
    }

    fn limit(&self) -> Limit {
        if self.gzip.is_some() { Limit::DecompressedBytes } else { Limit::InputBytes }
    }

    /// Reads the next chunk. If there is none, returns how the input ended.
    fn refill(&mut self) -> Option<Result<(), Error>> {
        match (self.read_chunk(), &mut self.gzip) {
            (Ok(0), None) => Some(Ok(())),
            (Ok(0), Some(gzip)) => Some(gzip.try_finish().map_err(damaged)),
            (Ok(_), _) => None,
            (Err(cause), _) => Some(Err(unreadable(cause))),
        }
    }

    fn read_chunk(&mut self) -> io::Result<usize> {
        let is_first = self.chunk.is_empty();
        if self.unused.end == self.chunk.len() {
            self.chunk.resize((4 * self.chunk.len()).clamp(FIRST_CHUNK, MAX_CHUNK), 0);
        }
        let mut count = self.read_at(0)?;
        if is_first && self.chunk[..count] == GZIP_MAGIC[..1] {
            count += self.read_at(count)?;
        }
        if is_first && self.chunk[..count].starts_with(GZIP_MAGIC) {
            self.gzip = Some(Box::new(MultiGzDecoder::new(Vec::new())));
        }
        self.unused = 0..count;
        self.raw_size += count;
        Ok(count)
    }

    fn read_at(&mut self, offset: usize) -> io::Result<usize> {
        loop {
            match self.reader.read(&mut self.chunk[offset..]) {
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                result => return result,
            }
        }
    }
}

fn unreadable(cause: io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot read: {cause}"))
}

fn damaged(cause: io::Error) -> Error {
    unreadable(cause).hint("the gzip file seems damaged or truncated")
}

/// Decodes UTF-8, or UTF-16 with a byte-order mark, and turns every line end into `\n`.
///
/// Invalid bytes become U+FFFD, which is harmless in a comment. The readers refuse it in a name.
pub(in crate::format) struct Decoder {
    decoder: encoding_rs::Decoder,
    text: String,
    is_after_carriage_return: bool,
}

impl Decoder {
    pub(in crate::format) fn decode_all(bytes: &[u8]) -> String {
        let mut decoder = Self::new();
        let mut text = String::with_capacity(bytes.len());
        // Decoding reserves three times the size of a piece, so the pieces are kept small.
        for piece in bytes.chunks(MAX_CHUNK) {
            text += &decoder.decode(piece, false);
        }
        text + &decoder.decode(&[], true)
    }

    pub(super) fn new() -> Self {
        let decoder = encoding_rs::UTF_8.new_decoder();
        Self { decoder, text: String::new(), is_after_carriage_return: false }
    }

    /// The text of the next piece. A character may be split between two pieces, and so may `\r\n`.
    pub(super) fn decode(&mut self, piece: &[u8], is_last: bool) -> Cow<'_, str> {
        self.text.clear();
        self.text.reserve(self.decoder.max_utf8_buffer_length(piece.len()).unwrap_or(usize::MAX));
        let (_, consumed, _) = self.decoder.decode_to_string(piece, &mut self.text, is_last);
        debug_assert_eq!(consumed, piece.len());
        let mut text = self.text.as_str();
        if !text.is_empty()
            && std::mem::replace(&mut self.is_after_carriage_return, text.ends_with('\r'))
        {
            text = text.strip_prefix('\n').unwrap_or(text);
        }
        match memchr::memchr(b'\r', text.as_bytes()) {
            Some(_) => text.replace("\r\n", "\n").replace('\r', "\n").into(),
            None => text.into(),
        }
    }
}

/// The error for an input with a zero character, which no text format allows. `expected` is what it should have been.
pub(in crate::format) fn not_text(expected: &str) -> Error {
    let cause = "it is a binary file, or is in UTF-32, or in UTF-16 without a byte-order mark";
    Error::invalid(format!("this is not {expected}: {cause}"))
        .hint("save text as UTF-8; of the compressed formats, only gzip is read")
}

/// A buffer up to this size is kept for the next automaton.
const KEPT_CAPACITY: usize = 1 << 20;
/// A file may be a stream of small automata, so at most this much is reserved because of its size.
const PRESIZED: usize = 4 << 20;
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

/// The text that has arrived and is not yet read, and its position in the input.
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
            // A file of moderate size is not copied again and again.
            let rest_of_file =
                self.source.size_hint.min(PRESIZED).saturating_sub(self.buffer.len());
            let growth = (self.buffer.len() / 4).min(room).max(rest_of_file).max(text.len());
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

    /// Frees the text of a large automaton, or of the last one, because its check may need the memory.
    pub(super) fn release(&mut self) {
        let is_worth_keeping = self.buffer.capacity() <= KEPT_CAPACITY && !self.has_ended;
        if !is_worth_keeping && self.position.line_start > self.text().len() {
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
