//! Writes `.ba`, and reports the letters that would not be read back correctly.

use super::lines::{arrows, trim};
use crate::automaton::Nba;
use crate::automaton::label::{Alphabet, AlphabetKind};
use crate::base::error::{Error, ErrorKind, Warning, quoted};
use crate::base::store::Id;

/// At most this many letters get a warning.
const MAX_WARNINGS: usize = 5;

/// Refuses letters whose names would be read back differently, or could act on a terminal. The format has no escapes.
pub(crate) fn check_names(alphabet: &Alphabet) -> Result<(), Error> {
    let is_unfit = |name: &&String| {
        name.is_empty()
            || trim(name) != *name
            || name.starts_with('%')
            || name
                .contains(|c: char| c == ',' || c.is_control() || c == char::REPLACEMENT_CHARACTER)
            || arrows(name).next().is_some()
    };
    match alphabet.names.iter().find(is_unfit) {
        Some(name) if alphabet.kind == AlphabetKind::NamedLetters => {
            let message = format!("a .ba file cannot hold the letter {}", quoted(name));
            Err(Error::new(ErrorKind::Unsupported, message))
        }
        _ => Ok(()),
    }
}

/// Warns of letters that our reader reads correctly, but other tools silently misread.
pub(crate) fn portability_warnings(letters: &[String]) -> Vec<Warning> {
    let warning = |letter: &String| {
        // RABIT splits a line at each `,`, `-` and `>`, and reads no transition after the first
        // line that does not give four parts.
        let cause = if letter.contains(['-', '>']) {
            "RABIT silently drops transitions if a letter has `-` or `>` in it"
        } else if letter.starts_with("//") {
            "ROLL takes a line that begins with `//` for a comment"
        } else {
            return None;
        };
        let message = format!("the letter {} is not portable: {cause}", quoted(letter));
        Some(Error::invalid(message).hint("rename it for other tools").into_warning())
    };
    letters.iter().filter_map(warning).take(MAX_WARNINGS).collect()
}

/// Writes a trim automaton with at most one initial state. `letters` has the letters' names, and must not be empty.
///
/// The format declares no alphabet, so the letters that no edge uses are put on an unreachable state.
pub(crate) fn write(nba: &Nba, accepting: &[bool], letters: &[String]) -> String {
    debug_assert!(nba.initial.len() <= 1 && !letters.is_empty());
    let loops = |state: usize, letters: &mut dyn Iterator<Item = &String>| {
        String::from_iter(letters.map(|letter| format!("{letter},[{state}]->[{state}]\n")))
    };
    let Some(start) = nba.initial.first() else {
        // With no accepting line every state would accept, so an unreachable state is made accepting.
        return format!("[0]\n{},[0]->[0]\n{}[1]\n", letters[0], loops(1, &mut letters.iter()));
    };
    let mut text = format!("[{}]\n", start.index());
    let mut is_used = vec![false; letters.len()];
    for (source, edge) in nba.edges.entries() {
        is_used[edge.letter] = true;
        text +=
            &format!("{},[{}]->[{}]\n", letters[edge.letter], source.index(), edge.target.index());
    }
    let unused = letters.iter().zip(is_used).filter(|&(_, is_used)| !is_used);
    text += &loops(accepting.len(), &mut unused.map(|(letter, _)| letter));
    for state in nba.states().filter(|&state| accepting[state]) {
        text += &format!("[{}]\n", state.index());
    }
    text
}
