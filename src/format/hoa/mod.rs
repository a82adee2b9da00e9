//! The Hanoi Omega-Automata format, versions 1 and 1.1.
//!
//! The reader is our own because no crate reads the whole grammar: aliases, implicit labels and
//! labels on states all occur in real files.

mod body;
mod header;
mod legend;
mod parser;
mod spellings;
mod write;

pub(crate) use header::read_condition;
pub(super) use header::read_names;
pub(crate) use write::{condition_part_text, condition_text, write};

use self::parser::{ABORT, HoaParser};
use super::cursor::Cursor;
use crate::automaton::Automaton;
use crate::automaton::label::{Evaluation, LabelId};
use crate::base::budget::{Meter, Metered};
use crate::base::error::{Error, ErrorKind};
use crate::base::limit::Limit;
use crate::base::store::Id;

/// Reads one automaton, from its first line to `--END--`. Returns `None` if it is aborted.
pub(super) fn read(cursor: &mut Cursor, meter: &mut Meter) -> Result<Option<Automaton>, Error> {
    let mut parser = HoaParser::new(*cursor);
    let parts = header::read(&mut parser, meter)
        .and_then(|header| Ok((body::read(&mut parser, &header, meter)?, header)));
    *cursor = parser.cursor;
    let (is_listed_in_order, header) = match parts {
        Ok(parts) => parts,
        // `--ABORT--` may replace any token, so it shows up as a syntax error.
        Err(error) if error.kind() == ErrorKind::Invalid && cursor.eat(ABORT).unwrap_or(false) => {
            return Ok(None);
        }
        Err(error) => return Err(error),
    };
    let mut automaton = parser.draft.finish(header.alphabet, header.acceptance);
    automaton.name = header.name;
    automaton.headers = header.kept;
    header::drop_stale(&mut automaton, is_listed_in_order);
    if automaton.has_named_letters() {
        spell_out(&mut automaton, meter)?;
    }
    if let Some(message) = automaton.alternation_refusal(meter)? {
        return Err(header.acceptance_location.unsupported(message));
    }
    Ok(Some(automaton))
}

/// For an `Alphabet:` header, replaces each edge by one edge for each letter that satisfies its label.
fn spell_out(automaton: &mut Automaton, meter: &mut Meter) -> Metered<()> {
    let mut admitted = Vec::new();
    for letter in automaton.alphabet.identity() {
        meter.tick(automaton.labels.len() + automaton.formulas.all_operands().len())?;
        let mut truth = Evaluation::new(&automaton.formulas, |atom| atom == letter);
        let admitting =
            (0..automaton.labels.len()).filter(|&label| truth.holds(automaton.labels[label]));
        admitted.extend(admitting.map(|label| (LabelId::new(label), letter)));
        Limit::ConvertedEdges.admit(admitted.len())?;
    }
    automaton.spell_out(&admitted, meter)
}
