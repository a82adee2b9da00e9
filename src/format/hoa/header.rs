//! From `HOA:` to `--BODY--`.

use super::legend::{self, LegendHeader};
use super::parser::{ESCAPES, HoaParser, bounded, identifier};
use super::values::{Value, key, skip_values, value};
use super::{kept, pecan};
use crate::automaton::label::{Alphabet, AlphabetKind, Formula, Formulas, Legend};
use crate::automaton::{Acceptance, EdgeSet, Headers, Mark, StateId, Term, index_names};
use crate::base::budget::Meter;
use crate::base::error::{Error, ErrorKind, quoted};
use crate::base::limit::Limit;
use crate::base::store::Id;
use crate::format::cursor::Cursor;
use crate::format::expression::{Dialect, ExpressionParser};

pub(super) struct Header<'a> {
    pub(super) name: Option<String>,
    pub(super) states: Option<usize>,
    pub(super) alphabet: Alphabet,
    pub(super) acceptance: Acceptance,
    pub(super) acceptance_place: Cursor<'a>,
    pub(super) kept: Headers,
}

pub(super) fn read<'a>(parser: &mut HoaParser<'a>, meter: &mut Meter) -> Result<Header<'a>, Error> {
    let variables = pecan::read(&mut parser.cursor, meter)?;
    version(&mut parser.cursor)?;
    let (mut name, mut states, mut alphabet, mut acceptance) = (None, None, None, None);
    let (mut starts, mut legends, mut kept) = (Vec::new(), Vec::new(), Headers::default());
    while !parser.cursor.eat("--BODY--")? {
        meter.tick(16)?;
        let place = parser.cursor;
        let Some(key) = key(&mut parser.cursor) else {
            return Err(place.expected("a header or `--BODY--`"));
        };
        let repeated = match key {
            "States" => states
                .replace(parser.cursor.number("the number of states", Limit::StateNumber)?)
                .is_some(),
            "AP" | "Alphabet" if alphabet.is_some() => {
                return Err(place.error("only one `AP:` or `Alphabet:` may be given"));
            }
            "AP" | "Alphabet" => {
                let kind = if key == "AP" {
                    AlphabetKind::Propositions
                } else {
                    AlphabetKind::NamedLetters
                };
                alphabet = Some(Alphabet::of_kind(kind, names(parser, key, place)?));
                false
            }
            "Acceptance" => acceptance.replace((condition(parser)?, place)).is_some(),
            "HOA" => true,
            "State" => return Err(place.error("`--BODY--` is missing before the first state")),
            "Start" => {
                starts.push((start(parser)?, place));
                false
            }
            "Alias" => {
                alias(parser)?;
                false
            }
            legend::LETTERS | legend::VARIABLES => {
                let header = LegendHeader::read(parser, key, place, meter)?;
                // At most one applies, and a second is enough to refuse the file.
                if legends.len() < 2 {
                    legends.push(header);
                }
                false
            }
            "name" => {
                name = parser.string()?.map(String::from);
                skip_values(parser)?;
                false
            }
            _ => {
                other_header(parser, key, place, &mut kept)?;
                false
            }
        };
        if repeated {
            return Err(place.error(format!("the header `{key}:` is given twice")));
        }
    }
    let Some((acceptance, acceptance_place)) = acceptance else {
        return Err(parser
            .cursor
            .error("the header `Acceptance:` is missing")
            .hint("Büchi acceptance is `Acceptance: 1 Inf(0)`"));
    };
    if let Some(declared) = states
        && let Some((state, place)) = starts.iter().find(|(state, _)| state.index() >= declared)
    {
        return Err(place.error(format!(
            "{} is out of range for a state: `States:` declares {declared}, numbered from 0",
            state.index()
        )));
    }
    let mut alphabet = alphabet.unwrap_or(Alphabet::propositions(Vec::new()));
    parser.check_propositions(alphabet.len())?;
    if let Some(variables) = variables.filter(|_| alphabet.kind == AlphabetKind::Propositions) {
        alphabet.legend = Legend::Variables(variables);
    }
    legends.into_iter().try_for_each(|header| header.apply(&mut alphabet))?;
    Ok(Header { name, states, alphabet, acceptance, acceptance_place, kept })
}

fn other_header(
    parser: &mut HoaParser,
    key: &str,
    place: Cursor,
    kept: &mut Headers,
) -> Result<(), Error> {
    if key == ESCAPES.0 {
        parser.has_escapes =
            matches!(value(parser)?, Some(Value::Identifier(name)) if name == ESCAPES.1);
        if !parser.has_escapes {
            return Err(place.error(format!("after `{key}:`, only `{}` is known", ESCAPES.1)));
        }
    } else if key.starts_with(|first: char| first.is_ascii_uppercase()) {
        let message = format!("the header {} is not known", quoted(key));
        return Err(place.error(message).hint(
            "a capitalised header changes the meaning of an automaton; correct it, or remove it",
        ));
    } else {
        return kept::read(parser, key, kept);
    }
    skip_values(parser)
}

fn version(cursor: &mut Cursor) -> Result<(), Error> {
    cursor.expect("HOA:")?;
    cursor.peek()?;
    let place = *cursor;
    match identifier(cursor) {
        "" => Err(place.expected("the format's version")),
        version if version == "v1" || version.starts_with("v1.") => Ok(()),
        other => Err(place.locate(Error::new(
            ErrorKind::Unsupported,
            format!("HOA version {} is not known; v1 is", quoted(other)),
        ))),
    }
}

fn names(parser: &mut HoaParser, key: &str, place: Cursor) -> Result<Vec<String>, Error> {
    let declared = parser.cursor.number("the number of names", Limit::Propositions)?;
    let mut names = Vec::new();
    while names.len() <= declared
        && let Some(name) = parser.string()?
    {
        names.push(name.into_owned());
    }
    if names.len() < declared {
        return Err(parser
            .cursor
            .expected(&format!("{declared} names in double quotes after `{key}:`")));
    } else if names.len() > declared {
        return Err(place.error(format!("`{key}:` declares {declared} names, but more follow")));
    }
    index_names(&names).map_err(|error| place.locate(error))?;
    Ok(names)
}

/// Adds one initial conjunction, and returns its largest state.
fn start(parser: &mut HoaParser) -> Result<StateId, Error> {
    let mut states = Vec::new();
    while states.is_empty() || parser.cursor.eat("&")? {
        states.push(StateId::new(parser.cursor.number("a state", Limit::StateNumber)?));
    }
    let destination = parser.draft.all_of(&mut states);
    parser.draft.add_initial(destination);
    Ok(states[states.len() - 1])
}

fn alias(parser: &mut HoaParser) -> Result<(), Error> {
    parser.cursor.expect("@")?;
    let place = parser.cursor;
    let name = identifier(&mut parser.cursor);
    if name.is_empty() {
        return Err(place.expected("the alias's name"));
    }
    let formula = parser.label_expression()?;
    match parser.aliases.insert(name, formula) {
        Some(_) => Err(place.error(format!("the alias {} is defined twice", quoted(name)))),
        None => Ok(()),
    }
}

fn condition(parser: &mut HoaParser) -> Result<Acceptance, Error> {
    let sets = parser.cursor.number("the number of acceptance sets", Limit::AcceptanceSets)?;
    read_condition(&mut parser.cursor, sets)
}

/// Reads a condition over so many sets, as far as it goes.
pub(crate) fn read_condition(cursor: &mut Cursor, sets: usize) -> Result<Acceptance, Error> {
    let mut formulas = Formulas::default();
    let root =
        ExpressionParser::default().parse(cursor, &mut formulas, Dialect::Condition, |cursor| {
            let place = *cursor;
            let term = match identifier(cursor) {
                "t" => return Ok(Formula::TRUE),
                "f" => return Ok(Formula::FALSE),
                "Inf" => Term::Inf,
                "Fin" => Term::Fin,
                _ => return Err(place.expected("`Inf`, `Fin`, `t` or `f`")),
            };
            cursor.expect("(")?;
            let absent = cursor.eat("!")?;
            let mark = Mark::new(bounded(
                cursor,
                "an acceptance set",
                Limit::AcceptanceSets,
                "Acceptance:",
                sets,
            )?);
            cursor.expect(")")?;
            Ok(term(EdgeSet { mark, absent }).formula())
        })?;
    Ok(Acceptance { sets, formulas, root })
}
