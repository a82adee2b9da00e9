//! Reads one automaton, from its first line to `--END--`.

use super::parser::{ABORT, HoaParser};
use super::{body, header, kept, letters};
use crate::automaton::Automaton;
use crate::base::budget::Meter;
use crate::base::error::{Error, ErrorKind};
use crate::format::cursor::Cursor;

/// Reads one automaton, or `None` if it is aborted.
pub(in crate::format) fn read(
    cursor: &mut Cursor,
    meter: &mut Meter,
) -> Result<Option<Automaton>, Error> {
    let mut parser = HoaParser::new(*cursor);
    let parts = header::read(&mut parser, meter)
        .and_then(|header| Ok((body::read(&mut parser, &header, meter)?, header)));
    *cursor = parser.cursor;
    let (listing, header) = match parts {
        Ok(parts) => parts,
        // `--ABORT--` may stand in place of any token, so it shows as a syntax error there.
        Err(error) if error.kind() == ErrorKind::Invalid && cursor.eat(ABORT).unwrap_or(false) => {
            return Ok(None);
        }
        Err(error) => return Err(error),
    };
    let mut automaton = parser.draft.finish(header.alphabet, header.acceptance);
    automaton.name = header.name;
    automaton.headers = header.kept;
    kept::drop_stale(&mut automaton, listing == body::StateListing::InOrder);
    if automaton.has_named_letters() {
        letters::spell_out(&mut automaton, meter)?;
    }
    if let Some(message) = automaton.alternation_refusal(meter)? {
        return Err(header.acceptance_place.locate(Error::new(ErrorKind::Unsupported, message)));
    }
    Ok(Some(automaton))
}
