//! Promela never claims, with the meaning that Spin's verifier gives them.
//!
//! The text becomes tokens (`preprocessor`), the tokens a graph of control points (`statements`),
//! and the steps between those points (`moves`) the edges of a Büchi automaton (`states`).

mod doubts;
mod formula_macros;
mod guards;
mod labels;
mod macro_use;
mod moves;
mod opening;
mod preprocessor;
mod program;
mod refusals;
mod statements;
mod states;
mod text;

use self::doubts::Doubts;
pub(crate) use self::formula_macros::read_macros;
use self::guards::GuardReader;
use self::macro_use::UsedMacros;
use self::moves::Interpreter;
pub(super) use self::opening::{begins, begins_claim};
use self::preprocessor::Preprocessor;
use self::text::ClaimText;
use super::cursor::Cursor;
use crate::automaton::Automaton;
use crate::automaton::promela::macros::Macros;
use crate::automaton::promela::tokens::Token;
use crate::base::budget::Meter;
use crate::base::error::{Error, ErrorKind, quoted};

/// Reads a claim and the preprocessor lines before it. A macro holds to the end of its file, so a
/// stream must pass the same `macros` for all its claims. An error leaves them as they were.
pub(super) fn read(
    cursor: &mut Cursor,
    macros: &mut Macros,
    meter: &mut Meter,
) -> Result<Automaton, Error> {
    let mut preprocessor = Preprocessor::new(*cursor, meter);
    let mut claim = ClaimText { text: cursor.text, tokens: Vec::new() };
    let (mut memory, mut depth, mut end) = (meter.lease(), 0usize, None);
    while end.is_none()
        && let Some(token) = preprocessor.next_token(meter)?
    {
        match token.text {
            _ if claim.tokens.is_empty() => refuse_model(token, claim.text)?,
            "{" => depth += 1,
            "}" if depth > 1 => depth -= 1,
            "}" => end = Some(Cursor { at: token.end(), ..*cursor }),
            _ => {}
        }
        claim.tokens.push(token);
        memory.resize(claim.tokens.capacity() * size_of::<Token>())?;
    }
    let result = translate(&claim, &preprocessor, macros, meter);
    let Some(end) = end else { return Err(cut_short(&claim, result.err())) };
    let automaton = result?;
    preprocessor.apply_to(macros);
    *cursor = end;
    Ok(automaton)
}

fn translate(
    claim: &ClaimText,
    preprocessor: &Preprocessor,
    earlier: &Macros,
    meter: &mut Meter,
) -> Result<Automaton, Error> {
    let used = UsedMacros::find(claim, preprocessor, earlier, meter)?;
    let (mut guards, mut doubts) = (GuardReader::new(claim, &used), Doubts::default());
    let program = statements::read_statements(claim, &mut guards, &mut doubts, meter)?;
    let (formulas, alphabet) = guards.finish();
    let interpreter = Interpreter::new(claim, &program, formulas, &mut doubts, meter);
    let mut automaton = states::automaton_of(&program, interpreter, alphabet, meter)?;
    automaton.warnings = doubts.into_warnings(claim);
    automaton.promela = Some(used.into_promela(preprocessor));
    Ok(automaton)
}

/// The error for a claim without its closing brace. A fault on its last line may come of the cut.
fn cut_short(claim: &ClaimText, fault: Option<Error>) -> Error {
    let ending = claim.cursor(claim.tokens.len()).expected("the rest of the never claim");
    let is_syntax =
        |error: &Error| matches!(error.kind(), ErrorKind::Invalid | ErrorKind::Unsupported);
    fault.filter(|fault| !is_syntax(fault) || fault.line() < ending.line()).unwrap_or(ending)
}

fn refuse_model(first: Token, text: &str) -> Result<(), Error> {
    if !refusals::begins_model(first.text) {
        return Ok(());
    }
    let message = format!("of Promela only never claims are read, and not {}", quoted(first.text));
    let hint = match first.text {
        "ltl" => {
            "give the formula between the braces after `-f`; the claim that `spin -a` writes to _spin_nvr.tmp is its negation"
        }
        _ => "keep only the claims and their #define lines; variables need no declaration",
    };
    Err(Error::new(ErrorKind::Unsupported, message).at(text, first.offset).hint(hint))
}
