//! A trace as a table for a terminal.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use super::abbreviation::{Abbreviations, cut, filled};
use super::letters::{Group, Letters};
use super::trace::{GAP, survivor_text};
use super::{Trace, TraceStep};

pub(super) const DEFAULT_WIDTH: usize = 80;
const MIN_WIDTH: usize = 40;

#[derive(Clone, Copy)]
enum Column {
    Signals(Group),
    State,
    Survivors,
}

/// The choices that determine the text of the cells.
struct Layout<'a> {
    trace: &'a Trace,
    letters: Letters<'a>,
    names: [Abbreviations<'a>; 2],
}

impl Layout<'_> {
    fn columns(&self) -> Vec<Column> {
        let Trace { latches, run, survivors, .. } = self.trace;
        let state = if latches.is_some() { Column::Signals(Group::Latches) } else { Column::State };
        let letters = self.letters.groups().map(Column::Signals);
        letters
            .chain(run.as_ref().map(|_| state))
            .chain(survivors.as_ref().map(|_| Column::Survivors))
            .collect()
    }

    fn heading(&self, column: Column) -> &'static str {
        match (column, self.letters.shows_changes) {
            (Column::Signals(Group::Latches) | Column::State, _) => self.trace.state_headings()[0],
            (Column::Signals(_), _) if self.trace.word.has_named_letters() => "letter",
            (Column::Signals(Group::All), false) if self.letters.has_variables() => "values",
            (Column::Signals(Group::All), true) if self.letters.has_variables() => {
                "values, or what changes"
            }
            (Column::Signals(Group::All), false) => "true",
            (Column::Signals(Group::All), true) => "true, or +/-changed",
            (Column::Signals(Group::Inputs), _) => "inputs",
            (Column::Signals(Group::Outputs), _) => "outputs",
            (Column::Survivors, _) => self.trace.state_headings()[1],
        }
    }

    /// A cell's words, between which its lines may be broken.
    fn words(&self, column: Column, step: &TraceStep, width: usize) -> Vec<String> {
        match column {
            Column::Signals(group) => self.letters.words(step.position, group),
            Column::State => {
                Vec::from_iter(step.state().map(|state| cut(self.names[0].of(state), width)))
            }
            Column::Survivors => Vec::from_iter(survivor_text(step, &self.names[1], width)),
        }
    }

    fn widths(&self, room: usize) -> Vec<usize> {
        let wanted = |&column: &Column| {
            let width = |step| self.words(column, &step, room).join(" ").width();
            self.trace.shown_steps().map(width).fold(self.heading(column).width(), usize::max)
        };
        shared_out(self.columns().iter().map(wanted).collect(), room)
    }
}

/// Divides `room` among columns that want these `widths`. Narrow columns get their full width, and the others share the rest.
pub(super) fn shared_out(mut widths: Vec<usize>, room: usize) -> Vec<usize> {
    let mut room = room - widths.len() * GAP.len();
    let mut order = Vec::from_iter(0..widths.len());
    order.sort_by_key(|&column| widths[column]);
    for (served, &column) in order.iter().enumerate() {
        widths[column] = widths[column].min(room / (order.len() - served));
        room -= widths[column];
    }
    widths
}

/// The width of the column that numbers this many steps.
pub(super) fn margin(steps: usize) -> usize {
    steps.to_string().len().max("step".len())
}

/// Writes the rows of a table with a row for each step.
pub(super) struct Grid {
    pub(super) margin: usize,
    pub(super) widths: Vec<usize>,
    pub(super) cycle_start: usize,
}

impl Grid {
    pub(super) fn row<'a>(
        &self,
        f: &mut impl fmt::Write,
        number: &str,
        cells: impl Iterator<Item = &'a str>,
    ) -> fmt::Result {
        let mut line = format!("{number:>0$}", self.margin);
        for (cell, &width) in cells.zip(&self.widths) {
            let cell = cut(cell, width);
            line += &format!("{GAP}{cell}{}", " ".repeat(width.saturating_sub(cell.width())));
        }
        writeln!(f, "{}", line.trim_end())
    }

    /// `cells` has the words of each column.
    pub(super) fn step(
        &self,
        f: &mut impl fmt::Write,
        position: usize,
        cells: impl Iterator<Item = Vec<String>>,
    ) -> fmt::Result {
        if position == self.cycle_start {
            writeln!(f, "{:-<1$}{GAP}the cycle starts here", "", self.margin)?;
        }
        let cells =
            Vec::from_iter(cells.zip(&self.widths).map(|(words, &width)| filled(&words, width)));
        for line in 0..cells.iter().map(Vec::len).max().unwrap_or(0) {
            let number = if line == 0 { (position + 1).to_string() } else { String::new() };
            self.row(
                f,
                &number,
                cells.iter().map(|cell| cell.get(line).map_or("", String::as_str)),
            )?;
        }
        Ok(())
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = f.width().unwrap_or(DEFAULT_WIDTH).max(MIN_WIDTH);
        let margin = margin(self.shown_steps().len());
        // Lay out the unabbreviated text first. The resulting widths decide how letters and names are shortened.
        let mut layout = Layout {
            trace: self,
            letters: Letters::new(self),
            names: self.abbreviations([usize::MAX; 2]),
        };
        layout.letters.fit(layout.widths(width - margin)[0]);
        let columns = layout.columns();
        let mut name_widths = [usize::MAX; 2];
        for (column, width) in columns.iter().zip(layout.widths(width - margin)) {
            match column {
                Column::State => name_widths[0] = width,
                Column::Survivors => name_widths[1] = width,
                _ => {}
            }
        }
        layout.names = self.abbreviations(name_widths);
        let grid =
            Grid { margin, widths: layout.widths(width - margin), cycle_start: self.cycle_start() };

        if let Some(legend) = layout.letters.legend() {
            writeln!(f, "{}", cut(&legend, width))?;
        }
        grid.row(f, "step", columns.iter().map(|&column| layout.heading(column)))?;
        for step in self.shown_steps() {
            let words = |(&column, &width)| layout.words(column, &step, width);
            grid.step(f, step.position, columns.iter().zip(&grid.widths).map(words))?;
        }
        if let Some(rest) = self.steps_left_out() {
            writeln!(f, "{:>margin$}{GAP}{}", "...", cut(&rest, width - margin - GAP.len()))?;
        }
        f.write_str(&self.ending(width).join("\n"))
    }
}
