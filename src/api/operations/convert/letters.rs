//! What the letters of a `.ba` file are called.

use crate::automaton::label::{Alphabet, AlphabetKind, Atom, Legend, Valuation};
use crate::base::error::{Error, ErrorKind, Warning, is_unprintable, quoted};
use crate::format::ba;

/// Whether the name of a proposition can be part of a letter's.
fn is_plain(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// Refuses letters that a `.ba` file, which has no escapes, cannot hold.
pub(super) fn check_letters(alphabet: &Alphabet) -> Result<(), Error> {
    let mut letters = alphabet.names.iter().filter(|_| alphabet.kind == AlphabetKind::NamedLetters);
    if let Some(name) = letters.find(|name| name.contains(is_unprintable)) {
        let message = format!("a .ba file cannot hold the letter {}", quoted(name));
        return Err(Error::new(ErrorKind::Unsupported, message).hint("HOA can: use `--to hoa`"));
    }
    ba::check_names(alphabet)
}

/// A valuation is named as in `a&!b`, with the propositions sorted. If their names could not stand
/// in a `.ba` file, it is their values in the same order, as in `10`.
pub(super) fn letter_names(alphabet: &Alphabet, letters: &[Valuation]) -> Vec<String> {
    let mut atoms = alphabet.identity();
    atoms.sort_by_key(|&atom| &alphabet.names[atom]);
    let are_plain = alphabet.names.iter().all(|name| is_plain(name));
    let name = |letter: &Valuation| match alphabet.kind {
        AlphabetKind::NamedLetters => alphabet.names[letter.atoms()[0]].clone(),
        AlphabetKind::Propositions if atoms.is_empty() => "1".to_owned(),
        AlphabetKind::Propositions if are_plain => {
            let literal = |&atom: &Atom| {
                format!("{}{}", if letter.holds(atom) { "" } else { "!" }, alphabet.names[atom])
            };
            atoms.iter().map(literal).collect::<Vec<_>>().join("&")
        }
        AlphabetKind::Propositions => {
            atoms.iter().map(|&atom| if letter.holds(atom) { '1' } else { '0' }).collect()
        }
    };
    letters.iter().map(name).collect()
}

/// Warns of letters that may mean something else in another file or to another tool.
pub(super) fn letter_warnings(alphabet: &Alphabet) -> Vec<Warning> {
    let loss = match (alphabet.kind, &alphabet.legend) {
        (AlphabetKind::NamedLetters, _) => return ba::portability_warnings(&alphabet.names),
        (_, Legend::Codes(codes)) => return ba::portability_warnings(&codes.letters),
        (_, Legend::Variables(_)) => "a .ba file cannot say which proposition is which variable",
        _ if alphabet.names.iter().all(|name| is_plain(name)) => return Vec::new(),
        _ => {
            "the propositions' names cannot stand in a .ba file, so its letters are bare values such as `10`"
        }
    };
    let message = format!("{loss}; compare the result only with a file converted together with it");
    let error = Error::invalid(message).hint("`inclusion convert --to ba A B -o A.ba -o B.ba`");
    vec![error.into_warning()]
}
