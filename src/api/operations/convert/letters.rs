//! What the letters of a `.ba` file are called.

use crate::automaton::label::{Alphabet, AlphabetKind, Legend, Valuation, VariableMap};
use crate::base::error::{Error, ErrorKind, Warning, is_unprintable, quoted};
use crate::format::ba;

/// Refuses letters that a `.ba` file, which has no escapes, cannot hold.
pub(super) fn check_letters(alphabet: &Alphabet) -> Result<(), Error> {
    let mut letters = alphabet.names.iter().filter(|_| alphabet.kind == AlphabetKind::NamedLetters);
    if let Some(name) = letters.find(|name| name.contains(is_unprintable)) {
        let message = format!("a .ba file cannot hold the letter {}", quoted(name));
        return Err(Error::new(ErrorKind::Unsupported, message).hint("HOA can: use `--to hoa`"));
    }
    ba::check_names(alphabet)
}

/// A valuation is named as in `a&!b`, with the propositions sorted, so that files agree on their letters.
pub(super) fn letter_names(alphabet: &Alphabet, letters: &[Valuation]) -> Vec<String> {
    if alphabet.kind == AlphabetKind::NamedLetters {
        return letters.iter().map(|letter| alphabet.names[letter.atoms()[0]].clone()).collect();
    }
    // Pecan's own names mean nothing outside their file.
    let tracks = alphabet.variables().map(VariableMap::tracks_by_proposition).unwrap_or_default();
    let meaning = |name: &String| escaped(tracks.get(name.as_str()).map_or(name, |own| &own[0]));
    let mut atoms = Vec::from_iter(alphabet.names.iter().map(meaning).zip(alphabet.identity()));
    atoms.sort();
    let name = |letter: &Valuation| {
        let sign = |atom| if letter.holds(atom) { "" } else { "!" };
        let literals = atoms.iter().map(|(name, atom)| format!("{}{name}", sign(*atom)));
        if atoms.is_empty() { "1".to_owned() } else { Vec::from_iter(literals).join("&") }
    };
    letters.iter().map(name).collect()
}

/// The name with each byte that could mean something in a `.ba` file written as in `$3E`.
fn escaped(name: &str) -> String {
    let text = |byte: u8| match byte.is_ascii_alphanumeric() || b"_.".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("${byte:02X}"),
    };
    if name.is_empty() { "$".to_owned() } else { name.bytes().map(text).collect() }
}

/// Warns of letters that another tool would misread.
pub(super) fn letter_warnings(alphabet: &Alphabet) -> Vec<Warning> {
    match (alphabet.kind, &alphabet.legend) {
        (AlphabetKind::NamedLetters, _) => ba::portability_warnings(&alphabet.names),
        (_, Legend::Codes(codes)) => ba::portability_warnings(&codes.letters),
        _ => Vec::new(),
    }
}
