//! Splits a table into rows and cells, each with its place in the text.

use crate::base::budget::Meter;
use crate::base::error::Error;
use crate::format::Cursor;

pub(super) struct Cell {
    /// The content, without the quotes of CSV.
    pub(super) content: String,
    /// The offset of the content in the table's text.
    pub(super) start: usize,
}

pub(super) struct Row {
    pub(super) cells: Vec<Cell>,
    /// The offset of the row in the table's text.
    pub(super) start: usize,
}

impl Row {
    /// The trimmed content of a cell. It is empty beyond the end of the row.
    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell.content.trim())
    }

    /// The columns whose cells are not empty.
    pub(super) fn filled(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.cells.len()).filter(|&column| !self.cell(column).is_empty())
    }
}

/// Whether a line is a comment. `#` alone is a heading, and `# 1` and `#1` are names.
fn is_comment(line: &str, separator: u8) -> bool {
    let line = line.trim_start_matches([' ', '"']);
    let first = line.split([char::from(separator), '"']).next().unwrap_or_default();
    let note = first
        .strip_prefix("# ")
        .filter(|note| note.contains(|c: char| !c.is_ascii_digit() && c != ' '));
    note.is_some() || line.starts_with("//") || line.starts_with("##")
}

/// The first `count` rows from `start` on that are neither empty nor comments.
pub(super) fn rows(
    mut start: Cursor,
    separator: u8,
    count: usize,
    meter: &mut Meter,
) -> Result<Vec<Row>, Error> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator);
    let mut rows = Vec::new();
    let mut memory = meter.lease();
    let mut bytes = 0;
    let base = start.at;
    let mut reader = builder.from_reader(start.rest_text().as_bytes());
    let mut record = csv::StringRecord::new();
    while rows.len() < count
        && reader.read_record(&mut record).map_err(|cause| start.error(cause.to_string()))?
    {
        let end = base + reader.position().byte() as usize;
        meter.tick(16 + end - start.at)?;
        start.take_while(|byte| byte == b'\n');
        let is_one_line = start.line_end() + 1 >= end;
        if !(is_one_line && is_comment(&start.text[start.at..end], separator)) {
            let row = located(&record, start)?;
            if row.filled().next().is_some() {
                bytes +=
                    size_of::<Row>() + record.len() * size_of::<Cell>() + record.as_slice().len();
                memory.resize(2 * bytes)?;
                rows.push(row);
            }
        }
        start.at = end;
    }
    Ok(rows)
}

/// Finds each cell of the record in the text at `cursor`. The CSV reader accepts any quoting, and would drop the
/// quotes of `"a | b" & c`, so a cell that is not written as CSV demands is refused here.
fn located(record: &csv::StringRecord, mut cursor: Cursor) -> Result<Row, Error> {
    let start = cursor.at;
    let mut cells = Vec::new();
    for content in record {
        let is_quoted = cursor.rest_text().starts_with('"');
        let spelt = if is_quoted {
            format!("\"{}\"", content.replace('"', "\"\""))
        } else {
            content.to_owned()
        };
        if !cursor.rest_text().starts_with(&spelt) {
            let error = cursor
                .error("this cell begins with a quote, and does not end with the matching one");
            return Err(error.hint("put the whole cell in quotes, and double each quote inside it"));
        }
        cells.push(Cell { content: content.to_owned(), start: cursor.at + usize::from(is_quoted) });
        cursor.at = (cursor.at + spelt.len() + 1).min(cursor.text.len());
    }
    Ok(Row { cells, start })
}
