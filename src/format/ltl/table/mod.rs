//! A list that a spreadsheet has saved, with commas, semicolons or tabs between its cells.

mod layout;
mod rows;

use self::layout::{Layout, SAMPLE, is_heading, tallies};
use self::rows::{Row, rows};
use super::comments::Comments;
use super::list::List;
use super::parser::parsed_formula;
use super::prose::{as_typed, is_prose};
use crate::base::budget::Meter;
use crate::base::error::{Error, ErrorKind};
use crate::format::Cursor;
use crate::formula::{Ltl, Requirement, Requirements};

const SEPARATORS: [u8; 3] = [b'\t', b',', b';'];

/// Whether the text begins with headings that have tabs between them, as when it was pasted from a spreadsheet.
pub(in crate::format) fn begins_with_headings(text: &str, meter: &mut Meter) -> bool {
    let line = text.trim_start().lines().next().unwrap_or_default();
    let has_headings =
        |row: &Row| row.filled().count() > 1 && row.filled().any(|column| is_heading(row, column));
    line.contains('\t')
        && is_prose(line)
        && !line.starts_with(['#', '/'])
        && rows(Cursor::new(line), b'\t', 1, meter).is_ok_and(|rows| rows.iter().any(has_headings))
}

pub(super) fn read(text: &str, file: Option<String>, meter: &mut Meter) -> Result<List, Error> {
    // The end-of-file mark of DOS would be a row of its own.
    let text = text.trim_end_matches('\u{1a}');
    let (start, separator) = separator(text, meter)?;
    let rows = rows(start, separator, usize::MAX, meter)?;
    let _memory = meter.hold(2 * text.len())?;
    if rows.is_empty() {
        return Err(start.error("there is no formula: the table is empty"));
    }
    let layout = Layout::of(&rows, text, meter)?;
    let headings = layout.headings.map(|row| &rows[row]);
    let repeats_headings = |row: &Row| {
        headings.is_some_and(|headings| headings.cell(layout.formulas) == row.cell(layout.formulas))
    };
    let mut members = Vec::new();
    let mut second = None;
    let mut place = Place { text, at: 0, lines_before: 0 };
    for row in rows[layout.first..].iter().filter(|row| !repeats_headings(row)) {
        admit(row, &layout, headings, text)?;
        let formula = place.formula(row, layout.formulas, file.as_deref(), meter)?;
        second = second.or((members.len() == 1).then_some(row.start));
        members.push(match layout.names.map_or("", |column| row.cell(column)) {
            "" => formula.into(),
            name => Requirement::new(&as_typed(name), formula),
        });
    }
    if members.is_empty() {
        return Err(start.error("there is no formula: the table has only headings"));
    }
    Ok(List { requirements: Requirements::from_iter(members), second })
}

/// The start of the rows, and the separator under which the first rows have the most formulas. A spreadsheet does not
/// quote a cell for containing some other separator, so counting signs would not do.
fn separator<'a>(text: &'a str, meter: &mut Meter) -> Result<(Cursor<'a>, u8), Error> {
    let start = Cursor::new(text);
    if let Some(&[separator @ ..0x80, b'\n', ..]) = text.strip_prefix("sep=").map(str::as_bytes) {
        return Ok((Cursor { at: start.line_end() + 1, ..start }, separator));
    }
    let mut best = None;
    for separator in SEPARATORS {
        let rows = match rows(start, separator, SAMPLE, meter) {
            Ok(rows) => rows,
            Err(error) if matches!(error.kind(), ErrorKind::Stopped(_)) => return Err(error),
            // The quotes of a cell are wrong under every other separator.
            Err(_) => continue,
        };
        let formulas = tallies(&rows, meter)?.iter().map(|tally| tally.formulas).max();
        let score = (formulas, rows.first().map(|row| row.cells.len()));
        if best.is_none_or(|(most, _)| score > most) {
            best = Some((score, separator));
        }
    }
    // A separator that finds no formula may only have avoided the error that the right separator meets.
    let most_frequent = || {
        SEPARATORS.into_iter().max_by_key(|&separator| text.matches(char::from(separator)).count())
    };
    let found =
        best.filter(|((formulas, ..), _)| *formulas > Some(0)).map(|(_, separator)| separator);
    Ok((start, found.or_else(most_frequent).unwrap_or(b',')))
}

/// Refuses a row that may not mean what its cell in the column of formulas says.
fn admit(row: &Row, layout: &Layout, headings: Option<&Row>, text: &str) -> Result<(), Error> {
    let at = |column: usize| Cursor {
        text,
        at: row.cells.get(column).map_or(row.start, |cell| cell.start),
    };
    let is_marked = row
        .cell(0)
        .strip_prefix('#')
        .is_some_and(|name| name.starts_with(|c: char| !c.is_ascii_digit() && c != ' '));
    let surplus =
        headings.and_then(|headings| row.filled().find(|&column| column >= headings.cells.len()));
    let content = row.cells.get(layout.formulas).map_or("", |cell| &cell.content);
    let (location, message, hint) = if is_marked {
        (
            at(0),
            "this `#` may or may not begin a comment",
            "put a blank after it to leave the row out, or remove it",
        )
    } else if content.trim().is_empty() {
        (
            at(0),
            "this row has no formula",
            "give it one, or begin the row with `# ` to leave it out",
        )
    } else if let Some(column) = surplus {
        (at(column), "this row has more cells than there are headings", QUOTING_HINT)
    } else if content.starts_with(' ')
        && content.trim().starts_with('"')
        && content.trim().ends_with('"')
    {
        let hint = "remove the blank before the quote; or put a proposition in parentheses";
        (at(layout.formulas), "these quotes could enclose the cell or a name", hint)
    } else {
        return Ok(());
    };
    Err(location.error(message).hint(hint))
}

const QUOTING_HINT: &str = "put a cell that contains the separator in double quotes";

/// How far the table has been read.
struct Place<'a> {
    text: &'a str,
    at: usize,
    lines_before: usize,
}

impl Place<'_> {
    /// The formula of a row that comes after those read so far.
    fn formula(
        &mut self,
        row: &Row,
        column: usize,
        file: Option<&str>,
        meter: &mut Meter,
    ) -> Result<Ltl, Error> {
        self.lines_before += self.text[self.at..row.start].matches('\n').count();
        self.at = row.start;
        // With the start of its row before it, an error in the cell shows the right line and column.
        let cell = &row.cells[column];
        let before = &self.text[row.start..cell.start];
        let text = format!("{before}{}", as_typed(&cell.content));
        let located = |error: Error| error.after_lines(self.lines_before);
        let start = Cursor { text: &text, at: before.len() };
        let parser = parsed_formula(start, Comments::new(true), meter).map_err(|error| {
            // A separator inside brackets has probably cut the formula in two.
            let is_cut = !row.cell(column + 1).is_empty() && is_unbalanced(&cell.content);
            located(if is_cut { error.hint(QUOTING_HINT) } else { error })
        })?;
        let mut formula = parser.finish(file.map(str::to_owned), meter).map_err(located)?;
        formula.file = file.map(|file| format!("{file}:{}", self.lines_before + 1));
        formula.ambiguities.chain = formula.ambiguities.chain.map(located);
        Ok(formula)
    }
}

fn is_unbalanced(cell: &str) -> bool {
    cell.matches(['(', '[']).count() > cell.matches([')', ']']).count()
}
