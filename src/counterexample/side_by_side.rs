//! Several runs that go in step, as a table and as a waveform.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use super::Trace;
use super::abbreviation::cut;
use super::letters::{Group, Letters};
use super::table::{DEFAULT_WIDTH, Grid, margin, shared_out};
use super::waveform::dump;
use crate::automaton::Word;
use crate::automaton::label::Valuation;
use crate::base::error::printable;

/// A table with many runs is made wider than was asked for, so that each has this much room.
const MIN_COLUMN_WIDTH: usize = 20;

/// A run for each of the outermost quantifiers of a [`HyperLtl`](crate::HyperLtl) property: a counterexample if they are
/// universal, and a witness if they are existential. The prefixes of the runs have the same length, and so have their cycles.
///
/// It prints as a table of 80 columns, or of the width given, as in `{:120}`.
#[derive(Clone, Debug)]
pub struct Traces {
    /// Each trace variable with its run. There is at least one.
    runs: Vec<(String, Trace)>,
}

impl Traces {
    /// Each run comes with its name, and says whether it has buses.
    pub(crate) fn new(runs: impl Iterator<Item = (String, Word, bool)>) -> Self {
        let trace = |word, has_buses: bool| Trace {
            word,
            accepted_by: None,
            run: None,
            survivors: None,
            names: Vec::new(),
            rejection: None,
            is_converted: false,
            outputs: has_buses.then(Valuation::default),
            latches: None,
            latch_names: Vec::new(),
            is_finite: false,
        };
        Self { runs: runs.map(|(name, word, has_buses)| (name, trace(word, has_buses))).collect() }
    }

    /// Each trace variable with its run, as a word of its model. A `DEFINE` or a latch that the property names has its values
    /// there too.
    pub fn runs(&self) -> impl ExactSizeIterator<Item = (&str, &Word)> {
        self.runs.iter().map(|(name, trace)| (name.as_str(), &trace.word))
    }

    /// The number of steps before the cycle.
    pub fn cycle_start(&self) -> usize {
        self.runs[0].1.cycle_start()
    }

    /// The runs as a VCD file, with a scope for each. The rest is as for [`Trace::to_vcd`].
    pub fn to_vcd(&self) -> String {
        dump(self.runs(), self.step_count(), Some(self.cycle_start()))
    }

    /// The number of steps of each run, prefix and cycle together.
    pub fn step_count(&self) -> usize {
        self.runs[0].1.steps().len()
    }
}

/// The column of one run.
struct Column<'a> {
    name: &'a str,
    letters: Letters<'a>,
}

impl Column<'_> {
    fn heading(&self) -> String {
        printable(self.name) + if self.letters.shows_changes { ", or what changes" } else { "" }
    }

    fn words(&self, position: usize) -> Vec<String> {
        self.letters.words(position, self.letters.groups().next().unwrap_or(Group::All))
    }

    fn width(&self, steps: usize) -> usize {
        (0..steps)
            .map(|position| self.words(position).join(" ").width())
            .fold(self.heading().width(), usize::max)
    }
}

impl fmt::Display for Traces {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps = self.step_count();
        let margin = margin(steps);
        let width =
            f.width().unwrap_or(DEFAULT_WIDTH).max(margin + MIN_COLUMN_WIDTH * self.runs.len());
        let widths = |columns: &[Column]| {
            shared_out(columns.iter().map(|column| column.width(steps)).collect(), width - margin)
        };
        let mut columns = Vec::from_iter(
            self.runs.iter().map(|(name, trace)| Column { name, letters: Letters::new(trace) }),
        );
        for (width, column) in widths(&columns).into_iter().zip(&mut columns) {
            column.letters.fit(width);
        }
        let grid = Grid { margin, widths: widths(&columns), cycle_start: self.cycle_start() };

        let mut text = String::new();
        for Column { name, letters } in &columns {
            text.extend(
                letters
                    .legend()
                    .map(|legend| cut(&format!("in {}, {legend}", printable(name)), width) + "\n"),
            );
        }
        let headings = Vec::from_iter(columns.iter().map(Column::heading));
        grid.row(&mut text, "step", headings.iter().map(String::as_str))?;
        for position in 0..steps {
            grid.step(&mut text, position, columns.iter().map(|column| column.words(position)))?;
        }
        f.write_str(text.trim_end())
    }
}
