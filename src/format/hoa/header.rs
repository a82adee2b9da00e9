//! From `HOA:` to `--BODY--`.

use std::borrow::Cow;

use super::legend::{self, LegendHeader};
use super::parser::{
    Dialect, ESCAPES, ExpressionParser, HoaParser, Value, bounded, identifier, key,
};
use crate::automaton::label::{Alphabet, AlphabetKind, Atom, Formula, Formulas, Legend};
use crate::automaton::{
    Acceptance, Automaton, EdgeSet, HIGHLIGHTED_EDGES, Headers, Mark, StateId, Term, index_names,
};
use crate::base::budget::Meter;
use crate::base::error::{Error, quoted};
use crate::base::limit::Limit;
use crate::base::store::Id;
use crate::format::cursor::{Cursor, in_quotes, needs_escape};

pub(super) struct Header<'a> {
    pub(super) name: Option<String>,
    pub(super) states: Option<usize>,
    pub(super) alphabet: Alphabet,
    pub(super) acceptance: Acceptance,
    pub(super) acceptance_location: Cursor<'a>,
    /// The headers that do not affect the language, which are kept so that they can be written again.
    pub(super) kept: Headers,
}

pub(super) fn read<'a>(parser: &mut HoaParser<'a>, meter: &mut Meter) -> Result<Header<'a>, Error> {
    let variables = legend::read_pecan_map(&mut parser.cursor, meter)?;
    version(&mut parser.cursor)?;
    let mut name = None;
    let mut states = None;
    let mut alphabet = None;
    let mut acceptance = None;
    let mut starts = Vec::new();
    let mut legends = Vec::new();
    let mut kept = Headers::default();
    while !parser.cursor.eat("--BODY--")? {
        meter.tick(16)?;
        let location = parser.cursor;
        let Some(key) = key(&mut parser.cursor) else {
            return Err(location.expected("a header or `--BODY--`"));
        };
        let mut is_repeated = false;
        match key {
            "HOA" => is_repeated = true,
            "States" => {
                let count = parser.cursor.number("the number of states", Limit::StateNumber)?;
                is_repeated = states.replace(count).is_some();
            }
            "Acceptance" => {
                let sets =
                    parser.cursor.number("the number of acceptance sets", Limit::AcceptanceSets)?;
                let condition = read_condition(&mut parser.cursor, sets)?;
                is_repeated = acceptance.replace((condition, location)).is_some();
            }
            "AP" | "Alphabet" if alphabet.is_some() => {
                return Err(location.error("only one `AP:` or `Alphabet:` may be given"));
            }
            "AP" | "Alphabet" => {
                let string =
                    if parser.has_escapes { Cursor::escaped_string } else { Cursor::string };
                let names = read_names(&mut parser.cursor, location, string)?;
                let new = if key == "AP" { Alphabet::propositions } else { Alphabet::letters };
                alphabet = Some(new(names));
            }
            "State" => return Err(location.error("`--BODY--` is missing before the first state")),
            "Start" => starts.push((start(parser)?, location)),
            "Alias" => alias(parser)?,
            legend::LETTERS | legend::VARIABLES => {
                let header = LegendHeader::read(parser, key, location, meter)?;
                // At most one applies, and a second is enough to refuse the file.
                if legends.len() < 2 {
                    legends.push(header);
                }
            }
            "name" => {
                name = parser.string()?.map(String::from);
                parser.skip_values()?;
            }
            "properties" => parser.skip_values()?,
            _ if key == ESCAPES.0 => escapes(parser, location)?,
            _ if key.starts_with(|first: char| first.is_ascii_uppercase()) => {
                let message = format!("the header {} is not known", quoted(key));
                let hint = "a capitalised header changes the meaning of an automaton; correct it, or remove it";
                return Err(location.error(message).hint(hint));
            }
            _ => other_header(parser, key, &mut kept)?,
        }
        if is_repeated {
            return Err(location.error(format!("the header `{key}:` is given twice")));
        }
    }
    let Some((acceptance, acceptance_location)) = acceptance else {
        let error = parser.cursor.error("the header `Acceptance:` is missing");
        return Err(error.hint("Büchi acceptance is `Acceptance: 1 Inf(0)`"));
    };
    for (state, location) in starts {
        location.check_range(state.index(), "a state", "States:", states.unwrap_or(usize::MAX))?;
    }
    let mut alphabet = alphabet.unwrap_or(Alphabet::propositions(Vec::new()));
    parser.check_propositions(alphabet.len())?;
    if let Some(variables) = variables.filter(|_| alphabet.kind == AlphabetKind::Propositions) {
        alphabet.legend = Legend::Variables(variables);
    }
    for header in legends {
        header.apply(&mut alphabet)?;
    }
    Ok(Header { name, states, alphabet, acceptance, acceptance_location, kept })
}

fn version(cursor: &mut Cursor) -> Result<(), Error> {
    cursor.expect("HOA:")?;
    let location = cursor.token_start()?;
    match identifier(cursor) {
        "" => Err(location.expected("the format's version")),
        version if version == "v1" || version.starts_with("v1.") => Ok(()),
        other => {
            Err(location.unsupported(format!("HOA version {} is not known; v1 is", quoted(other))))
        }
    }
}

/// Reads the count and the names that follow `AP:` or `Alphabet:`, which is at `location`. `string` reads one name.
pub(in crate::format) fn read_names<'a>(
    cursor: &mut Cursor<'a>,
    location: Cursor,
    string: impl Fn(&mut Cursor<'a>) -> Result<Option<Cow<'a, str>>, Error>,
) -> Result<Vec<String>, Error> {
    let declared = cursor.number("the number of names", Limit::Propositions)?;
    let mut names = Vec::new();
    while names.len() < declared {
        let name = string(cursor)?;
        let missing = || cursor.expected(&format!("{declared} names in double quotes"));
        names.push(name.ok_or_else(missing)?.into_owned());
    }
    if string(cursor)?.is_some() {
        return Err(
            location.error(format!("this header declares {declared} names, but more follow"))
        );
    }
    index_names(&names).map_err(|error| location.locate(error))?;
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
    let location = parser.cursor;
    let name = identifier(&mut parser.cursor);
    if name.is_empty() {
        return Err(location.expected("the alias's name"));
    }
    let formula = parser.label_expression()?;
    match parser.aliases.insert(name, formula) {
        Some(_) => Err(location.error(format!("the alias {} is defined twice", quoted(name)))),
        None => Ok(()),
    }
}

/// Reads the longest acceptance condition at the cursor, over `sets` acceptance sets.
pub(crate) fn read_condition(cursor: &mut Cursor, sets: usize) -> Result<Acceptance, Error> {
    let mut formulas = Formulas::default();
    let term = |cursor: &mut Cursor| {
        let location = *cursor;
        let term = match identifier(cursor) {
            "t" => return Ok(Formula::TRUE),
            "f" => return Ok(Formula::FALSE),
            "Inf" => Term::Inf,
            "Fin" => Term::Fin,
            _ => return Err(location.expected("`Inf`, `Fin`, `t` or `f`")),
        };
        cursor.expect("(")?;
        let absent = cursor.eat("!")?;
        let set = bounded(cursor, "an acceptance set", Limit::AcceptanceSets, "Acceptance:", sets)?;
        cursor.expect(")")?;
        Ok(term(EdgeSet { mark: Mark::new(set), absent }).formula())
    };
    let root =
        ExpressionParser::default().parse(cursor, &mut formulas, Dialect::Condition, term)?;
    Ok(Acceptance { sets, formulas, root })
}

fn escapes(parser: &mut HoaParser, location: Cursor) -> Result<(), Error> {
    let (key, known) = ESCAPES;
    if !matches!(parser.value()?, Some(Value::Identifier(name)) if name == known) {
        return Err(location.error(format!("after `{key}:`, only `{known}` is known")));
    }
    parser.has_escapes = true;
    parser.skip_values()
}

/// Reads the values of a header that does not affect the language. The header is kept unless other tools would refuse
/// it.
fn other_header(parser: &mut HoaParser, key: &str, headers: &mut Headers) -> Result<(), Error> {
    let mut text = String::new();
    let mut count = 0;
    let mut is_regular = true;
    while let Some(value) = parser.value()? {
        count += 1;
        is_regular &= match (key, &value) {
            (_, Value::Irregular) | ("acc-name", Value::Text(_)) => false,
            ("acc-name", Value::Number(_)) => count > 1,
            ("tool", value) => matches!(value, Value::Text(_)) && count <= 2,
            _ => true,
        };
        text.push(' ');
        match value {
            Value::Number(number) => text += &number.to_string(),
            Value::Identifier(name) => text += name,
            Value::Text(string) => {
                headers.has_escapes |= string.contains(needs_escape);
                text += &in_quotes(&string);
            }
            Value::Irregular => {}
        }
    }
    match key {
        _ if !is_regular || (key == "tool" && count == 0) => {}
        "acc-name" => headers.acceptance_name = text,
        "controllable-AP" => {
            headers.controllable =
                numbers(&text).map(|numbers| numbers.into_iter().map(Atom::new).collect());
        }
        _ => headers.others.extend([key, ":", &text, "\n"]),
    }
    Ok(())
}

fn numbers(values: &str) -> Option<Vec<usize>> {
    values.split_whitespace().map(|value| value.parse().ok()).collect()
}

/// Drops the kept headers whose numbers do not refer to the propositions, states or edges of the automaton as it was
/// read.
pub(super) fn drop_stale(automaton: &mut Automaton, is_listed_in_order: bool) {
    let states = automaton.state_count();
    let edges = automaton.edge_count();
    let has_same_numbers = automaton.state_names.numbers.is_empty();
    let propositions = automaton.alphabet.len();
    let headers = &mut automaton.headers;
    headers.controllable.take_if(|atoms| atoms.iter().any(|atom| atom.index() >= propositions));
    // Each state or edge is followed by its colour. Spot counts edges from 1.
    let are_coloured = |values: &str, range: std::ops::Range<usize>| {
        numbers(values).is_some_and(|numbers| {
            numbers.chunks(2).all(|pair| pair.len() == 2 && range.contains(&pair[0]))
        })
    };
    headers.retain(|key, values| match key {
        "spot.state-player" | "spot-state-player" => numbers(values).is_some_and(|players| {
            has_same_numbers && players.len() == states && players.iter().all(|&player| player <= 1)
        }),
        "spot.highlight.states" => has_same_numbers && are_coloured(values, 0..states),
        HIGHLIGHTED_EDGES => is_listed_in_order && are_coloured(values, 1..edges + 1),
        _ => true,
    });
}
