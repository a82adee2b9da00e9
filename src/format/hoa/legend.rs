//! Our own headers, which say what the propositions stand for.
//!
//! - `letters: "a" "b" "c"` lists named letters in the order of their codes.
//! - `var-map: "x" 2 "p" "q" "y" 1 "r"` is Pecan's map: each variable, its width, its propositions.

use std::fmt::{self, Write};

use rustc_hash::FxHashSet;

use super::parser::HoaParser;
use super::values::{Value, value};
use crate::automaton::label::{Alphabet, AlphabetKind, Legend, LetterCodes, VariableMap, spelling};
use crate::base::budget::Meter;
use crate::base::error::{Error, quoted};
use crate::base::store::bytes_of;
use crate::format::cursor::Cursor;
use crate::format::cursor::in_quotes;

pub(super) const LETTERS: &str = "letters";
pub(super) const VARIABLES: &str = "var-map";

/// More bits than the letters need are allowed up to here, where all codes are still quickly tried.
const MAX_IDLE_BITS: usize = 12;

/// The values of one of these headers, which can be judged only once `AP:` has been read.
pub(super) struct LegendHeader<'a> {
    key: &'a str,
    place: Cursor<'a>,
    values: Vec<Value<'a>>,
}

impl<'a> LegendHeader<'a> {
    pub(super) fn read(
        parser: &mut HoaParser<'a>,
        key: &'a str,
        place: Cursor<'a>,
        meter: &mut Meter,
    ) -> Result<Self, Error> {
        let (mut values, mut memory) = (Vec::new(), meter.lease());
        while let Some(value) = value(parser)? {
            meter.tick(8)?;
            values.push(value);
            memory.resize(bytes_of(&values))?;
        }
        Ok(Self { key, place, values })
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
                self.place.error(format!("the header `{}:` does not fit: {cause}", self.key));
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
    let (bits, needed) = (alphabet.len(), letters.len().next_power_of_two().ilog2() as usize);
    if alphabet.names != LetterCodes::bit_names(bits) {
        return Err("the propositions are not `p0`, `p1` and so on, in this order".to_owned());
    } else if !(needed..=needed.max(MAX_IDLE_BITS)).contains(&bits) {
        return Err(format!("{} letters need {needed} propositions, not {bits}", letters.len()));
    }
    Ok(LetterCodes { letters, bits })
}

fn variables(values: Vec<Value>) -> Result<VariableMap, String> {
    let (mut values, mut map) = (values.into_iter(), VariableMap::default());
    let composed = |value| name(value).map(|name| spelling(&name).into_owned());
    while let Some(first) = values.next() {
        let variable = composed(Some(first))?;
        let Some(Value::Number(width)) = values.next() else {
            return Err(format!(
                "the number of propositions is missing after {}",
                quoted(&variable)
            ));
        };
        let propositions = (0..width).map(|_| composed(values.next())).collect::<Result<_, _>>()?;
        if map.0.insert(variable.clone(), propositions).is_some() {
            return Err(format!("it lists {} twice", quoted(&variable)));
        }
    }
    Ok(map)
}

/// Every string that [`write()`] writes.
pub(super) fn strings(legend: &Legend) -> Vec<&String> {
    match legend {
        Legend::Codes(codes) => codes.letters.iter().collect(),
        Legend::Variables(map) => map.0.keys().chain(map.0.values().flatten()).collect(),
        Legend::Plain | Legend::Decoded | Legend::Promela | Legend::Renamed => Vec::new(),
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
        Legend::Plain | Legend::Decoded | Legend::Promela | Legend::Renamed => return Ok(()),
    }
    writeln!(out)
}

pub(super) fn write_names(out: &mut impl Write, names: &[String]) -> fmt::Result {
    names.iter().try_for_each(|name| write!(out, " {}", in_quotes(name)))
}
