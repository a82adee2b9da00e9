//! Fits names and words into columns.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::base::error::{is_unprintable, printable};

const ELLIPSIS: &str = "...";
/// The characters that end a field of a state's name, as in `pc=wait, turn=0`.
const FIELD_ENDS: [char; 4] = [' ', ',', ';', '|'];

/// Maps names to distinct abbreviations that fit a width. A name without an entry is shown as it is.
pub(super) struct Abbreviations<'a>(FxHashMap<&'a str, String>);

impl<'a> Abbreviations<'a> {
    pub(super) fn new(names: impl Iterator<Item = &'a str> + Clone, width: usize) -> Self {
        // Fast path: a long run has many names, and they usually fit.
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

/// Splits the texts into pieces, and elides the pieces that all texts have at the same index. If the texts differ
/// in their number of pieces, only a shared head and tail are elided.
fn without_shared_pieces(texts: &[String], ends_piece: impl Fn(char) -> bool) -> Vec<String> {
    let rows: Vec<Vec<&str>> =
        texts.iter().map(|text| text.split_inclusive(&ends_piece).collect()).collect();
    let first = &rows[0];
    let fewest = rows.iter().map(Vec::len).min().unwrap_or(0);
    let is_common: Vec<bool> =
        (0..fewest).map(|at| rows.iter().all(|row| row[at] == first[at])).collect();
    let is_last_shared =
        |&back: &usize| rows.iter().all(|row| row[row.len() - back] == first[first.len() - back]);
    let head = is_common.iter().take_while(|&&is_shared| is_shared).count();
    let tail = (1..=fewest - head).take_while(is_last_shared).count();
    let have_same_length = rows.iter().all(|row| row.len() == fewest);
    let shorten = |row: &Vec<&str>| {
        let is_shared =
            |at: usize| at < head || at >= row.len() - tail || have_same_length && is_common[at];
        let indices = Vec::from_iter(0..row.len());
        let spans = indices.chunk_by(|&one, &next| is_shared(one) == is_shared(next));
        let text = |span: &[usize]| {
            let whole = row[span[0]..][..span.len()].concat();
            if is_shared(span[0]) && whole.len() > ELLIPSIS.len() {
                ELLIPSIS.to_owned()
            } else {
                whole
            }
        };
        spans.map(text).collect()
    };
    rows.iter().map(shorten).collect()
}

/// The longest proper prefix of all the names that ends in `_` or `.`.
pub(super) fn shared_prefix(names: &[impl AsRef<str>]) -> &str {
    let [first, _, ..] = names else { return "" };
    let first = first.as_ref();
    let is_shared = |prefix: &&str| {
        names
            .iter()
            .all(|name| name.as_ref().strip_prefix(prefix).is_some_and(|rest| !rest.is_empty()))
    };
    let prefixes = first.match_indices(['_', '.']).map(|(at, _)| &first[..=at]);
    prefixes.take_while(is_shared).last().filter(|_| !first.starts_with('"')).unwrap_or("")
}

/// Splits off the longest prefix of `text` that fits `width`. The prefix has at least one character.
fn split(text: &str, width: usize) -> (&str, &str) {
    let mut used = 0;
    let overflows = |&(at, c): &(usize, char)| {
        used += c.width().unwrap_or(0);
        used > width && at > 0
    };
    text.split_at(text.char_indices().find(overflows).map_or(text.len(), |(at, _)| at))
}

/// Fits `text` into `width` by eliding its middle.
pub(super) fn cut(text: &str, width: usize) -> String {
    if text.width() <= width {
        return text.to_owned();
    }
    let room = width.saturating_sub(ELLIPSIS.len());
    let backwards: String = text.chars().rev().collect();
    let tail: String = split(&backwards, room / 2).0.chars().rev().collect();
    format!("{}{ELLIPSIS}{tail}", split(text, room - room / 2).0)
}

/// Wraps the words into lines of at most `width`. A word is broken only if it is longer than a line.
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
