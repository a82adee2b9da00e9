//! Finds names that two sides were probably meant to share, but that differ.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::automaton::label::{AlphabetKind, bus_key, spelling};
use crate::base::error::{Allow, Error, quoted, quoted_list};
use crate::formula::{Comparison, OPERATOR_LETTERS};

/// Shorter names are too often one letter apart by design.
const MIN_MISSPELT_LENGTH: usize = 3;
/// At most this many names are compared with all names of the other side.
const MAX_COMPARED: usize = 50;

/// The refusal for propositions of a formula that the system `owner` lacks. `unused` are the system's names
/// that the formula does not use.
pub(crate) fn lacking_propositions(
    owner: &str,
    lacking: &[&String],
    unused: &[&String],
) -> Option<Error> {
    let names = quoted_list(lacking.iter().copied())?;
    let error = Error::invalid(format!("{owner} has no proposition {names}"));
    let error = match typo(lacking, unused) {
        Some((_, meant)) => error.hint(format!("it has {}", quoted(meant))),
        None if lacking.iter().any(|name| Comparison::parse(name).is_some()) => error
            .hint("a comparison must read a bus of the circuit, such as an output, or else be the name of one proposition; between formulas, write `<->` for `==` and `xor` for `!=`"),
        None => error,
    };
    Some(error.refusal(Allow::FreePropositions))
}

/// The first of the `written` names that looks like a typo for one of the `known` names, and that name.
pub(crate) fn typo<'a>(
    written: &[&'a String],
    known: &[&'a String],
) -> Option<(&'a String, &'a String)> {
    written.iter().take(MAX_COMPARED).find_map(|&name| {
        let folded_name = folded(&bus_key(name));
        let is_alike = |meant: &String| {
            folded(&bus_key(meant)) == folded_name
                || is_misspelling(name, meant)
                || [(name, meant), (meant, name)]
                    .iter()
                    .any(|(long, short)| long.trim_start_matches(OPERATOR_LETTERS) == *short)
        };
        Some((name, *known.iter().find(|meant| is_alike(meant))?))
    })
}

/// Whether one letter is added, dropped or changed, or two adjacent letters are swapped.
/// Differences in digits or case do not count.
fn is_misspelling(name: &str, meant: &str) -> bool {
    if name.len().max(meant.len()) < MIN_MISSPELT_LENGTH {
        return false;
    }
    let [name, meant] = [name, meant].map(|text| Vec::from_iter(text.to_lowercase().chars()));
    let head = name.iter().zip(&meant).take_while(|(a, b)| a == b).count();
    let tails = name[head..].iter().rev().zip(meant[head..].iter().rev());
    let tail = tails.take_while(|(a, b)| a == b).count();
    match [&name[head..name.len() - tail], &meant[head..meant.len() - tail]] {
        [[a, b], [c, d]] => (a, b) == (d, c) && !a.is_numeric(),
        [[a], [b]] => !(a.is_numeric() && b.is_numeric()),
        [[only], []] | [[], [only]] => !only.is_numeric(),
        _ => false,
    }
}

/// The refusal for two names that differ only in case or blanks. `exclusive` has the names that only the
/// left side has, and those that only the right side has.
pub(super) fn lookalikes(exclusive: &[Vec<&String>; 2], [a, b]: [&str; 2]) -> Option<Error> {
    if exclusive.iter().any(Vec::is_empty) {
        return None;
    }
    let right: FxHashMap<String, &String> =
        exclusive[1].iter().map(|&name| (folded(name), name)).collect();
    let pair = exclusive[0].iter().find_map(|&name| Some([name, *right.get(&folded(name))?]))?;
    let [left, right] = pair.map(|name| quoted(name));
    let message = format!("{left} in {a} and {right} in {b} differ only in case or blanks");
    Some(Error::invalid(message).hint("give them the same name").refusal(Allow::FreePropositions))
}

/// The refusal for `.ba` files whose letters, such as `a&!b`, are valuations of different propositions.
pub(super) fn different_valuations(
    kind: AlphabetKind,
    exclusive: &[Vec<&String>; 2],
    [a, b]: [&str; 2],
) -> Option<Error> {
    let [left, right] = [exclusive[0].first()?, exclusive[1].first()?];
    let is_valuation = |name: &&String| name.contains('&') || name.starts_with('!');
    let propositions = |letter: &str| -> FxHashSet<String> {
        letter.split('&').map(|literal| literal.trim_start_matches('!').to_owned()).collect()
    };
    let has_valuations = exclusive.iter().all(|names| names.iter().any(is_valuation));
    let differs = kind == AlphabetKind::NamedLetters
        && has_valuations
        && propositions(left) != propositions(right);
    differs.then(|| {
        Error::invalid(format!(
            "the letters of {a} and {b} are valuations of different propositions"
        ))
        .hint("convert the two together, with `inclusion convert --to ba A B -o A.ba -o B.ba`")
        .refusal(Allow::FreePropositions)
    })
}

/// When matching by position, the refusal for a name that the two sides have at different
/// positions.
pub(crate) fn misplaced_name([left, right]: [&[String]; 2], [a, b]: [&str; 2]) -> Option<Error> {
    let positions: FxHashMap<_, usize> = right.iter().map(|name| spelling(name)).zip(1..).collect();
    left.iter().zip(1..).find_map(|(name, position)| {
        let other = positions.get(&spelling(name)).filter(|&&other| other != position)?;
        let message = format!(
            "{} is proposition {position} of {a} and {other} of {b}, so by position it is not matched with itself",
            quoted(name)
        );
        Some(Error::invalid(message).hint("match by name").refusal(Allow::FreePropositions))
    })
}

/// The name with case and whitespace removed.
fn folded(name: &str) -> String {
    let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
    // Upper case makes `ß` equal to `ss`, and the two lower-case sigmas equal to each other.
    spelling(name).replace(is_blank, "").to_uppercase()
}
