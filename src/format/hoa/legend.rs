//! The lines that say what the propositions stand for.
//!
//! - `letters: "a" "b" "c"` is our own header, and lists named letters in the order of their codes.
//! - `VAR_MAP: {'x': ['p', 'q'], 'y': ['r']}` is the line that Pecan writes above its HOA. Its value is a Python
//!   dictionary, as `repr` prints it.
//! - `var-map: "x" 2 "p" "q" "y" 1 "r"` is our header for the same map: each variable, its width, and its propositions.

use std::fmt::{self, Write};

use rustc_hash::FxHashSet;

use super::parser::{HoaParser, Value};
use crate::automaton::label::{Alphabet, AlphabetKind, Legend, LetterCodes, VariableMap, spelling};
use crate::base::budget::Meter;
use crate::base::error::{Error, quoted};
use crate::base::limit::Limit;
use crate::base::store::bytes_of;
use crate::format::cursor::{Cursor, character, first_character, in_quotes};

pub(super) const LETTERS: &str = "letters";
pub(super) const VARIABLES: &str = "var-map";

/// Up to this many bits are allowed even if the letters need fewer, because all their codes can still be tried quickly.
const MAX_SPARE_BITS: usize = 12;

/// A `letters:` or `var-map:` header, which can be checked only once `AP:` has been read.
pub(super) struct LegendHeader<'a> {
    key: &'a str,
    location: Cursor<'a>,
    values: Vec<Value<'a>>,
}

impl<'a> LegendHeader<'a> {
    pub(super) fn read(
        parser: &mut HoaParser<'a>,
        key: &'a str,
        location: Cursor<'a>,
        meter: &mut Meter,
    ) -> Result<Self, Error> {
        let mut values = Vec::new();
        let mut memory = meter.lease();
        while let Some(value) = parser.value()? {
            meter.tick(8)?;
            values.push(value);
            memory.resize(bytes_of(&values))?;
        }
        Ok(Self { key, location, values })
    }

    /// Gives the alphabet its legend.
    pub(super) fn apply(self, alphabet: &mut Alphabet) -> Result<(), Error> {
        let legend = match self.key {
            _ if alphabet.kind == AlphabetKind::NamedLetters => Err("there is no `AP:`".to_owned()),
            _ if alphabet.legend != Legend::Plain => {
                Err("an earlier line says what the propositions stand for".to_owned())
            }
            LETTERS => codes(self.values, alphabet).map(Legend::Codes),
            _ => variables(self.values).map(Legend::Variables),
        };
        alphabet.legend = legend.map_err(|cause| {
            let error =
                self.location.error(format!("the header `{}:` does not fit: {cause}", self.key));
            error.hint("without that header, the propositions are matched by name")
        })?;
        Ok(())
    }
}

fn name(value: Option<Value>) -> Result<String, String> {
    match value {
        Some(Value::Text(name)) => Ok(name.into_owned()),
        _ => Err("a name in double quotes is missing".to_owned()),
    }
}

fn codes(values: Vec<Value>, alphabet: &Alphabet) -> Result<LetterCodes, String> {
    let letters: Vec<String> = values.into_iter().map(Some).map(name).collect::<Result<_, _>>()?;
    let mut seen = FxHashSet::default();
    if let Some(letter) = letters.iter().find(|letter| !seen.insert(spelling(letter))) {
        return Err(format!("it lists {} twice", quoted(letter)));
    }
    let bits = alphabet.len();
    let needed = letters.len().next_power_of_two().ilog2() as usize;
    if alphabet.names != LetterCodes::bit_names(bits) {
        return Err("the propositions are not `p0`, `p1` and so on, in this order".to_owned());
    } else if !(needed..=needed.max(MAX_SPARE_BITS)).contains(&bits) {
        return Err(format!("{} letters need {needed} propositions, not {bits}", letters.len()));
    }
    Ok(LetterCodes { letters, bits })
}

fn variables(values: Vec<Value>) -> Result<VariableMap, String> {
    let mut values = values.into_iter();
    let mut map = VariableMap::default();
    let composed = |value| name(value).map(|name| spelling(&name).into_owned());
    while let Some(first) = values.next() {
        let variable = composed(Some(first))?;
        let Some(Value::Number(width)) = values.next() else {
            let variable = quoted(&variable);
            return Err(format!("the number of propositions is missing after {variable}"));
        };
        let propositions = (0..width).map(|_| composed(values.next())).collect::<Result<_, _>>()?;
        if map.0.insert(variable.clone(), propositions).is_some() {
            return Err(format!("it lists {} twice", quoted(&variable)));
        }
    }
    Ok(map)
}

/// Reads Pecan's `VAR_MAP:` line, if it is next.
pub(super) fn read_pecan_map(
    cursor: &mut Cursor,
    meter: &mut Meter,
) -> Result<Option<VariableMap>, Error> {
    if !cursor.eat("VAR_MAP:")? {
        return Ok(None);
    }
    let mut map = VariableMap::default();
    let mut names = 0;
    let mut name = |cursor: &mut Cursor| {
        names += 1;
        // The count includes the variables, and there may be one for each proposition.
        cursor.check_limit(Limit::Propositions, names / 2)?;
        meter.tick(16)?;
        python_string(cursor)
    };
    let entries = python_list(cursor, ["{", "}"], |cursor| {
        let location = *cursor;
        let variable = name(cursor)?;
        cursor.expect(":")?;
        let mut propositions = Vec::new();
        python_list(cursor, ["[", "]"], |cursor| name(cursor).map(|name| propositions.push(name)))?;
        if map.0.insert(variable.clone(), propositions).is_some() {
            return Err(
                location.error(format!("the variable {} is given twice", quoted(&variable)))
            );
        }
        Ok(())
    });
    entries.map_err(|error| error.hint("Pecan writes `VAR_MAP: {'x': ['__ap1', '__ap2']}`"))?;
    Ok(Some(map))
}

/// Reads comma-separated items in brackets. A comma may follow the last item.
fn python_list<'a>(
    cursor: &mut Cursor<'a>,
    [open, close]: [&str; 2],
    mut item: impl FnMut(&mut Cursor<'a>) -> Result<(), Error>,
) -> Result<(), Error> {
    cursor.expect(open)?;
    while !cursor.eat(close)? {
        item(cursor)?;
        if !cursor.eat(",")? {
            return cursor.expect(close);
        }
    }
    Ok(())
}

fn python_string(cursor: &mut Cursor) -> Result<String, Error> {
    let start = cursor.token_start()?;
    let quote = if cursor.rest().starts_with(b"\"") { b'"' } else { b'\'' };
    match cursor.quoted_name(quote, python_escape)? {
        None => Err(start.expected("a name in quotes")),
        Some(_) if start.text[start.at..cursor.at].contains('\n') => {
            Err(start.error("this string is never closed"))
        }
        Some(name) => Ok(spelling(&name).into_owned()),
    }
}

/// Reads one of the escapes that `repr` writes, from the text after its backslash.
fn python_escape(text: &str) -> Option<(char, &str)> {
    let (letter, rest) = first_character(text)?;
    let numbered = |digits| Some((character(rest.get(..digits)?)?, &rest[digits..]));
    match letter {
        '\\' | '\'' | '"' => Some((letter, rest)),
        'n' => Some(('\n', rest)),
        'r' => Some(('\r', rest)),
        't' => Some(('\t', rest)),
        'x' => numbered(2),
        'u' => numbered(4),
        'U' => numbered(8),
        _ => None,
    }
}

/// Every string that [`write()`] writes.
pub(super) fn strings(legend: &Legend) -> Vec<&String> {
    match legend {
        Legend::Codes(codes) => codes.letters.iter().collect(),
        Legend::Variables(map) => map.0.keys().chain(map.0.values().flatten()).collect(),
        Legend::Plain
        | Legend::Decoded
        | Legend::Promela
        | Legend::Renamed
        | Legend::Bits { .. }
        | Legend::Values { .. } => Vec::new(),
    }
}

pub(super) fn write(out: &mut impl Write, legend: &Legend) -> fmt::Result {
    match legend {
        Legend::Codes(codes) => {
            write!(out, "{LETTERS}:")?;
            write_names(out, &codes.letters)?;
        }
        Legend::Variables(map) => {
            write!(out, "{VARIABLES}:")?;
            for (variable, propositions) in &map.0 {
                write!(out, " {} {}", in_quotes(variable), propositions.len())?;
                write_names(out, propositions)?;
            }
        }
        Legend::Plain
        | Legend::Decoded
        | Legend::Promela
        | Legend::Renamed
        | Legend::Bits { .. }
        | Legend::Values { .. } => return Ok(()),
    }
    writeln!(out)
}

pub(super) fn write_names(out: &mut impl Write, names: &[String]) -> fmt::Result {
    names.iter().try_for_each(|name| write!(out, " {}", in_quotes(name)))
}
