//! The table of pairs, as an editor or a spreadsheet saves it.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::UTF_8;
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::separator;
use super::verdict::Expectation;
use crate::operand::Operand;
use crate::output::console::{Failure, STANDARD_STREAM};

/// One pair of the table.
pub struct TableRow {
    pub line: u64,
    /// The names as the table gives them.
    pub a: String,
    pub b: String,
    pub operands: [Operand; 2],
    pub expected: Expectation,
}

/// The text of the table, with U+FFFD for bytes that are not valid in its encoding.
fn read_text(path: &Path) -> Result<String, Failure> {
    let cannot_read = |cause| Failure::of_file(path, "read", cause);
    let source: Box<dyn Read> = match path == STANDARD_STREAM {
        true => Box::new(std::io::stdin()),
        false => Box::new(File::open(path).map_err(cannot_read)?),
    };
    let decoder =
        DecodeReaderBytesBuilder::new().encoding(Some(UTF_8)).bom_override(true).build(source);
    let text = std::io::read_to_string(decoder).map_err(cannot_read)?;
    if text.contains('\0') {
        return Err(Failure::new(format!(
            "{}: this is not text; save the table as tab-separated text in UTF-8",
            path.display()
        )));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{1a}', ""))
}

pub fn read(path: &Path) -> Result<Vec<TableRow>, Failure> {
    let text = read_text(path)?;
    let folder = path.parent().unwrap_or(Path::new(""));
    let delimiter = separator::choose(&text, |name| is_known(&locate(folder, name)));
    let mut reader = separator::rows_of(&text, delimiter);
    let (mut pairs, mut may_be_header) = (Vec::new(), true);
    let (mut row, mut line, mut counted) = (csv::StringRecord::new(), 1, 0);
    while reader.read_record(&mut row).map_err(|cause| Failure::of_file(path, "read", cause))? {
        // The reader's own count of lines goes wrong after blank lines and comments.
        let end =
            text[..reader.position().byte() as usize].trim_end_matches('\n').len().max(counted);
        line += text[counted..end].matches('\n').count() as u64;
        counted = end;
        let [a, b, verdict] = [0, 1, 2].map(|column| row.get(column).unwrap_or("").trim());
        if separator::is_remark(a) || row.iter().all(|cell| cell.trim().is_empty()) {
            continue;
        }
        let refuse = |cause: &str| Failure::new(format!("{}:{line}: {cause}", path.display()));
        if a.is_empty() || b.is_empty() {
            return Err(refuse(
                "expected two file names, separated by a tab; a comment begins with `#`",
            ));
        } else if row
            .iter()
            .skip(2)
            .any(|cell| cell.contains('\n') && cell.contains(char::from(delimiter)))
        {
            return Err(refuse(
                "a quoted cell runs over other rows; a closing quote may be missing",
            ));
        }
        let operands = [a, b].map(|name| locate(folder, name));
        let is_malformed = |cell: &str| cell.contains(char::REPLACEMENT_CHARACTER);
        let is_heading = |name: &str| !name.contains(['.', '/']);
        if std::mem::take(&mut may_be_header)
            && is_heading(a)
            && is_heading(b)
            && !(is_malformed(a) && is_malformed(b))
            && !operands.iter().any(is_known)
            && (["", "?"].contains(&verdict) || Expectation::parse(verdict).is_none())
        {
            if are_swapped_headings(a, b) {
                return Err(refuse(
                    "by these headings B comes first, but the first column must be A, the included side; swap the columns",
                ));
            }
            continue;
        }
        if [a, b, verdict].into_iter().any(is_malformed) {
            return Err(refuse("this line is not valid text; save the file as UTF-8"));
        }
        let is_verdict = |cell: &str| !cell.is_empty() && Expectation::parse(cell).is_some();
        if verdict.is_empty() && row.iter().skip(3).map(str::trim).any(is_verdict) {
            return Err(refuse(
                "the third cell is empty and a later one has a verdict; the verdict belongs in the third",
            ));
        }
        let expected = Expectation::parse(verdict).ok_or_else(|| {
            refuse(&format!(
                "expected `included`, `not-included`, `not-included: NAME, NAME`, `error` or `?`, found {verdict:?}"
            ))
        })?;
        pairs.push(TableRow { line, a: a.to_owned(), b: b.to_owned(), operands, expected });
    }
    if pairs.is_empty() {
        return Err(Failure::new(format!("{}: the table has no pairs", path.display())));
    }
    Ok(pairs)
}

/// Whether the first heading names the including side, and the second the included one.
fn are_swapped_headings(first: &str, second: &str) -> bool {
    const INCLUDED: [&str; 7] =
        ["a", "left", "impl", "implementation", "system", "model", "circuit"];
    const INCLUDING: [&str; 7] =
        ["b", "right", "spec", "specification", "property", "formula", "requirements"];
    let is_among = |heading: &str, names: &[&str]| names.contains(&heading.to_lowercase().as_str());
    is_among(first, &INCLUDING) && is_among(second, &INCLUDED)
}

/// Whether it is a formula or a file that exists.
fn is_known(operand: &Operand) -> bool {
    operand.path().is_none_or(Path::exists)
}

/// The formula of a cell such as `-f G a`, which may have the quotes that a shell would need.
fn formula_in(cell: &str) -> Option<&str> {
    let text = cell.strip_prefix("-f").filter(|rest| rest.starts_with(char::is_whitespace))?.trim();
    Some(text.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')).unwrap_or(text))
}

/// The path for a name in the table. It never looks like a command.
fn locate(folder: &Path, name: &str) -> Operand {
    let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let path = folder.join(name);
    match formula_in(name) {
        Some(formula) if !path.exists() => Operand::Formulas(vec![formula.to_owned()]),
        _ => Operand::File(path),
    }
}
