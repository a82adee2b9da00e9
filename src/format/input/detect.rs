//! Recognises a format by the content of a file.

use std::io::Read;

use super::boundary::REALIZABILITY;
use super::source::{Decoder, Source};
use crate::automaton::Automaton;
use crate::base::budget::Meter;
use crate::base::error::Error;
use crate::format::cursor::Cursor;
use crate::format::ltl::lines::begins_named_list;
use crate::format::ltl::table::begins_with_headings;
use crate::format::{aiger, ba, dstar, gff, never, tlsf};
use crate::model::begins_model;

/// How many bytes of leading comments and macros are searched for the start of the content.
pub(in crate::format) const MAX_PREAMBLE: usize = 1 << 18;

/// What a source holds. See [`Reader::content`](crate::Reader::content).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Content {
    /// One automaton or several, or a format that is not recognised.
    Automata,
    /// An LTL formula, a list of them, or TLSF.
    Formulas,
    /// AIGER, or an SMV model.
    Circuit,
}

/// Classifies a source by its beginning, without consuming it. This waits for no more input than it needs, because a
/// program may write one automaton and then wait for the answer.
pub(in crate::format) fn content<R: Read>(
    source: &mut Source<R>,
    name: Option<&str>,
    meter: &mut Meter,
) -> Result<Content, Error> {
    let is_named_ltl = has_extension(name, ".ltl") || is_named_table(name);
    let is_named_text = has_extension(name, ".txt");
    let mut decoder = Decoder::new();
    let mut text = decoder.decode(source.peeked(), false).into_owned();
    while text.len() < MAX_PREAMBLE
        && (is_named_ltl
            || is_named_text && !is_stream(&text)
            || may_become_aiger_or_tlsf(&text)
            || begins_model(&text).is_none())
        && let Some(piece) = source.peek(meter)?
    {
        text += &decoder.decode(piece, false);
    }
    // xspin saves a never claim under the name of a formula. No formula begins as a claim or as HOA does.
    let cursor = Cursor::new(&text);
    let is_automaton =
        || never::begins_claim(cursor) || matches!(opening(cursor), Ok(Some(Opening::Hoa)));
    // No transition of a `.ba` file is a formula.
    let is_named_list = is_named_text
        && !is_stream(&text)
        && (begins_named_list(&text, meter)? || begins_with_headings(&text, meter));
    let is_model = begins_model(&text) == Some(true) || has_extension(name, ".smv");
    Ok(if aiger::begins(&text) || is_model {
        Content::Circuit
    } else if tlsf::begins(&text) == Some(true) || is_named_ltl && !is_automaton() || is_named_list
    {
        Content::Formulas
    } else {
        Content::Automata
    })
}

fn may_become_aiger_or_tlsf(text: &str) -> bool {
    let first = text.trim_start();
    let rest =
        REALIZABILITY.iter().find_map(|word| first.strip_prefix(word)).unwrap_or(first).trim();
    tlsf::begins(text).is_none()
        || REALIZABILITY.iter().chain(&["aag", "aig"]).any(|word| word.starts_with(rest))
}

/// How an automaton of a stream begins.
#[derive(Clone, Copy)]
pub(super) enum Opening {
    Hoa,
    Never,
    Lbtt,
    Dstar,
    Abort,
}

pub(super) fn opening(mut cursor: Cursor) -> Result<Option<Opening>, Error> {
    if never::begins(cursor) {
        return Ok(Some(Opening::Never));
    }
    cursor.skip_comments()?;
    if realizability(&mut cursor)?.is_some() {
        return Ok(cursor.eat("HOA:")?.then_some(Opening::Hoa));
    }
    // Pecan writes a `VAR_MAP:` line above its HOA.
    if cursor.eat("HOA:")? || cursor.eat("VAR_MAP:")? {
        return Ok(Some(Opening::Hoa));
    } else if cursor.eat("--ABORT--")? {
        return Ok(Some(Opening::Abort));
    } else if dstar::begins(cursor)? {
        return Ok(Some(Opening::Dstar));
    }
    let is_numbered =
        !cursor.take_while(|byte| byte.is_ascii_digit()).is_empty() && cursor.at_number()?;
    Ok(is_numbered.then_some(Opening::Lbtt))
}

/// Consumes the line that Strix and `ltlsynt` print first, if it is next, and returns whether it is `REALIZABLE`.
pub(super) fn realizability(cursor: &mut Cursor) -> Result<Option<bool>, Error> {
    let mut ahead = cursor.token_start()?;
    let word = ahead.take_while(|byte| byte.is_ascii_uppercase());
    let after = ahead.rest_text().trim_start_matches([' ', '\t']);
    let ends_line = after.is_empty() || after.starts_with('\n');
    if !(REALIZABILITY.contains(&word) && ends_line) {
        return Ok(None);
    }
    *cursor = ahead;
    Ok(Some(word == REALIZABILITY[0]))
}

/// Whether the input that begins with this text is a stream, whatever follows.
pub(super) fn is_stream(text: &str) -> bool {
    match opening(Cursor::new(text)) {
        Ok(Some(Opening::Lbtt)) => !begins_with_numbered_states(text),
        Ok(Some(_)) => true,
        Ok(None) | Err(_) => false,
    }
}

/// Whether a text that begins with two numbers, as LBTT does, may be a `.ba` file.
fn begins_with_numbered_states(text: &str) -> bool {
    // In LBTT, only a quoted name can look like a transition.
    let is_transition = |line: &str| ba::is_transition(line) && !line.contains('"');
    let is_word = |line: &str| line.chars().all(|c| c.is_alphanumeric() || c == '_');
    let lines = || ba::lines(text);
    lines().take(2).any(is_transition)
        || lines().find(|line| !is_word(line)).is_none_or(is_transition)
}

/// Reads a whole input if it is in a format with one automaton per file, which is GOAL's or `.ba`.
pub(super) fn read_document(
    text: &str,
    name: Option<&str>,
    meter: &mut Meter,
) -> Result<Option<Automaton>, Error> {
    if is_stream(text) {
        return Ok(None);
    }
    if gff::begins(text) {
        return gff::read(text, meter).map(Some);
    }
    refuse_other_formats(text)?;
    if is_named_table(name) {
        let error = Cursor::new(text).error("this is a table, where an automaton is expected");
        return Err(error.hint("read it as a list of formulas"));
    }
    let has_transition = || ba::lines(text).any(ba::is_transition);
    let is_ba = (!text.contains("--BODY--") && has_transition())
        || (has_extension(name, ".ba") && ba::lists_only_states(text));
    if !is_ba {
        refuse_by_name(text, name)?;
    }
    is_ba.then(|| ba::read(text, meter)).transpose()
}

/// Says what to do with a file that is in no known format, if its name tells what it is.
fn refuse_by_name(text: &str, name: Option<&str>) -> Result<(), Error> {
    let is_named = |extensions: [&str; 2]| extensions.iter().any(|each| has_extension(name, each));
    let (message, hint) = if is_named([".v", ".sv"]) {
        ("this is Verilog, which is not read", "convert it to AIGER with Yosys, as the guide shows")
    } else if is_named([".hq", ".hp"]) {
        ("this is a property of HyperLTL", "check it with `inclusion hyper PROPERTY MODEL`")
    } else {
        return Ok(());
    };
    Err(Cursor::new(text).unsupported(message).hint(hint))
}

pub(in crate::format) fn is_named_table(name: Option<&str>) -> bool {
    has_extension(name, ".csv") || has_extension(name, ".tsv")
}

/// Whether the name ends in `extension`, in any case, and perhaps with `.gz` after it.
pub(in crate::format) fn has_extension(name: Option<&str>, extension: &str) -> bool {
    let name = name.unwrap_or_default().to_ascii_lowercase();
    name.strip_suffix(".gz").unwrap_or(&name).ends_with(extension)
}

/// Refuses by name the formats that are not read, or not read as automata.
fn refuse_other_formats(text: &str) -> Result<(), Error> {
    let (part, message, hint) = if aiger::begins(text) {
        (text, "this is a circuit, where an automaton is expected", "read it as a circuit")
    } else if begins_model(text) == Some(true) {
        (text, "this is an SMV model, where an automaton is expected", "read it as a circuit")
    } else if tlsf::begins(text) == Some(true) {
        (text, "this is TLSF, where an automaton is expected", "read it as a formula")
    } else if let Some(line) = mata_section(text) {
        let message = "this is a file of Mata, whose format is not read";
        (line, message, "Mata's automata accept finite words, not infinite ones")
    } else if let Some(line) = ultimate_definition(text) {
        let message = "this is an automata script of Ultimate (.ats), which is not read";
        (line, message, "have Ultimate write HOA, .ba or .gff")
    } else {
        return Ok(());
    };
    Err(Cursor::at_slice(text, part).unsupported(message).hint(hint))
}

/// The first line, if it begins a section of Mata, as `@NFA-explicit` does.
fn mata_section(text: &str) -> Option<&str> {
    let line =
        ba::lines_with_comments(text).find(|line| !line.is_empty() && !line.starts_with('#'))?;
    let model = line.strip_prefix('@')?.split(['-', ' ', '\t']).next()?;
    let is_model = model.len() >= 3 && model.bytes().all(|byte| byte.is_ascii_uppercase());
    // A state of a `.ba` file may have such a name, but Mata's keys then do not follow.
    let has_keys = || text.lines().any(|line| line.trim_start().starts_with("%Initial"));
    (is_model && (has_keys() || !text.contains("->"))).then_some(line)
}

/// Finds a line such as `NestedWordAutomaton nwa = (`.
fn ultimate_definition(text: &str) -> Option<&str> {
    let is_definition = |line: &str| {
        let Some((declared, value)) = line.split_once('=') else { return false };
        let [model, _name] = declared.split_whitespace().collect::<Vec<_>>()[..] else {
            return false;
        };
        (model.ends_with("Automaton") || model == "PetriNet")
            && value.trim_start().chars().next().is_none_or(|first| first == '(')
    };
    // A `.ba` file has a transition near its top, where the search stops.
    let mut lines = ba::lines_with_comments(text).filter(|line| !line.starts_with(['/', '%']));
    let is_plain_transition = |line: &str| ba::is_transition(line) && !line.contains('"');
    let line = lines.find(|line| is_definition(line) || is_plain_transition(line))?;
    is_definition(line).then_some(line)
}

/// The error for a text in no known format.
pub(super) fn unrecognised(cursor: Cursor) -> Error {
    let what = "an automaton in HOA, .ba, never claim, LBTT, ltl2dstar or GOAL format";
    let hint = "give an LTL formula after `-f`, or in a file whose name ends in `.ltl`; a .ba file without transitions is read only under a name that ends in `.ba`";
    cursor.expected(what).hint(hint)
}
