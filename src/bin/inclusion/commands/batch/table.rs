//! Reads the table of pairs, as an editor or a spreadsheet saves it.

use std::collections::BTreeSet;
use std::fs::File;
use std::path::Path;

use csv::StringRecord;
use encoding_rs::UTF_8;
use encoding_rs_io::DecodeReaderBytesBuilder;
use inclusion::HyperLtl;
use serde::{Deserialize, Serialize};

use crate::input;
use crate::operand::Operand;
use crate::output::console::{Failure, STANDARD_STREAM};

/// In order of preference, since the later ones are more likely to be part of a cell.
const SEPARATORS: [u8; 3] = *b"\t;,";
/// The first cell of a row for the properties in the file of a model.
const CHECK: &str = "check";
const CHECK_HINT: &str = "`check`, a tab and a model";

/// One pair of the table.
pub struct Row {
    pub line: u64,
    /// The two cells as written.
    pub a: String,
    pub b: String,
    pub question: RowQuestion,
    /// The operands of the command that asks the question.
    pub operands: Vec<Operand>,
    /// The names after each `--hide` at the end of the second cell.
    pub hidden: Vec<String>,
    pub expected: Expectation,
}

impl Row {
    pub fn own_options(&self) -> impl Iterator<Item = String> {
        self.hidden.iter().map(|names| format!("--hide={names}"))
    }
}

/// What a row asks.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum RowQuestion {
    Included,
    Equivalent,
    Check,
    Hyper,
}

impl RowQuestion {
    /// The command that asks it, unless that is the main one.
    pub fn command(self) -> Option<&'static str> {
        match self {
            Self::Included => None,
            Self::Equivalent => Some("equivalent"),
            Self::Check => Some(CHECK),
            Self::Hyper => Some("hyper"),
        }
    }

    /// Its verdicts for yes and for no.
    pub fn verdicts(self) -> [PairVerdict; 2] {
        match self {
            Self::Included | Self::Check => [PairVerdict::Included, PairVerdict::NotIncluded],
            Self::Equivalent => [PairVerdict::Equivalent, PairVerdict::NotEquivalent],
            Self::Hyper => [PairVerdict::Holds, PairVerdict::Violated],
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum PairVerdict {
    Included,
    NotIncluded,
    Equivalent,
    NotEquivalent,
    Holds,
    Violated,
    Unknown,
    Error,
}

impl PairVerdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Included => "included",
            Self::NotIncluded => "not included",
            Self::Equivalent => "equivalent",
            Self::NotEquivalent => "not equivalent",
            Self::Holds => "holds",
            Self::Violated => "violated",
            Self::Unknown => "unknown",
            Self::Error => "error",
        }
    }

    pub fn is_decided(self) -> bool {
        !matches!(self, Self::Unknown | Self::Error)
    }

    pub fn is_no(self) -> bool {
        matches!(self, Self::NotIncluded | Self::NotEquivalent | Self::Violated)
    }

    /// The question that an expected verdict stands for, unless it is `error`.
    fn question(self) -> Option<RowQuestion> {
        [RowQuestion::Included, RowQuestion::Equivalent, RowQuestion::Hyper]
            .into_iter()
            .find(|question| question.verdicts().contains(&self))
    }
}

/// What the third column of a row asks for.
#[derive(Clone, Serialize, Deserialize)]
pub struct Expectation {
    /// `None` if either verdict will do.
    #[serde(rename = "expected")]
    pub verdict: Option<PairVerdict>,
    /// The requirements of a list that must fail. All others must hold.
    #[serde(rename = "expected_failures", default, skip_serializing_if = "BTreeSet::is_empty")]
    pub failures: BTreeSet<String>,
}

impl Expectation {
    /// The expectation for one requirement of the pair's list.
    pub fn for_requirement(&self, name: &str) -> Self {
        let must_hold = !self.failures.is_empty()
            && !split_names(name).all(|name| self.failures.contains(&name));
        let yes = || Some(self.verdict?.question()?.verdicts()[0]);
        let verdict = if must_hold { yes() } else { self.verdict };
        Self { verdict, failures: BTreeSet::new() }
    }

    pub fn is_no(&self) -> bool {
        self.verdict.is_some_and(PairVerdict::is_no)
    }

    /// Whether `verdict` is as expected, ignoring which requirements fail.
    pub fn admits(&self, verdict: PairVerdict) -> bool {
        self.verdict.map_or(verdict.is_decided(), |expected| expected == verdict)
    }
}

/// Splits names at commas. A requirement's own name is split in the same way, so it may have a comma.
pub fn split_names(text: &str) -> impl Iterator<Item = String> {
    let names = text.split(',').map(|name| name.trim().trim_matches('"').trim());
    names.filter(|name| !name.is_empty()).map(str::to_owned)
}

pub fn read(path: &Path) -> Result<Vec<Row>, Failure> {
    let text = read_text(path)?;
    // With `./` in front, a name cannot be taken for a command.
    let folder = path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
    let separator = choose_separator(&text, folder);
    let mut reader = csv_reader(&text, separator);
    let mut record = StringRecord::new();
    let mut rows = Vec::new();
    let mut is_first = true;
    let mut line = 1;
    let mut counted = 0;
    while reader.read_record(&mut record).map_err(|cause| Failure::of_file(path, "read", cause))? {
        // The reader's own line numbers are wrong after blank lines and comments.
        let end =
            text[..reader.position().byte() as usize].trim_end_matches('\n').len().max(counted);
        line += text[counted..end].matches('\n').count() as u64;
        counted = end;
        if record.iter().all(|cell| cell.trim().is_empty()) || is_comment(record[0].trim()) {
            continue;
        }
        let row = parse_row(&record, line, std::mem::take(&mut is_first), separator, folder)
            .map_err(|cause| Failure::new(format!("{}:{line}: {cause}", path.display())))?;
        rows.extend(row);
    }
    if rows.is_empty() {
        return Err(Failure::new(format!("{}: the table has no pairs", path.display())));
    }
    Ok(rows)
}

/// The text of the table, with U+FFFD for bytes that are not valid in its encoding.
fn read_text(path: &Path) -> Result<String, Failure> {
    let file = if path == STANDARD_STREAM { input::stdin() } else { File::open(path) };
    let mut decoder = DecodeReaderBytesBuilder::new();
    decoder.encoding(Some(UTF_8)).bom_override(true);
    let text = file
        .and_then(|file| std::io::read_to_string(decoder.build(file)))
        .map_err(|cause| Failure::of_file(path, "read", cause))?;
    if text.contains('\0') {
        return Err(Failure::new(format!(
            "{}: this is not text; save the table as tab-separated text in UTF-8",
            path.display()
        )));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{1a}', ""))
}

/// Returns `None` for a row of headings.
fn parse_row(
    record: &StringRecord,
    line: u64,
    is_first: bool,
    separator: u8,
    folder: &Path,
) -> Result<Option<Row>, String> {
    let [a, b, verdict] = cells(record);
    if a.is_empty() || b.is_empty() {
        return Err(format!(
            "expected two file names with a tab between them, or {CHECK_HINT}; a comment begins with `#`"
        ));
    }
    let holds_rows = |cell: &str| cell.contains('\n') && cell.contains(char::from(separator));
    if record.iter().skip(2).any(holds_rows) {
        return Err("a quoted cell runs over other rows; a closing quote may be missing".into());
    }
    let (second, hidden) = split_hidden(folder, b);
    let mut operands = Vec::from([a, second].map(|cell| operand(folder, cell)));
    let expected = parse_expectation(verdict);
    let is_malformed = |cell: &str| cell.contains(char::REPLACEMENT_CHARACTER);
    // Two malformed cells may be the names of files that exist, so they are not taken for headings.
    let may_name_files = || {
        [a, b].iter().any(|cell| cell.contains(['.', '/']))
            || operands.iter().any(exists)
            || is_malformed(a) && is_malformed(b)
    };
    let is_headings =
        is_first && !may_name_files() && (["", "?"].contains(&verdict) || expected.is_none());
    if is_headings && are_swapped_headings(a, b) {
        return Err("by these headings B comes first, but the first column must be A, the included side; swap the columns".into());
    } else if is_headings {
        return Ok(None);
    }
    if [a, b, verdict].into_iter().any(is_malformed) {
        return Err("this line is not valid text; save the file as UTF-8".into());
    }

    if verdict.starts_with("--hide") {
        return Err(format!("`{verdict}` belongs at the end of the second cell, after a blank"));
    } else if verdict.is_empty() && is_verdict(b) && !exists(&operands[1]) {
        return Err(format!(
            "the second cell has a verdict, which belongs in the third; before it go two files, or {CHECK_HINT}"
        ));
    } else if verdict.is_empty() && record.iter().skip(3).map(str::trim).any(is_verdict) {
        return Err("the third cell is empty and a later one has a verdict; the verdict belongs in the third".into());
    }
    let mut expected = expected.ok_or_else(|| {
        format!("expected `included`, `not-included`, `not-included: NAME, NAME`, `equivalent`, `not-equivalent`, `holds`, `violated`, `error` or `?`, found {verdict:?}")
    })?;
    if is_hyper_property(&operands[1]) {
        return Err(
            "a property of HyperLTL belongs in the first cell, and its models in the second".into(),
        );
    }
    let stated = expected.verdict.filter(|_| !verdict.is_empty()).and_then(PairVerdict::question);
    let question = match stated {
        None | Some(RowQuestion::Included) if is_check(folder, a) => RowQuestion::Check,
        Some(_) if is_check(folder, a) => {
            return Err("the properties of a model are expected as `included` or `not-included: NAME, NAME`".into());
        }
        None | Some(RowQuestion::Hyper) if is_hyper_property(&operands[0]) => RowQuestion::Hyper,
        Some(_) if is_hyper_property(&operands[0]) => {
            return Err("a property of HyperLTL is expected as `holds` or `violated`".into());
        }
        _ => stated.unwrap_or(RowQuestion::Included),
    };
    if verdict.is_empty() {
        expected.verdict = Some(question.verdicts()[0]);
    }
    match question {
        RowQuestion::Check => drop(operands.remove(0)),
        RowQuestion::Hyper => drop(operands.splice(1.., models(folder, second))),
        RowQuestion::Included | RowQuestion::Equivalent => {}
    }
    Ok(Some(Row { line, a: a.to_owned(), b: b.to_owned(), question, operands, hidden, expected }))
}

/// Splits a cell such as `spec.aig --hide 'pick*'`, unless a file has that name.
fn split_hidden<'a>(folder: &Path, cell: &'a str) -> (&'a str, Vec<String>) {
    if folder.join(cell).exists() {
        return (cell, Vec::new());
    }
    let mut parts = cell.split("--hide");
    let operand = parts.next().unwrap_or_default().trim_end();
    (operand, parts.map(|names| names.trim().trim_matches(['=', '\'', '"']).to_owned()).collect())
}

/// Whether a first cell is the word `check`, and not the name of a file.
fn is_check(folder: &Path, cell: &str) -> bool {
    cell.eq_ignore_ascii_case(CHECK) && !folder.join(cell).is_file()
}

fn is_hyper_property(operand: &Operand) -> bool {
    match operand {
        Operand::File(path) => {
            let name = path.to_string_lossy().to_lowercase();
            [".hq", ".hp"].iter().any(|ending| name.trim_end_matches(".gz").ends_with(ending))
        }
        Operand::Formulas(texts) => texts[0].parse::<HyperLtl>().is_ok(),
    }
}

/// The models in a cell have commas between them, or else blanks. A file's own name may have either.
fn models(folder: &Path, cell: &str) -> Vec<Operand> {
    let names = if exists(&operand(folder, cell)) {
        vec![cell]
    } else if cell.contains(',') {
        cell.split(',').map(str::trim).collect()
    } else {
        cell.split_whitespace().collect()
    };
    names.into_iter().map(|name| operand(folder, name)).collect()
}

/// Parses the third cell of a row. An empty cell expects `included`.
fn parse_expectation(cell: &str) -> Option<Expectation> {
    let (word, names) = cell.split_once(':').unwrap_or((cell, ""));
    let verdict = match word.trim().to_lowercase().replace([' ', '_', '\u{a0}'], "-").as_str() {
        "?" => None,
        "" | "included" => Some(PairVerdict::Included),
        "not-included" => Some(PairVerdict::NotIncluded),
        "equivalent" => Some(PairVerdict::Equivalent),
        "not-equivalent" => Some(PairVerdict::NotEquivalent),
        "holds" => Some(PairVerdict::Holds),
        "violated" => Some(PairVerdict::Violated),
        "error" => Some(PairVerdict::Error),
        _ => return None,
    };
    let failures = BTreeSet::from_iter(split_names(names));
    let takes_names =
        matches!(verdict, Some(PairVerdict::NotIncluded | PairVerdict::NotEquivalent));
    (failures.is_empty() || takes_names).then_some(Expectation { verdict, failures })
}

/// Whether the first heading is a usual name for B, and the second a usual name for A.
fn are_swapped_headings(first: &str, second: &str) -> bool {
    const A: [&str; 7] = ["a", "left", "impl", "implementation", "system", "model", "circuit"];
    const B: [&str; 7] =
        ["b", "right", "spec", "specification", "property", "formula", "requirements"];
    B.contains(&first.to_lowercase().as_str()) && A.contains(&second.to_lowercase().as_str())
}

/// A cell names a file, or is a formula such as `-f G a`, perhaps quoted as for a shell.
fn operand(folder: &Path, cell: &str) -> Operand {
    let path = folder.join(cell);
    match cell.strip_prefix("-f") {
        Some(text) if text.starts_with(char::is_whitespace) && !path.exists() => {
            let text = text.trim();
            let unquoted = text.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\''));
            Operand::Formulas(vec![unquoted.unwrap_or(text).to_owned()])
        }
        _ => Operand::File(path),
    }
}

/// Whether the operand is a formula, or a file that exists.
fn exists(operand: &Operand) -> bool {
    operand.path().is_none_or(Path::exists)
}

/// Whether a row with this first cell is a comment or a spreadsheet's `sep=` hint.
fn is_comment(cell: &str) -> bool {
    cell.trim_start_matches('"').starts_with('#') || cell.starts_with("sep=")
}

fn csv_reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .comment(Some(b'#'))
        .from_reader(text.as_bytes())
}

/// A spreadsheet does not quote a cell for containing some other separator. So the choice is the
/// first separator under which a row names two files, or else has a verdict, or else has two cells.
fn choose_separator(text: &str, folder: &Path) -> u8 {
    let first_with = |fits: &dyn Fn([&str; 3]) -> bool| {
        SEPARATORS.into_iter().find(|&separator| {
            csv_reader(text, separator).records().flatten().any(|record| {
                let [a, b, verdict] = cells(&record);
                !a.is_empty() && !b.is_empty() && !is_comment(a) && fits([a, b, verdict])
            })
        })
    };
    let is_first_operand = |cell: &str| is_check(folder, cell) || exists(&operand(folder, cell));
    first_with(&|[a, b, _]| {
        is_first_operand(a) && exists(&operand(folder, split_hidden(folder, b).0))
    })
    .or_else(|| first_with(&|[.., third]| is_verdict(third)))
    .or_else(|| first_with(&|_| true))
    .unwrap_or(SEPARATORS[0])
}

/// The cells for A, B and the expected verdict.
fn cells(record: &StringRecord) -> [&str; 3] {
    [0, 1, 2].map(|column| record.get(column).unwrap_or("").trim())
}

fn is_verdict(cell: &str) -> bool {
    !cell.is_empty() && parse_expectation(cell).is_some()
}
