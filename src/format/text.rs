//! Turns the bytes of a file, however it was saved, into UTF-8 text with `\n` line ends.

use std::borrow::Cow;
use std::io::Read;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::budget::{Lease, Meter};
use crate::error::{Error, ErrorKind, Warning};
use crate::limit::Limit;

const GZIP_MAGIC: &[u8] = &[0x1f, 0x8b];
const CHUNK: usize = 1 << 20;

/// Reads a source to its end, in steps between which the budget and `limit` are checked.
pub(super) fn read_all(
    mut source: impl Read,
    size_hint: usize,
    limit: Limit,
    meter: &mut Meter,
) -> Result<(Vec<u8>, Lease), Error> {
    limit.admit(size_hint)?;
    let mut memory = meter.hold(size_hint)?;
    let mut bytes = Vec::with_capacity(size_hint + 1);
    loop {
        let count = source.by_ref().take(CHUNK as u64).read_to_end(&mut bytes);
        let count =
            count.map_err(|cause| Error::new(ErrorKind::Io, format!("cannot read: {cause}")))?;
        limit.admit(bytes.len())?;
        memory.resize(bytes.len())?;
        meter.tick(count / 8)?;
        if count < CHUNK {
            return Ok((bytes, memory));
        }
    }
}

pub(super) struct Text<'a> {
    pub(super) content: Cow<'a, str>,
    pub(super) warning: Option<Warning>,
    _memory: Lease,
}

pub(super) fn decode<'a>(bytes: &'a [u8], meter: &mut Meter) -> Result<Text<'a>, Error> {
    Limit::InputBytes.admit(bytes.len())?;
    let (mut content, is_guess) = if bytes.starts_with(GZIP_MAGIC) {
        let decoder = flate2::read::MultiGzDecoder::new(bytes);
        let (plain, _memory) =
            read_all(decoder, 0, Limit::DecompressedBytes, meter).map_err(|error| {
                match error.kind() {
                    ErrorKind::Io => error.hint("the gzip file seems damaged or truncated"),
                    _ => error,
                }
            })?;
        let _copy = meter.hold(plain.len())?;
        let (content, is_guess) = to_unicode(&plain)?;
        (Cow::Owned(content.into_owned()), is_guess)
    } else {
        to_unicode(bytes)?
    };
    if memchr::memchr2(0, b'\r', content.as_bytes()).is_some() {
        if content.contains('\0') {
            return Err(binary());
        }
        let _copy = meter.hold(content.len())?;
        content = Cow::Owned(with_plain_line_ends(&content));
    }
    let doubt =
        content.as_bytes().iter().take_while(|_| is_guess).position(|byte| !byte.is_ascii());
    let warning = doubt.map(|offset| {
        let warning = Error::invalid("the file is not UTF-8; it was read as Windows-1252");
        warning.at(&content, offset).hint("if names look wrong, save it as UTF-8").into_warning()
    });
    let _memory = meter.hold(if let Cow::Owned(copy) = &content { copy.len() } else { 0 })?;
    Ok(Text { content, warning, _memory })
}

fn binary() -> Error {
    Error::invalid("this is a binary file, not an automaton")
        .hint("of the compressed formats, only gzip is read; unpack others first")
}

/// The text, and whether its encoding had to be guessed.
fn to_unicode(bytes: &[u8]) -> Result<(Cow<'_, str>, bool), Error> {
    let (encoding, body) = match (bytes, Encoding::for_bom(bytes)) {
        ([0xff, 0xfe, 0, 0, body @ ..], _) => return from_utf32(body, u32::from_le_bytes),
        ([0, 0, 0xfe, 0xff, body @ ..], _) => return from_utf32(body, u32::from_be_bytes),
        (_, Some((encoding, mark))) => (encoding, &bytes[mark..]),
        ([1..=255, 0, 1..=255, 0, ..], _) => (UTF_16LE, bytes),
        ([0, 1..=255, 0, 1..=255, ..], _) => (UTF_16BE, bytes),
        _ => (UTF_8, bytes),
    };
    if let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(body) {
        return Ok((text, false));
    }
    let is_control = |&byte: &u8| byte < b' ' && !byte.is_ascii_whitespace() && byte != 0x1a;
    if encoding != UTF_8 {
        Err(Error::invalid("the file is not valid UTF-16").hint("it may be binary, or truncated"))
    } else if body.iter().any(is_control) {
        Err(binary())
    } else {
        Ok((WINDOWS_1252.decode_without_bom_handling(body).0, true))
    }
}

fn from_utf32(body: &[u8], unit: fn([u8; 4]) -> u32) -> Result<(Cow<'static, str>, bool), Error> {
    let (units, rest) = body.as_chunks();
    let text: Option<String> = units.iter().map(|&bytes| char::from_u32(unit(bytes))).collect();
    text.filter(|_| rest.is_empty()).map(|text| (text.into(), false)).ok_or_else(binary)
}

fn with_plain_line_ends(text: &str) -> String {
    let mut pieces = text.split('\r');
    let mut plain = String::with_capacity(text.len());
    plain.extend(pieces.next());
    for piece in pieces {
        plain.push('\n');
        plain.push_str(piece.strip_prefix('\n').unwrap_or(piece));
    }
    plain
}
