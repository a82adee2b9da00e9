//! Finds a table's column of formulas, its column of names, and its first row of requirements.
//!
//! A requirement that is overlooked could make a check pass, so a row is left out only if it has no formula, or stands
//! above the headings.

use super::rows::Row;
use crate::base::budget::Meter;
use crate::base::error::{Error, ErrorKind};
use crate::format::Cursor;
use crate::format::ltl::comments::Comments;
use crate::format::ltl::lexer::TITLE_HINT;
use crate::format::ltl::parser::one_formula;
use crate::format::ltl::prose::{as_typed, is_prose};

/// The words that mark the heading of a column of formulas.
const FORMULA_HEADINGS: [&str; 10] = [
    "formula", "formulas", "formulae", "formel", "formule", "ltl", "pltl", "ptltl", "ftltl",
    "logic",
];
/// These words may head formulas, names or descriptions.
const GENERAL_HEADINGS: [&str; 11] = [
    "assertion",
    "constraint",
    "expression",
    "properties",
    "property",
    "requirement",
    "requirements",
    "spec",
    "specification",
    "specifications",
    "text",
];
const NAME_HEADINGS: [&str; 7] = ["id", "identifier", "key", "label", "name", "reqid", "tag"];
/// The layout is told from this many rows.
pub(super) const SAMPLE: usize = 100;

pub(super) struct Layout {
    pub(super) formulas: usize,
    pub(super) names: Option<usize>,
    /// The index of the row of headings.
    pub(super) headings: Option<usize>,
    /// The index of the first row of requirements.
    pub(super) first: usize,
}

fn has_word(cell: &str, words: &[&str]) -> bool {
    let mut own = cell.split(|c: char| !c.is_alphanumeric());
    own.any(|word| words.iter().any(|other| other.eq_ignore_ascii_case(word)))
}

/// Whether this cell of the row could head a column of formulas.
pub(super) fn is_heading(row: &Row, column: usize) -> bool {
    let cell = row.cell(column);
    // In the row `R1,spec`, the word is a proposition.
    let is_numbered = || {
        row.filled()
            .any(|other| other < column && row.cell(other).ends_with(|c: char| c.is_ascii_digit()))
    };
    is_prose(cell)
        && (has_word(cell, &FORMULA_HEADINGS)
            || has_word(cell, &GENERAL_HEADINGS) && !is_numbered())
}

/// What one column of the sample holds.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    /// The cells that are formulas with an operator.
    pub(super) formulas: usize,
    /// The cells that have an operator and are no formulas.
    pub(super) broken: usize,
    /// The cells of several words without an operator, below the first cell with an operator.
    sentences: usize,
}

pub(super) fn tallies(rows: &[Row], meter: &mut Meter) -> Result<Vec<Tally>, Error> {
    let sample = &rows[..rows.len().min(SAMPLE)];
    let width = sample.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let mut tallies = vec![Tally::default(); width];
    for row in sample {
        for column in row.filled() {
            let (cell, tally) = (row.cell(column), &mut tallies[column]);
            if is_prose(cell) {
                tally.sentences += usize::from(cell.contains(' '));
            } else if is_formula(cell, meter)? {
                tally.formulas += 1;
            } else {
                tally.broken += 1;
            }
        }
    }
    Ok(tallies)
}

fn is_formula(cell: &str, meter: &mut Meter) -> Result<bool, Error> {
    match one_formula(&as_typed(cell), Comments::new(true), None, meter) {
        Err(error) if matches!(error.kind(), ErrorKind::Stopped(_)) => Err(error),
        result => Ok(result.is_ok()),
    }
}

impl Layout {
    pub(super) fn of(rows: &[Row], text: &str, meter: &mut Meter) -> Result<Self, Error> {
        let tallies = tallies(rows, meter)?;
        let with = |count: fn(&Tally) -> usize| {
            Vec::from_iter((0..tallies.len()).filter(|&column| count(&tallies[column]) > 0))
        };
        // Where every formula is broken or a plain name, the errors should still be those of the right column.
        let mut candidates =
            [with(|tally| tally.formulas), with(|tally| tally.broken), with(|_| 1)]
                .into_iter()
                .find(|columns| !columns.is_empty())
                .unwrap_or_default();
        let is_titled = |&column: &usize| {
            heading_of(rows, column).is_some_and(|row| {
                rows[row].filled().count() > 1
                    && has_word(rows[row].cell(column), &FORMULA_HEADINGS)
            })
        };
        // A column of broken formulas under such a heading must not lose to a note that happens to be a formula.
        let titled = Vec::from_iter(
            (0..tallies.len())
                .filter(is_titled)
                .filter(|column| tallies[*column].broken > 0 || candidates.contains(column)),
        );
        if !titled.is_empty() {
            candidates = titled;
        } else if candidates.len() > 1 {
            // Descriptions may have a formula among them. One sentence may be a title.
            candidates.retain(|&column| {
                tallies[column].sentences <= tallies[column].formulas + tallies[column].broken + 1
            });
        }
        let top = Cursor { text, at: rows[0].start };
        let hint = "give one column the heading `formula`, and no other";
        let formulas = match candidates[..] {
            [only] => only,
            [first, second, ..] if tallies[first].formulas > 0 => {
                let message =
                    format!("columns {} and {} both have formulas", first + 1, second + 1);
                return Err(top.error(message).hint(hint));
            }
            _ => {
                return Err(top
                    .error("no column of this table clearly has the formulas")
                    .hint(hint));
            }
        };
        let headings = heading_of(rows, formulas);
        // A lone `R1` is no title, but a requirement that lacks its formula.
        let is_title = |row: &&Row| {
            let is_name = |column| {
                row.cell(column).ends_with(|c: char| c.is_ascii_digit())
                    && !row.cell(column).contains(' ')
            };
            row.cell(formulas).is_empty() && row.filled().count() == 1 && !row.filled().any(is_name)
        };
        let first =
            headings.map_or_else(|| rows.iter().take_while(is_title).count(), |row| row + 1);
        let layout = Self { formulas, names: None, headings, first };
        layout.refuse_unknown_heading(rows, text)?;
        Ok(Self { names: layout.column_of_names(rows), ..layout })
    }

    /// Refuses a first row without an operator, above rows that all have one.
    fn refuse_unknown_heading(&self, rows: &[Row], text: &str) -> Result<(), Error> {
        let [first, others @ ..] = &rows[self.first..] else { return Ok(()) };
        let cell = first.cell(self.formulas);
        let is_used = || others.iter().any(|row| row.cell(self.formulas).contains(cell));
        if self.headings.is_some() || others.is_empty() || !is_prose(cell) || is_used() {
            return Ok(());
        }
        let location = Cursor { text, at: first.cells[self.formulas].start };
        let hint =
            format!("call the column `formula` in a row of headings; {TITLE_HINT} and a blank");
        Err(location.error("this cell could be a heading or a formula").hint(hint))
    }

    /// The column with a heading such as `id`, or else the first other column with content.
    fn column_of_names(&self, rows: &[Row]) -> Option<usize> {
        let headed = self.headings.map(|row| &rows[row]).and_then(|row| {
            row.filled().find(|&column| {
                column != self.formulas && has_word(row.cell(column), &NAME_HEADINGS)
            })
        });
        let others = rows[self.first..]
            .iter()
            .filter_map(|row| row.filled().find(|&column| column != self.formulas));
        headed.or_else(|| others.min())
    }
}

/// The index of the row in which the column has its heading. A title above it may have the words of a heading too.
fn heading_of(rows: &[Row], column: usize) -> Option<usize> {
    let sample = rows.iter().take(SAMPLE).enumerate();
    let filled = sample.filter(|(_, row)| !row.cell(column).is_empty());
    let top = filled.take_while(|(_, row)| is_prose(row.cell(column)));
    let headings = top
        .skip_while(|(_, row)| !is_heading(row, column))
        .take_while(|(_, row)| is_heading(row, column));
    headings.last().map(|(index, _)| index)
}
