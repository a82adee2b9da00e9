//! Reads the headers that do not bear on the language, so that they can be written again.

use super::parser::HoaParser;
use super::values::{Value, value};
use crate::automaton::label::Atom;
use crate::automaton::{Automaton, HIGHLIGHTED_EDGES, Headers};
use crate::base::error::Error;
use crate::base::store::Id;
use crate::format::cursor::{in_quotes, needs_escape};

/// These describe how the file is laid out, which the writer decides and states anew.
const LAYOUT: [&str; 8] = [
    "state-labels",
    "trans-labels",
    "implicit-labels",
    "explicit-labels",
    "state-acc",
    "trans-acc",
    "univ-branch",
    "exist-branch",
];

/// Reads the values of the header `key`. A header that other tools would refuse is not kept.
pub(super) fn read(parser: &mut HoaParser, key: &str, headers: &mut Headers) -> Result<(), Error> {
    if key == "properties" {
        return read_properties(parser, &mut headers.properties);
    }
    let (mut text, mut count, mut is_regular) = (String::new(), 0, true);
    while let Some(value) = value(parser)? {
        count += 1;
        is_regular &= match (key, &value) {
            (_, Value::Not | Value::Irregular) | ("acc-name", Value::Text(_)) => false,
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
            Value::Not | Value::Irregular => {}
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

fn read_properties(parser: &mut HoaParser, properties: &mut String) -> Result<(), Error> {
    let mut is_negated = false;
    while let Some(value) = value(parser)? {
        let property = match value {
            // Version 1, which is what we write, has no `!`, and its own names for these two.
            Value::Identifier("univ-branch") if is_negated => Some("no-univ-branch"),
            Value::Identifier("stutter-invariant") if is_negated => Some("stutter-sensitive"),
            Value::Identifier("t" | "f") => None,
            Value::Identifier(name) if !is_negated && !LAYOUT.contains(&name) => Some(name),
            _ => None,
        };
        properties.extend(property.into_iter().flat_map(|name| [" ", name]));
        is_negated = matches!(value, Value::Not);
    }
    Ok(())
}

fn numbers(values: &str) -> Option<Vec<usize>> {
    values.split_whitespace().map(|value| value.parse().ok()).collect()
}

/// Drops the headers whose numbers are no propositions, states or edges of the automaton as read.
pub(super) fn drop_stale(automaton: &mut Automaton, is_listed_in_order: bool) {
    let (states, edges) = (automaton.state_count(), automaton.edge_count());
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
