//! From `HOA:` to `--BODY--`.

use super::{Parser, bounded, identifier};
use crate::automaton::{Acceptance, EdgeSet, Mark, StateId, Term, index_names};
use crate::budget::Meter;
use crate::error::{Error, ErrorKind, quoted};
use crate::format::cursor::Cursor;
use crate::format::expression::Dialect;
use crate::label::{Alphabet, AlphabetKind, Formula, Formulas};
use crate::limit::Limit;
use crate::store::Id;

pub(super) struct Header<'a> {
    pub(super) name: Option<String>,
    pub(super) states: Option<usize>,
    pub(super) alphabet: Alphabet,
    pub(super) acceptance: Acceptance,
    pub(super) acceptance_place: Cursor<'a>,
}

pub(super) fn read<'a>(parser: &mut Parser<'a>, meter: &mut Meter) -> Result<Header<'a>, Error> {
    version(&mut parser.cursor)?;
    let (mut name, mut states, mut alphabet, mut acceptance) = (None, None, None, None);
    let mut starts = Vec::new();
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
                alphabet = Some(Alphabet { kind, names: names(&mut parser.cursor, key, place)? });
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
            _ => {
                if key == "name" {
                    name = parser.cursor.string()?.map(String::from);
                } else if key.starts_with(|first: char| first.is_ascii_uppercase()) {
                    parser.warn(
                        place,
                        format!(
                            "the unknown header {} is ignored, but may change the meaning",
                            quoted(key)
                        ),
                    );
                }
                skip_values(&mut parser.cursor)?;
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
    let alphabet = alphabet.unwrap_or(Alphabet::propositions(Vec::new()));
    parser.check_propositions(alphabet.len())?;
    Ok(Header { name, states, alphabet, acceptance, acceptance_place })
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

/// A header's name and its colon, if that is next.
fn key<'a>(cursor: &mut Cursor<'a>) -> Option<&'a str> {
    let mut ahead = *cursor;
    let name = identifier(&mut ahead);
    let is_key = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && ahead.rest().starts_with(b":");
    is_key.then(|| {
        cursor.at = ahead.at + 1;
        name
    })
}

fn skip_values(cursor: &mut Cursor) -> Result<(), Error> {
    loop {
        if cursor.string()?.is_some() || cursor.eat("!")? || cursor.eat("@")? {
            continue;
        }
        let mut ahead = *cursor;
        if cursor.rest().starts_with(b"--")
            || key(&mut ahead).is_some()
            || identifier(cursor).is_empty()
        {
            return Ok(());
        }
    }
}

fn names(cursor: &mut Cursor, key: &str, place: Cursor) -> Result<Vec<String>, Error> {
    let declared = cursor.number("the number of names", Limit::Propositions)?;
    let mut names = Vec::new();
    while names.len() <= declared
        && let Some(name) = cursor.string()?
    {
        names.push(name.into_owned());
    }
    if names.len() < declared {
        return Err(cursor.expected(&format!("{declared} names in double quotes after `{key}:`")));
    } else if names.len() > declared {
        return Err(place.error(format!("`{key}:` declares {declared} names, but more follow")));
    }
    index_names(&names).map_err(|error| place.locate(error))?;
    Ok(names)
}

/// Adds one initial conjunction, and returns its largest state.
fn start(parser: &mut Parser) -> Result<StateId, Error> {
    let mut states = Vec::new();
    while states.is_empty() || parser.cursor.eat("&")? {
        states.push(StateId::new(parser.cursor.number("a state", Limit::StateNumber)?));
    }
    let destination = parser.draft.all_of(&mut states);
    parser.draft.add_initial(destination);
    Ok(states[states.len() - 1])
}

fn alias(parser: &mut Parser) -> Result<(), Error> {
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

fn condition(parser: &mut Parser) -> Result<Acceptance, Error> {
    let sets = parser.cursor.number("the number of acceptance sets", Limit::AcceptanceSets)?;
    let mut formulas = Formulas::default();
    let root = parser.expressions.parse(
        &mut parser.cursor,
        &mut formulas,
        Dialect::Condition,
        |cursor| {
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
        },
    )?;
    Ok(Acceptance { sets, formulas, root })
}
