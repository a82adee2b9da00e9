//! The `#define` lines of an LTL formula's file, which mean what they do above a claim.

use std::ops::Range;

use super::macro_use::UsedMacros;
use super::preprocessor::Preprocessor;
use super::text::ClaimText;
use crate::automaton::promela::Promela;
use crate::automaton::promela::macros::Macros;
use crate::automaton::promela::tokens::{Token, tokens_of};
use crate::base::budget::Meter;
use crate::base::error::{Error, ErrorKind};
use crate::format::cursor::Cursor;

/// The macros that `lines` of `text` define. `uses` has each proposition, with where it first stands.
///
/// A translator puts each proposition in parentheses, so a macro need not have its own.
pub(crate) fn read_macros<'a>(
    text: &'a str,
    lines: &[Range<usize>],
    uses: impl Iterator<Item = (&'a str, usize)>,
    meter: &mut Meter,
) -> Result<Promela, Error> {
    let mut preprocessor = Preprocessor::new(Cursor::new(text), meter);
    for line in lines {
        for token in tokens_of(&text[line.clone()]) {
            Cursor { text, at: line.start + token.offset }.check_encoding(token.text)?;
        }
        let known = preprocessor.directives.len();
        // What is no definition is a comment. Its errors are placed in the line alone, which is cheap.
        let alone = Cursor::new(&text[line.clone()]);
        match Preprocessor::new(alone, meter).next_token(meter) {
            Err(error) if matches!(error.kind(), ErrorKind::Stopped(_)) => return Err(error),
            Err(_) => continue,
            Ok(_) => preprocessor.read_line(line.clone(), meter)?,
        }
        // A name's first definition holds for the whole formula, even if it stands below it.
        if let Some((_, first)) = preprocessor.directives.get_index_mut(known) {
            first.offset = 0;
        }
    }
    let placed = |(name, offset): (&'a str, usize)| {
        tokens_of(name).into_iter().map(move |token| Token { offset, ..token })
    };
    let formula = ClaimText { text, tokens: uses.flat_map(placed).collect() };
    let used = UsedMacros::find(&formula, &preprocessor, &Macros::default(), meter)?;
    Ok(used.into_promela(&preprocessor))
}
