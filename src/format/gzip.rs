//! Unpacks gzip piece by piece.
//!
//! The pieces are pushed in. A decoder that pulls them would ask for more input while it still
//! holds output, and so wait on a pipe whose writer is waiting for an answer.

use std::io::{self, Write};

use flate2::write::GzDecoder;

use crate::base::error::{Error, ErrorKind};

pub(super) const MAGIC: &[u8] = &[0x1f, 0x8b];

pub(super) enum Gzip {
    Member(Box<GzDecoder<Vec<u8>>>),
    BetweenMembers,
    /// Tapes and some archivers fill the last block with zeros.
    Padding,
}

impl Gzip {
    /// Takes bytes from the front of `packed`, and returns what they hold. It takes few enough that
    /// the result is small, however well they were packed.
    pub(super) fn unpack(&mut self, packed: &mut &[u8]) -> Result<Vec<u8>, Error> {
        match self {
            Self::Member(member) => {
                let taken = member.write(packed).map_err(damaged)?;
                member.flush().map_err(damaged)?;
                *packed = &packed[taken..];
                let plain = std::mem::take(member.get_mut());
                if taken == 0 && plain.is_empty() {
                    self.finish()?;
                    *self = Self::BetweenMembers;
                }
                return Ok(plain);
            }
            Self::BetweenMembers if packed.starts_with(&[0]) => *self = Self::Padding,
            Self::BetweenMembers => *self = Self::Member(Box::new(GzDecoder::new(Vec::new()))),
            Self::Padding if packed.iter().all(|&byte| byte == 0) => *packed = &[],
            Self::Padding => return Err(damaged(io::Error::other("data follows the padding"))),
        }
        Ok(Vec::new())
    }

    /// Checks that the last member is whole, and its checksum right.
    pub(super) fn finish(&mut self) -> Result<(), Error> {
        match self {
            Self::Member(member) => member.try_finish().map_err(damaged),
            Self::BetweenMembers | Self::Padding => Ok(()),
        }
    }
}

fn damaged(cause: io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot read: {cause}"))
        .hint("the gzip file seems damaged or truncated")
}
