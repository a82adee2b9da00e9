//! A trace as a table for a terminal.

use std::fmt;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::explain::CONVERTED;
use super::{Trace, TraceStep};
use crate::automaton::label::{Atom, Valuation};
use crate::base::error::printable;
use crate::format::name_text;
use crate::language::Side;

const USUAL_WIDTH: usize = 80;
const LEAST_WIDTH: usize = 40;
const GAP: &str = "  ";
const CUT: &str = "...";

/// The letters are shown by what is true in each, or by what changes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LetterStyle {
    Holding,
    Changes,
}

impl Trace {
    /// What to call the accepting side's state, and the other's states.
    pub(super) fn state_headings(&self) -> [&'static str; 2] {
        match self.accepted_by {
            Some(Side::Left) => ["A's state", "B's states"],
            Some(Side::Right) => ["B's state", "A's states"],
            None => ["state", "states"],
        }
    }

    /// The first step, and that of the cycle, follow no single step and so have no changes.
    pub(super) fn letter_words(&self, position: usize, style: LetterStyle) -> Vec<String> {
        let (letters, name) =
            (&self.word.letters, |&atom: &Atom| name_text(atom, &self.word.alphabet));
        let now = letters.at(position);
        if style == LetterStyle::Holding || position == 0 || position == self.cycle_start() {
            let holding: Vec<String> =
                now.atoms().iter().map(|atom| name(atom).into_owned()).collect();
            return if holding.is_empty() { vec!["(none)".to_owned()] } else { holding };
        }
        let before = letters.at(position - 1);
        let either: Valuation = before.atoms().iter().chain(now.atoms()).copied().collect();
        let changed = either.atoms().iter().filter(|&&atom| before.holds(atom) != now.holds(atom));
        let changes: Vec<String> = changed
            .map(|atom| format!("{}{}", if now.holds(*atom) { '+' } else { '-' }, name(atom)))
            .collect();
        if changes.is_empty() { vec!["(same)".to_owned()] } else { changes }
    }

    /// Changes are shown only if they need fewer lines of this width.
    pub(super) fn letter_style(&self, width: usize) -> LetterStyle {
        let lines = |style| -> usize {
            self.steps()
                .map(|step| filled(&self.letter_words(step.position, style), width).len())
                .sum()
        };
        let helps = !self.word.has_named_letters()
            && lines(LetterStyle::Changes) < lines(LetterStyle::Holding);
        if helps { LetterStyle::Changes } else { LetterStyle::Holding }
    }

    /// Why the word is rejected, in lines of at most this width where the words allow.
    pub(super) fn ending(&self, width: usize) -> Vec<String> {
        let heading = match (self.accepted_by, &self.rejection) {
            (Some(Side::Left), _) => "B rejects the word:",
            (Some(Side::Right), _) => "A rejects the word:",
            (None, Some(_)) => "the word is rejected:",
            (None, None) => "the word is accepted",
        };
        let place = |position| format!("step {}", position + 1);
        let mut lines: Vec<String> =
            self.rejection.iter().flat_map(|rejection| rejection.lines(place)).collect();
        lines.extend(self.is_converted.then(|| CONVERTED.to_owned()));
        let indented = lines.iter().flat_map(|line| {
            let words: Vec<String> = line.split(' ').map(String::from).collect();
            let pieces = filled(&words, width - 2 * GAP.len()).into_iter().enumerate();
            pieces.map(|(at, piece)| GAP.repeat(1 + at.min(1)) + &piece)
        });
        [heading.to_owned()].into_iter().chain(indented).collect()
    }
}

/// The rejecting side's states at a step, as many as fit.
pub(super) fn survivor_text(step: &TraceStep, width: usize) -> Option<String> {
    let states = step.surviving_states()?;
    let (count, mut text) = (states.len(), String::new());
    let rest =
        |shown: usize| if shown < count { format!(" +{}", count - shown) } else { String::new() };
    for (shown, name) in states.map(printable).enumerate() {
        let longer = if shown == 0 {
            cut(&name, width.saturating_sub(rest(1).len()))
        } else {
            format!("{text}, {name}")
        };
        if shown > 0 && longer.width() + rest(shown + 1).len() > width {
            return Some(text + &rest(shown));
        }
        text = longer;
    }
    Some(if count == 0 { "(none)".to_owned() } else { text })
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

/// Names that differ mostly do so near an end, so the middle goes.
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

/// Shares `room` out among columns that want so much each. The narrow ones get what they want.
fn share_out(wanted: [usize; 3], mut room: usize) -> [usize; 3] {
    let (mut order, mut widths) = ([0, 1, 2], [0; 3]);
    order.sort_by_key(|&column| wanted[column]);
    for (served, column) in order.into_iter().enumerate() {
        widths[column] = wanted[column].min(room / (order.len() - served));
        room -= widths[column];
    }
    widths
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = f.width().unwrap_or(USUAL_WIDTH).max(LEAST_WIDTH);
        let margin = self.steps().len().to_string().len().max("step".len());
        let state = |step: &TraceStep| step.state().map(printable);
        let widest = |heading: &str, cell: &dyn Fn(&TraceStep) -> Option<String>| {
            self.steps()
                .filter_map(|step| Some(cell(&step)?.width().max(heading.len())))
                .max()
                .unwrap_or(0)
        };
        let headings = self.state_headings();
        let widths_for = |style, heading| {
            let letter = |step: &TraceStep| Some(self.letter_words(step.position, style).join(" "));
            let survivors = |step: &TraceStep| survivor_text(step, width);
            let wanted = [
                widest(heading, &letter),
                widest(headings[0], &state),
                widest(headings[1], &survivors),
            ];
            let gaps = wanted.iter().filter(|&&wanted| wanted > 0).count() * GAP.len();
            share_out(wanted, width - margin - gaps)
        };
        let style = self.letter_style(widths_for(LetterStyle::Holding, "true")[0]);
        let heading = match style {
            _ if self.word.has_named_letters() => "letter",
            LetterStyle::Holding => "true",
            LetterStyle::Changes => "true, or +/-changed",
        };
        let widths = widths_for(style, heading);
        let row = |f: &mut fmt::Formatter, number: &str, cells: [&str; 3]| {
            let mut line = format!("{number:>margin$}");
            for (cell, width) in cells.into_iter().zip(widths).filter(|&(_, width)| width > 0) {
                let cell = cut(cell, width);
                line += &format!("{GAP}{cell}{}", " ".repeat(width.saturating_sub(cell.width())));
            }
            writeln!(f, "{}", line.trim_end())
        };
        row(f, "step", [heading, headings[0], headings[1]])?;
        for step in self.steps() {
            if step.position == self.cycle_start() {
                writeln!(f, "{:-<margin$}{GAP}the cycle starts here", "")?;
            }
            let lines = filled(&self.letter_words(step.position, style), widths[0]);
            let states =
                [state(&step), survivor_text(&step, widths[2])].map(Option::unwrap_or_default);
            row(f, &(step.position + 1).to_string(), [&lines[0], &states[0], &states[1]])?;
            lines[1..].iter().try_for_each(|line| row(f, "", [line, "", ""]))?;
        }
        f.write_str(&self.ending(width).join("\n"))
    }
}
