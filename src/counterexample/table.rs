//! A trace as a table for a terminal.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use super::abbreviation::{Abbreviations, cut, filled};
use super::letters::{Group, Letters};
use super::trace::{GAP, survivor_text};
use super::{Trace, TraceStep};

const DEFAULT_WIDTH: usize = 80;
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

    /// Divides `room` among the columns. Narrow columns get their full width, and the others share the rest.
    fn widths(&self, room: usize) -> Vec<usize> {
        let wanted = |&column: &Column| {
            let width = |step| self.words(column, &step, room).join(" ").width();
            self.trace.shown_steps().map(width).fold(self.heading(column).width(), usize::max)
        };
        let mut widths = Vec::from_iter(self.columns().iter().map(wanted));
        let mut room = room - widths.len() * GAP.len();
        let mut order = Vec::from_iter(0..widths.len());
        order.sort_by_key(|&column| widths[column]);
        for (served, &column) in order.iter().enumerate() {
            widths[column] = widths[column].min(room / (order.len() - served));
            room -= widths[column];
        }
        widths
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = f.width().unwrap_or(DEFAULT_WIDTH).max(MIN_WIDTH);
        let margin = self.shown_steps().len().to_string().len().max("step".len());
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
        let widths = layout.widths(width - margin);

        let row = |f: &mut fmt::Formatter, number: &str, cells: &mut dyn Iterator<Item = &str>| {
            let mut line = format!("{number:>margin$}");
            for (cell, &width) in cells.zip(&widths) {
                let cell = cut(cell, width);
                line += &format!("{GAP}{cell}{}", " ".repeat(width.saturating_sub(cell.width())));
            }
            writeln!(f, "{}", line.trim_end())
        };
        if let Some(legend) = layout.letters.legend() {
            writeln!(f, "{}", cut(&legend, width))?;
        }
        row(f, "step", &mut columns.iter().map(|&column| layout.heading(column)))?;
        for step in self.shown_steps() {
            if step.position == self.cycle_start() {
                writeln!(f, "{:-<margin$}{GAP}the cycle starts here", "")?;
            }
            let lines = |(&column, &width)| filled(&layout.words(column, &step, width), width);
            let cells = Vec::from_iter(columns.iter().zip(&widths).map(lines));
            for line in 0..cells.iter().map(Vec::len).max().unwrap_or(0) {
                let number =
                    if line == 0 { (step.position + 1).to_string() } else { String::new() };
                let mut texts = cells.iter().map(|cell| cell.get(line).map_or("", String::as_str));
                row(f, &number, &mut texts)?;
            }
        }
        if let Some(rest) = self.steps_left_out() {
            writeln!(f, "{:>margin$}{GAP}{}", "...", cut(&rest, width - margin - GAP.len()))?;
        }
        f.write_str(&self.ending(width).join("\n"))
    }
}
