//! The bytes of a source, unpacked if they are gzipped, in pieces as they arrive.

use std::borrow::Cow;
use std::io::{self, Read};
use std::ops::Range;

use super::gzip::{self, Gzip};
use crate::base::error::{Error, ErrorKind};
use crate::base::limit::Limit;

/// One page, since most files are small and a trivial check should touch little memory.
const FIRST_CHUNK: usize = 1 << 12;
/// What a pipe holds.
const LARGEST_CHUNK: usize = 1 << 16;

enum Packing {
    Unknown,
    Plain,
    Gzip(Gzip),
}

pub(super) struct ByteSource<R> {
    reader: R,
    packing: Packing,
    chunk: Vec<u8>,
    /// The part of `chunk` that is not yet handed out.
    unused: Range<usize>,
    /// The bytes read and the bytes handed out that count against the size limits.
    read: usize,
    delivered: usize,
}

impl<R: Read> ByteSource<R> {
    pub(super) fn new(reader: R) -> Self {
        let packing = Packing::Unknown;
        Self { reader, packing, chunk: Vec::new(), unused: 0..0, read: 0, delivered: 0 }
    }

    /// The next piece, which may be empty, or `None` at the end.
    pub(super) fn piece(&mut self) -> Result<Option<Cow<'_, [u8]>>, Error> {
        Limit::InputBytes.admit(self.read)?;
        self.limit().admit(self.delivered)?;
        let has_ended = self.unused.is_empty() && !self.refill()?;
        let mut bytes = &self.chunk[self.unused.clone()];
        let piece = match &mut self.packing {
            Packing::Gzip(gzip) if has_ended => return gzip.finish().map(|()| None),
            Packing::Gzip(gzip) => Cow::Owned(gzip.unpack(&mut bytes)?),
            _ if has_ended => return Ok(None),
            _ => Cow::Borrowed(std::mem::take(&mut bytes)),
        };
        self.unused.start = self.unused.end - bytes.len();
        self.delivered += piece.len();
        Ok(Some(piece))
    }

    /// How many more bytes the size limit allows.
    pub(super) fn room(&self) -> usize {
        self.limit().maximum().saturating_sub(self.delivered)
    }

    /// Begins to count the size of the next automaton, of which `kept` bytes are handed out.
    pub(super) fn restart_count(&mut self, kept: usize) {
        (self.read, self.delivered) = (0, kept);
    }

    fn limit(&self) -> Limit {
        match self.packing {
            Packing::Gzip(_) => Limit::DecompressedBytes,
            Packing::Unknown | Packing::Plain => Limit::InputBytes,
        }
    }

    /// Waits for some bytes, and says whether any came.
    fn refill(&mut self) -> Result<bool, Error> {
        if self.unused.end == self.chunk.len() {
            self.chunk.resize((4 * self.chunk.len()).clamp(FIRST_CHUNK, LARGEST_CHUNK), 0);
        }
        let mut count = self.read_at(0)?;
        if let Packing::Unknown = self.packing {
            if self.chunk[..count] == gzip::MAGIC[..1] {
                count += self.read_at(count)?;
            }
            self.packing = match self.chunk[..count].starts_with(gzip::MAGIC) {
                true => Packing::Gzip(Gzip::BetweenMembers),
                false => Packing::Plain,
            };
        }
        self.unused = 0..count;
        self.read += count;
        Ok(count > 0)
    }

    fn read_at(&mut self, offset: usize) -> Result<usize, Error> {
        loop {
            match self.reader.read(&mut self.chunk[offset..]) {
                Ok(count) => return Ok(count),
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => {
                    return Err(Error::new(ErrorKind::Io, format!("cannot read: {cause}")));
                }
            }
        }
    }
}
