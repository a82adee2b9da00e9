//! Names the Promela that is not read, so that it is not reported as a slip of syntax.

use super::text::{ClaimText, unsupported};
use crate::base::error::{Error, quoted};

const DECLARATION_KEYWORDS: [&str; 15] = [
    "bit", "bool", "byte", "short", "int", "unsigned", "pid", "chan", "mtype", "hidden", "show",
    "local", "xr", "xs", "typedef",
];
const EMBEDDED_C: [&str; 4] = ["c_code", "c_decl", "c_state", "c_track"];
const UNIT_KEYWORDS: [&str; 8] =
    ["active", "proctype", "D_proctype", "init", "inline", "ltl", "trace", "notrace"];

/// Whether a part of a model other than a claim begins with this word.
pub(super) fn begins_model(word: &str) -> bool {
    [&DECLARATION_KEYWORDS[..], &EMBEDDED_C, &UNIT_KEYWORDS]
        .iter()
        .any(|words| words.contains(&word))
}

/// The refusal of the statement that begins at `position`. A keyword alone is not enough, since
/// translators of LTL let `run` or `select` be a proposition.
pub(super) fn of_statement(claim: &ClaimText, position: usize) -> Option<Error> {
    let (word, next) = (claim.word(position), claim.word(position + 1));
    let is_before_name = claim.is_name(position + 1)
        && !claim.starts_line(position + 1)
        && !["fi", "od", "unless"].contains(&next);
    let what = match word {
        "for" | "select" | "set_priority" if next == "(" => quoted(word),
        "run" | "return" if is_before_name => quoted(word),
        "unless" => quoted(word),
        _ if EMBEDDED_C.contains(&word) => quoted(word),
        _ if is_before_name && DECLARATION_KEYWORDS.contains(&word) => {
            format!("a declaration ({})", quoted(word))
        }
        _ => return None,
    };
    Some(unsupported(claim.cursor(position), &what))
}

/// The refusal of what goes on at `position`, where a statement should have ended.
pub(super) fn of_continuation(claim: &ClaimText, position: usize) -> Option<Error> {
    let what = match (claim.word(position), claim.word(position + 1)) {
        ("=" | "++", _) | ("-", "-") => "an assignment",
        ("!", _) => "a send to a channel",
        ("?" | "??", _) => "a receive from a channel",
        ("unless", _) => "`unless`",
        _ if claim.word(position - 1) == "run" => return of_statement(claim, position - 1),
        _ => return None,
    };
    Some(unsupported(claim.cursor(position), what))
}
