//! Warns of names that were probably meant to match, and do not.

use rustc_hash::FxHashMap;

use crate::automaton::label::{Alphabet, AlphabetKind, Atom, spelling};
use crate::base::error::quoted;

const MOST_WARNINGS: usize = 5;

/// `atoms` are those of each side, in the alphabet that they share.
pub(super) fn doubts(
    alphabet: &Alphabet,
    atoms: [&[Atom]; 2],
    files: [&str; 2],
    has_formula: bool,
) -> Vec<String> {
    if atoms.iter().all(|atoms| atoms.len() == alphabet.len()) {
        return Vec::new();
    }
    let ([a, b], lookalikes) = (files, lookalikes(alphabet, atoms));
    let mut doubts = Vec::from_iter(nothing_shared(alphabet, atoms, files, has_formula));
    doubts.extend(lookalikes.iter().take(MOST_WARNINGS).map(|pair| {
        let [left, right] = pair.map(|atom| quoted(&alphabet.names[atom]));
        format!(
            "{left} in {a} and {right} in {b} differ only in case or spacing, and are not matched"
        )
    }));
    if lookalikes.len() > MOST_WARNINGS {
        let more = lookalikes.len() - MOST_WARNINGS;
        doubts.push(format!("{more} more names in {a} and {b} differ only in case or spacing"));
    }
    doubts
}

fn nothing_shared(
    alphabet: &Alphabet,
    atoms: [&[Atom]; 2],
    [a, b]: [&str; 2],
    has_formula: bool,
) -> Option<String> {
    let [left, right] = atoms.map(<[Atom]>::len);
    if left == 0 || right == 0 || left + right > alphabet.len() {
        return None;
    }
    let is_valuation = |name: &String| name.contains('&') || name.starts_with('!');
    match alphabet.kind {
        // A formula's order is that of first mention, so matching by it would check another property.
        AlphabetKind::Propositions if has_formula => Some(format!("{a} and {b} share no proposition's name")),
        AlphabetKind::Propositions => Some(format!(
            "{a} and {b} share no proposition's name; to match them by position, use `--match-aps position`"
        )),
        AlphabetKind::NamedLetters => alphabet.names.iter().any(is_valuation).then(|| {
            format!(
                "{a} and {b} share no letter; files over different propositions must be converted to .ba together"
            )
        }),
    }
}

/// Under matching by position, a name that both sides have, but in different places.
pub(crate) fn misplaced_name([left, right]: [&[String]; 2], [a, b]: [&str; 2]) -> Option<String> {
    let places: FxHashMap<_, usize> = right.iter().map(|name| spelling(name)).zip(1..).collect();
    left.iter().zip(1..).find_map(|(name, own)| {
        let other = places.get(&spelling(name)).filter(|&&other| other != own)?;
        Some(format!(
            "{} is proposition {own} of {a} and {other} of {b}, so by position it is not matched with itself",
            quoted(name)
        ))
    })
}

/// A left and a right atom for each name that one side lacks, but has in another case or spacing.
fn lookalikes(alphabet: &Alphabet, atoms: [&[Atom]; 2]) -> Vec<[Atom; 2]> {
    let folded_names: Vec<String> = alphabet.names.iter().map(|name| folded(name)).collect();
    let [in_left, in_right] = atoms.map(|atoms| {
        let mut is_declared = vec![false; alphabet.len()];
        atoms.iter().for_each(|&atom| is_declared[atom] = true);
        is_declared
    });
    let [left_by_folded, right_by_folded] = atoms.map(|atoms| {
        atoms.iter().map(|&atom| (&folded_names[atom], atom)).collect::<FxHashMap<_, _>>()
    });
    let only_left = atoms[0].iter().filter(|&&atom| !in_right[atom]);
    let only_right = atoms[1].iter().filter(|&&atom| !in_left[atom]);
    let mut pairs: Vec<[Atom; 2]> = only_left
        .filter_map(|&atom| Some([atom, *right_by_folded.get(&folded_names[atom])?]))
        .chain(
            only_right.filter_map(|&atom| Some([*left_by_folded.get(&folded_names[atom])?, atom])),
        )
        .collect();
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

/// What is left of a name without its case and spacing.
fn folded(name: &str) -> String {
    let is_spacing = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
    // In capitals, so that `ß` meets `ss`, and the two small sigmas each other.
    spelling(name).replace(is_spacing, "").to_uppercase()
}
