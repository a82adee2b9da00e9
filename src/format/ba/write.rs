//! Writes `.ba`, and says which letters will not be read back rightly.

use super::lines::{arrows, trim};
use crate::automaton::Nba;
use crate::automaton::label::{Alphabet, AlphabetKind};
use crate::base::error::{Error, ErrorKind, Warning, quoted};
use crate::base::store::Id;

/// More warnings of one kind would tell nothing new.
const MAX_NAMED_LETTERS: usize = 5;

/// Refuses letters whose names would read back as something else, or could drive a terminal. The
/// format has no way to escape them.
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
        Some(name) if alphabet.kind == AlphabetKind::NamedLetters => Err(Error::new(
            ErrorKind::Unsupported,
            format!("a .ba file cannot hold the letter {}", quoted(name)),
        )),
        _ => Ok(()),
    }
}

/// Warns of letters that are read back rightly here, but that other tools silently misread.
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
    letters.iter().filter_map(warning).take(MAX_NAMED_LETTERS).collect()
}

/// Writes a trim automaton that has at most one initial state, with these accepting states and
/// names of letters, of which there must be one.
///
/// The format declares no alphabet, so the letters that no edge has are put on a state that cannot be reached.
pub(crate) fn write(nba: &Nba, accepting: &[bool], letters: &[String]) -> String {
    let loops = |state: usize, letters: &mut dyn Iterator<Item = &String>| {
        String::from_iter(letters.map(|letter| format!("{letter},[{state}]->[{state}]\n")))
    };
    let Some(start) = nba.initial.first() else {
        // With no accepting line every state would accept, so one that is out of reach accepts.
        return format!("[0]\n{},[0]->[0]\n{}[1]\n", letters[0], loops(1, &mut letters.iter()));
    };
    let (mut text, mut is_used) = (format!("[{}]\n", start.index()), vec![false; letters.len()]);
    for (source, edge) in nba.edges.entries() {
        is_used[edge.letter] = true;
        text +=
            &format!("{},[{}]->[{}]\n", letters[edge.letter], source.index(), edge.target.index());
    }
    let unused = letters.iter().zip(is_used).filter(|&(_, is_used)| !is_used);
    text += &loops(accepting.len(), &mut unused.map(|(letter, _)| letter));
    text.extend(
        nba.states()
            .filter(|&state| accepting[state])
            .map(|state| format!("[{}]\n", state.index())),
    );
    text
}
