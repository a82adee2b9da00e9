//! A trace as a table for a terminal.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use super::abbreviation::{Abbreviations, cut, filled};
use super::cells::{GAP, LetterStyle, Signals, survivor_text};
use super::{Trace, TraceStep};
use crate::base::error::printable;

const USUAL_WIDTH: usize = 80;
const MIN_WIDTH: usize = 40;
/// A step lists no more of its true latches.
const MAX_LATCHES: usize = 12;

#[derive(Clone, Copy)]
enum Column {
    Letter(Signals),
    Latches,
    State,
    Survivors,
}

/// How the cells are worded.
struct Layout<'a> {
    trace: &'a Trace,
    style: LetterStyle,
    names: [Abbreviations<'a>; 2],
}

impl Layout<'_> {
    fn columns(&self) -> Vec<Column> {
        let Trace { latches, run, survivors, .. } = self.trace;
        let state = if latches.is_some() { Column::Latches } else { Column::State };
        let letters = self.trace.signal_groups().iter().copied().map(Column::Letter);
        letters
            .chain(run.as_ref().map(|_| state))
            .chain(survivors.as_ref().map(|_| Column::Survivors))
            .collect()
    }

    fn heading(&self, column: Column) -> &'static str {
        match (column, self.style.has_changes) {
            (Column::Letter(_), _) if self.trace.word.has_named_letters() => "letter",
            (Column::Letter(Signals::All), false) => "true",
            (Column::Letter(Signals::All), true) => "true, or +/-changed",
            (Column::Letter(Signals::Inputs), _) => "inputs",
            (Column::Letter(Signals::Outputs), _) => "outputs",
            (Column::Latches | Column::State, _) => self.trace.state_headings()[0],
            (Column::Survivors, _) => self.trace.state_headings()[1],
        }
    }

    /// A cell's words, between which its lines may be broken.
    fn words(&self, column: Column, step: &TraceStep, width: usize) -> Vec<String> {
        match column {
            Column::Letter(group) => self.trace.letter_words(step.position, group, &self.style),
            Column::Latches => match step.latches().unwrap_or_default() {
                [] => vec!["(none)".to_owned()],
                all => {
                    let rest =
                        all.len().checked_sub(MAX_LATCHES + 1).map(|less| format!("+{}", less + 1));
                    all.iter().take(MAX_LATCHES).map(|name| printable(name)).chain(rest).collect()
                }
            },
            Column::State => {
                Vec::from_iter(step.state().map(|state| cut(self.names[0].of(state), width)))
            }
            Column::Survivors => Vec::from_iter(survivor_text(step, &self.names[1], width)),
        }
    }

    /// Shares `room` out among the columns. The narrow ones get what they want.
    fn widths(&self, room: usize) -> Vec<usize> {
        let wanted = |&column: &Column| {
            let cells = self
                .trace
                .shown_steps()
                .map(|step| self.words(column, &step, room).join(" ").width());
            cells.fold(self.heading(column).width(), usize::max)
        };
        let mut widths = Vec::from_iter(self.columns().iter().map(wanted));
        let (mut order, mut room) =
            (Vec::from_iter(0..widths.len()), room - widths.len() * GAP.len());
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
        let width = f.width().unwrap_or(USUAL_WIDTH).max(MIN_WIDTH);
        let margin = self.shown_steps().len().to_string().len().max("step".len());
        // The room that whole names would get decides how they and the letters are shortened.
        let mut layout = Layout {
            trace: self,
            style: LetterStyle::default(),
            names: self.abbreviations([usize::MAX; 2]),
        };
        layout.style = self.letter_style(layout.widths(width - margin)[0]);
        let (columns, mut of_names) = (layout.columns(), [usize::MAX; 2]);
        for (column, width) in columns.iter().zip(layout.widths(width - margin)) {
            match column {
                Column::State => of_names[0] = width,
                Column::Survivors => of_names[1] = width,
                _ => {}
            }
        }
        layout.names = self.abbreviations(of_names);
        let widths = layout.widths(width - margin);

        let row = |f: &mut fmt::Formatter, number: &str, cells: &mut dyn Iterator<Item = &str>| {
            let mut line = format!("{number:>margin$}");
            for (cell, &width) in cells.zip(&widths) {
                let cell = cut(cell, width);
                line += &format!("{GAP}{cell}{}", " ".repeat(width.saturating_sub(cell.width())));
            }
            writeln!(f, "{}", line.trim_end())
        };
        layout
            .style
            .legend()
            .iter()
            .try_for_each(|legend| writeln!(f, "{}", cut(legend, width)))?;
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
                row(
                    f,
                    &number,
                    &mut cells.iter().map(|cell| cell.get(line).map_or("", String::as_str)),
                )?;
            }
        }
        if let Some(rest) = self.steps_left_out() {
            writeln!(f, "{:>margin$}{GAP}{}", "...", cut(&rest, width - margin - GAP.len()))?;
        }
        f.write_str(&self.ending(width).join("\n"))
    }
}
