//! Fits names and words into columns.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::base::error::{is_unprintable, printable};

const CUT: &str = "...";
/// What ends a field of a state's name, as in `pc=wait, turn=0`.
const FIELD_ENDS: [char; 4] = [' ', ',', ';', '|'];

/// Each of some names in a form that fits a width, and that no other of them has.
pub(super) struct Abbreviations<'a>(FxHashMap<&'a str, String>);

impl<'a> Abbreviations<'a> {
    pub(super) fn new(names: impl Iterator<Item = &'a str> + Clone, width: usize) -> Self {
        // A long run has many names, and as a rule they fit as they are.
        if names.clone().all(|name| name.width() <= width && !name.contains(is_unprintable)) {
            return Self(FxHashMap::default());
        }
        let names: IndexSet<&str> = names.collect();
        let mut texts: Vec<String> = names.iter().map(|name| printable(name)).collect();
        let are_too_long = |texts: &[String]| texts.iter().any(|text| text.width() > width);
        if texts.len() > 1 && are_too_long(&texts) {
            texts = without_shared_pieces(&texts, |c| FIELD_ENDS.contains(&c));
            if are_too_long(&texts) {
                texts = without_shared_pieces(&texts, |c| !c.is_alphanumeric());
            }
        }
        let mut uses = FxHashMap::<String, usize>::default();
        let mut distinct = |text: String| {
            let count = uses.entry(cut(&text, width)).or_default();
            *count += 1;
            let number = if *count > 1 { format!(" #{count}") } else { String::new() };
            cut(&text, width.saturating_sub(number.len())) + &number
        };
        Self(names.into_iter().zip(texts.into_iter().map(&mut distinct)).collect())
    }

    pub(super) fn of<'n>(&'n self, name: &'n str) -> &'n str {
        self.0.get(name).map_or(name, String::as_str)
    }
}

/// Leaves out the pieces that all the texts have in the same place. Where some have more pieces than others,
/// those are the ones at the two ends.
fn without_shared_pieces(texts: &[String], ends_piece: impl Fn(char) -> bool) -> Vec<String> {
    let rows: Vec<Vec<&str>> =
        texts.iter().map(|text| text.split_inclusive(&ends_piece).collect()).collect();
    let (first, fewest) = (&rows[0], rows.iter().map(Vec::len).min().unwrap_or(0));
    let in_front: Vec<bool> =
        (0..fewest).map(|at| rows.iter().all(|row| row[at] == first[at])).collect();
    let is_last_shared =
        |&back: &usize| rows.iter().all(|row| row[row.len() - back] == first[first.len() - back]);
    let head = in_front.iter().take_while(|&&is_shared| is_shared).count();
    let tail = (1..=fewest - head).take_while(is_last_shared).count();
    let are_alike = rows.iter().all(|row| row.len() == fewest);
    let shorten = |row: &Vec<&str>| {
        let is_shared =
            |at: usize| at < head || at >= row.len() - tail || are_alike && in_front[at];
        let places = Vec::from_iter(0..row.len());
        let stretches = places.chunk_by(|&one, &next| is_shared(one) == is_shared(next));
        let text = |stretch: &[usize]| {
            let whole = row[stretch[0]..][..stretch.len()].concat();
            if is_shared(stretch[0]) && whole.len() > CUT.len() { CUT.to_owned() } else { whole }
        };
        stretches.map(text).collect()
    };
    rows.iter().map(shorten).collect()
}

/// The longest beginning that all the names have, up to a `_` or a `.`, and that leaves something of each.
pub(super) fn shared_beginning(names: &[impl AsRef<str>]) -> &str {
    let [first, _, ..] = names else { return "" };
    let first = first.as_ref();
    let is_shared = |beginning: &&str| {
        names
            .iter()
            .all(|name| name.as_ref().strip_prefix(beginning).is_some_and(|rest| !rest.is_empty()))
    };
    let beginnings = first.match_indices(['_', '.']).map(|(at, _)| &first[..=at]);
    beginnings.take_while(is_shared).last().filter(|_| !first.starts_with('"')).unwrap_or("")
}

/// The longest beginning of `text` within `width`, and the rest. It has at least one character.
fn split(text: &str, width: usize) -> (&str, &str) {
    let mut used = 0;
    let overflows = |&(at, c): &(usize, char)| {
        used += c.width().unwrap_or(0);
        used > width && at > 0
    };
    text.split_at(text.char_indices().find(overflows).map_or(text.len(), |(at, _)| at))
}

/// Leaves out the middle.
pub(super) fn cut(text: &str, width: usize) -> String {
    if text.width() <= width {
        return text.to_owned();
    }
    let room = width.saturating_sub(CUT.len());
    let backwards: String = text.chars().rev().collect();
    let tail: String = split(&backwards, room / 2).0.chars().rev().collect();
    format!("{}{CUT}{tail}", split(text, room - room / 2).0)
}

/// The words in lines of at most `width`. Only one that is too long for a line is broken.
pub(super) fn filled(words: &[String], width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in words {
        match lines.last_mut() {
            Some(line) if line.width() + 1 + word.width() <= width => *line += &format!(" {word}"),
            _ => {
                let mut rest = word.as_str();
                while !rest.is_empty() {
                    let piece;
                    (piece, rest) = split(rest, width);
                    lines.push(piece.to_owned());
                }
            }
        }
    }
    lines
}
