//! Propositions of a formula that the other side lacks, and that look like slips of the pen.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::quoted;
use crate::label::spelling;
use crate::temporal::Ltl;

const MOST_SLIPS: usize = 5;
/// Shorter names are too often one letter apart by design.
const SHORTEST_MISSPELT: usize = 4;
/// Only so many of the names that are lacking are compared with all the other side's.
const MOST_COMPARED: usize = 50;

/// A message for each. `others` are the names of the side that is called `other`.
pub(crate) fn slips(formula: &Ltl, others: &[String], other: &str) -> Vec<String> {
    let own = formula.propositions();
    let [known, used] = [others, own]
        .map(|names| names.iter().map(|name| spelling(name)).collect::<FxHashSet<_>>());
    let by_outline: FxHashMap<String, &String> =
        others.iter().map(|name| (name.to_lowercase(), name)).collect();
    let mut messages = Vec::new();
    for (word, atom) in
        formula.split_words.iter().filter(|(_, atom)| !known.contains(own[*atom].as_str()))
    {
        let (name, operators) = (&own[*atom], word.strip_suffix(&own[*atom]).unwrap_or_default());
        let reading =
            format!("{} is read as {}", quoted(word), quoted(&format!("{operators} {name}")));
        let advice = match by_outline.get(&word.to_lowercase()) {
            Some(meant) => {
                format!("for its {}, write {}", quoted(meant), quoted(&format!("\"{meant}\"")))
            }
            None if name.len() >= SHORTEST_MISSPELT - 1 => {
                "a name that begins like an operator needs double quotes".into()
            }
            None => continue,
        };
        messages.push(format!("{reading}, and {other} has no {}; {advice}", quoted(name)));
    }
    let lacking =
        own.iter().filter(|name| !known.contains(name.as_str()) && name.len() >= SHORTEST_MISSPELT);
    for name in lacking.take(MOST_COMPARED).filter(|_| messages.is_empty()).collect::<Vec<_>>() {
        if let Some(meant) = others
            .iter()
            .find(|meant| !used.contains(meant.as_str()) && is_misspelling(name, meant))
        {
            messages.push(format!("{other} has no {}, but it has {}", quoted(name), quoted(meant)));
        }
    }
    messages.dedup();
    messages.truncate(MOST_SLIPS);
    messages
}

/// Whether one letter is added, dropped or changed, or two change places. Digits and case do not count.
fn is_misspelling(name: &str, meant: &str) -> bool {
    let [name, meant] =
        [name, meant].map(|text| text.to_lowercase().chars().collect::<Vec<char>>());
    let head = name.iter().zip(&meant).take_while(|(a, b)| a == b).count();
    let tail = name[head..]
        .iter()
        .rev()
        .zip(meant[head..].iter().rev())
        .take_while(|(a, b)| a == b)
        .count();
    match [&name[head..name.len() - tail], &meant[head..meant.len() - tail]] {
        [[a, b], [c, d]] => (a, b) == (d, c) && !a.is_numeric(),
        [[a], [b]] => !(a.is_numeric() && b.is_numeric()),
        [[only], []] | [[], [only]] => !only.is_numeric(),
        _ => false,
    }
}
