//! The `.ba` format of RABIT, BAIT and FORKLIFT.

use super::cursor::{Cursor, is_blank};
use crate::automaton::{Acceptance, Automaton, Draft, MarkSetId, Nba, StateId};
use crate::budget::Meter;
use crate::error::{Error, ErrorKind, quoted};
use crate::label::{Alphabet, AlphabetKind, Atom, Formula, LabelId, spelling};
use crate::store::{Id, Interner, ids};

#[inline]
fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => text,
        _ => text.trim_matches(is_blank),
    }
}

#[inline]
fn arrows(line: &str) -> impl Iterator<Item = usize> {
    let bytes = line.as_bytes();
    memchr::memchr_iter(b'>', bytes)
        .filter_map(move |at| at.checked_sub(1).filter(|&dash| bytes[dash] == b'-'))
}

/// The lines that are neither blank nor comments, trimmed, each with its offset.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut next = 0;
    memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]).filter_map(move |end| {
        let start = std::mem::replace(&mut next, end + 1);
        let line = trim(&text[start..end]);
        (!line.is_empty() && !line.starts_with('%')).then_some((start, line))
    })
}

/// Whether a line has the shape of a transition.
pub(super) fn is_transition(line: &str) -> bool {
    arrows(line).next().is_some_and(|arrow| line[..arrow].contains(','))
}

pub(super) fn read(text: &str, meter: &mut Meter) -> Result<Automaton, Error> {
    let (mut states, mut letters) =
        (Interner::<StateId, &str>::default(), Interner::<Atom, &str>::default());
    let (mut initial, mut edges, mut accepting) = (None, Vec::new(), Vec::new());
    let mut last_source = None;
    let mut memory = meter.lease();
    for (at, line) in lines(text) {
        meter.tick(16)?;
        memory.resize(2 * crate::store::bytes_of(&edges) + states.bytes())?;
        let place = Cursor { text, at };
        let mut found = arrows(line);
        let Some(arrow) = found.next() else {
            if !edges.is_empty() {
                accepting.push((line, place));
            } else if initial.replace(states.intern(line)).is_some() {
                return Err(place
                    .error("a second line before the first transition")
                    .hint("a .ba file has one initial state"));
            }
            continue;
        };
        if found.next().is_some() {
            return Err(place.error("this line has two arrows"));
        }
        let (letter, source) = line[..arrow].split_once(',').unwrap_or_default();
        let [letter, source, target] = [letter, source, &line[arrow + 2..]].map(trim);
        if letter.is_empty() || source.is_empty() || target.is_empty() {
            return Err(place.error("expected `letter,source->target`"));
        }
        let source = last_source
            .filter(|&last| states[last] == source)
            .unwrap_or_else(|| states.intern(source));
        last_source = Some(source);
        edges.push((source, letters.intern(letter), states.intern(target)));
    }
    let mut accepts = vec![accepting.is_empty(); states.len()];
    for (name, place) in accepting {
        match states.find(&name) {
            Some(state) => accepts[state] = true,
            None if name
                .split(['[', '(', '{', '<'])
                .next()
                .is_some_and(|bare| bare.contains(',')) =>
            {
                return Err(place
                    .error(format!("{} is neither a state nor a whole transition", quoted(name)))
                    .hint("the file may be truncated"));
            }
            None => {}
        }
    }

    let mut draft = Draft::new();
    let mut alphabet = Alphabet { kind: AlphabetKind::NamedLetters, names: Vec::new() };
    let atoms = alphabet.extend(
        &letters.keys().iter().map(|&name| spelling(name).into_owned()).collect::<Vec<_>>(),
    );
    let labels: Vec<LabelId> =
        atoms.into_iter().map(|atom| draft.label(Formula::atom(atom))).collect();
    let marked = draft.buchi_marks(true);
    let start = draft.state(initial.unwrap_or(StateId::new(0)));
    draft.add_initial(start);
    ids(states.len()).for_each(|state| draft.name_state(state, states[state]));
    for (source, letter, target) in edges {
        draft.add_edge(
            source,
            labels[letter],
            target,
            if accepts[source] { marked } else { MarkSetId::UNMARKED },
        );
    }
    Ok(draft.finish(alphabet, Acceptance::buchi()))
}

/// Refuses letters whose names would read back as something else.
pub(crate) fn check_names(alphabet: &Alphabet) -> Result<(), Error> {
    let is_unfit = |name: &&String| {
        name.is_empty()
            || trim(name) != *name
            || name.starts_with('%')
            || name.contains([',', '\n'])
            || arrows(name).next().is_some()
    };
    match alphabet
        .names
        .iter()
        .find(is_unfit)
        .filter(|_| alphabet.kind == AlphabetKind::NamedLetters)
    {
        Some(name) => Err(Error::new(
            ErrorKind::Unsupported,
            format!("a .ba file cannot hold the letter {}", quoted(name)),
        )),
        None => Ok(()),
    }
}

/// Writes a trim automaton that has at most one initial state, with these accepting states and
/// names of letters, of which there must be one.
pub(crate) fn write(nba: &Nba, accepting: &[bool], letters: &[String]) -> String {
    let Some(start) = nba.initial.first() else {
        // With no accepting line every state would accept, so one that is out of reach accepts.
        return format!("[0]\n{0},[0]->[0]\n{0},[1]->[1]\n[1]\n", letters[0]);
    };
    let mut text = format!("[{}]\n", start.index());
    for (source, edge) in nba.edges.entries() {
        text +=
            &format!("{},[{}]->[{}]\n", letters[edge.letter], source.index(), edge.target.index());
    }
    text.extend(
        nba.states()
            .filter(|&state| accepting[state])
            .map(|state| format!("[{}]\n", state.index())),
    );
    text
}
