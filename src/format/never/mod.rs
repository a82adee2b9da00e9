//! Promela never claims, with the meaning that Spin's verifier gives them.
//!
//! The text becomes tokens (`macros`), the tokens become a control-flow graph (`statements`), and the steps of
//! that graph become the edges of a Büchi automaton (`moves`).

mod claim;
mod guards;
mod macros;
mod moves;
mod statements;

use self::claim::{ClaimText, Warnings, begins_model};
use self::guards::GuardReader;
use self::macros::{Preprocessor, UsedMacros};
use super::cursor::Cursor;
use crate::automaton::Automaton;
use crate::automaton::promela::macros::Macros;
use crate::automaton::promela::tokens::{Scanner, Token};
use crate::base::budget::Meter;
use crate::base::error::{Error, ErrorKind, quoted};

pub(super) use macros::read_macros;

/// How many tokens of a line are examined to recognise a declaration. The bound keeps a huge line cheap.
const MAX_DECLARATION_TOKENS: usize = 1000;

/// Whether a never claim starts here, after any comments and preprocessor lines. The other parts
/// of a model count too, so that the reader can refuse them by name.
pub(super) fn begins(cursor: Cursor) -> bool {
    let mut scanner = Scanner::new(cursor.text, cursor.at);
    match first_of_program(&mut scanner).map(|first| first.text) {
        Some("never") => opens_body(scanner, cursor.text),
        Some(word) if begins_model(word) => declares(scanner) || opens_body(scanner, cursor.text),
        _ => false,
    }
}

/// As [`begins`], but only for a claim.
pub(super) fn begins_claim(cursor: Cursor) -> bool {
    let mut scanner = Scanner::new(cursor.text, cursor.at);
    first_of_program(&mut scanner).is_some_and(|first| first.text == "never")
        && opens_body(scanner, cursor.text)
}

/// The next token that is not on a preprocessor line.
fn first_of_program<'a>(scanner: &mut Scanner<'a>) -> Option<Token<'a>> {
    loop {
        let token = scanner.next_token().ok()??;
        if token.text != "#" {
            return Some(token);
        }
        while scanner.next_in_line().ok()?.is_some() {}
    }
}

/// Whether an optional name and `{` are next, and not a `.ba` transition such as `{a},p->q`.
fn opens_body(mut scanner: Scanner, text: &str) -> bool {
    let mut tokens = std::iter::from_fn(|| scanner.next_token().ok()?).peekable();
    tokens.next_if(Token::is_name);
    tokens.next().is_some_and(|brace| {
        let after = text[brace.offset..].trim_start_matches(|c| c != '}' && c != '\n');
        brace.text == "{" && !after.starts_with("},")
    })
}

/// Whether the rest of the line reads as a declaration, and not as the rest of a `.ba` state's name
/// or transition.
fn declares(mut scanner: Scanner) -> bool {
    let words = std::iter::from_fn(|| scanner.next_in_line().ok()?).map(|token| token.text);
    let line: Vec<&str> = words.take(MAX_DECLARATION_TOKENS).collect();
    !line.contains(&"->") && line.iter().any(|word| [";", "{", "proctype"].contains(word))
}

/// Reads a claim and the preprocessor lines before it. A macro holds to the end of its file, so a
/// stream must pass the same `macros` for all its claims. An error leaves `macros` unchanged.
pub(super) fn read(
    cursor: &mut Cursor,
    macros: &mut Macros,
    meter: &mut Meter,
) -> Result<Automaton, Error> {
    let mut preprocessor = Preprocessor::new(*cursor, meter);
    let mut claim = ClaimText { text: cursor.text, tokens: Vec::new() };
    let mut memory = meter.lease();
    let mut depth = 0usize;
    let mut end = None;
    while end.is_none()
        && let Some(token) = preprocessor.next_token(meter)?
    {
        match token.text {
            _ if claim.tokens.is_empty() => refuse_model(token, claim.text)?,
            "{" => depth += 1,
            "}" if depth > 1 => depth -= 1,
            "}" => end = Some(token.end()),
            _ => {}
        }
        claim.tokens.push(token);
        memory.resize(claim.tokens.capacity() * size_of::<Token>())?;
    }
    let result = translate(&claim, &preprocessor, macros, meter);
    let Some(end) = end else { return Err(truncated(&claim, result.err())) };
    let automaton = result?;
    preprocessor.apply_to(macros);
    cursor.at = end;
    Ok(automaton)
}

fn translate(
    claim: &ClaimText,
    preprocessor: &Preprocessor,
    earlier: &Macros,
    meter: &mut Meter,
) -> Result<Automaton, Error> {
    let used = UsedMacros::find(claim, preprocessor, earlier, meter)?;
    let mut guards = GuardReader::new(claim, &used);
    let mut warnings = Warnings::new();
    let program = statements::read_statements(claim, &mut guards, &mut warnings, meter)?;
    let (formulas, alphabet) = guards.finish();
    let mut automaton =
        moves::automaton_of(claim, &program, formulas, alphabet, &mut warnings, meter)?;
    for (message, position) in warnings {
        automaton.warnings.push(claim.cursor(position).error(message).into_warning());
    }
    automaton.promela = Some(used.into_promela(preprocessor));
    Ok(automaton)
}

/// The error for a claim without its closing brace. A syntax error on the last line is not reported, because the
/// truncation may have caused it.
fn truncated(claim: &ClaimText, fault: Option<Error>) -> Error {
    let ending = claim.cursor(claim.tokens.len()).expected("the rest of the never claim");
    let is_syntax =
        |error: &Error| matches!(error.kind(), ErrorKind::Invalid | ErrorKind::Unsupported);
    fault.filter(|fault| !is_syntax(fault) || fault.line() < ending.line()).unwrap_or(ending)
}

fn refuse_model(first: Token, text: &str) -> Result<(), Error> {
    if !begins_model(first.text) {
        return Ok(());
    }
    let message = format!("of Promela only never claims are read, and not {}", quoted(first.text));
    let hint = match first.text {
        "ltl" => {
            "give the formula between the braces after `-f`; the claim that `spin -a` writes to _spin_nvr.tmp is its negation"
        }
        _ => "keep only the claims and their #define lines; variables need no declaration",
    };
    Err(Cursor { text, at: first.offset }.unsupported(message).hint(hint))
}
