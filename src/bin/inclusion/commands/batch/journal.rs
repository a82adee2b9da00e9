//! The journal of `--resume`, which has one JSON line for each pair that has ended.
//!
//! A stored result is found by the pair's two names, and is valid while its fingerprint matches the
//! files. So the order of the lines hardly matters, and journals may be concatenated.

use std::collections::HashMap;
use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use memchr::memmem;

use super::result::{FileState, Fingerprint, LINE_VERSION, PairResult};
use super::table::{PairVerdict, Row};
use crate::arguments::Settings;
use crate::limits::signals;
use crate::output::console::Failure;
use crate::output::json::json_line;

/// The start of a result. It cannot occur inside a JSON string, where quotes are escaped.
const RESULT_START: &[u8] = b"{\"line\":";

pub struct Journal {
    path: PathBuf,
    file: File,
}

impl Journal {
    /// Opens or creates the file, and returns the results that it holds, in their order.
    pub fn open(path: &Path) -> Result<(Self, Vec<PairResult>), Failure> {
        let failure = |cause| Failure::of_file(path, "resume from it", cause);
        signals::survive_file_size_limit();
        let mut file =
            File::options().read(true).append(true).create(true).open(path).map_err(failure)?;
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(failure)?;
        let mut results = Vec::new();
        for (number, line) in (1..).zip(bytes.split_inclusive(|&byte| byte == b'\n')) {
            let found = parse_line(line).ok_or_else(|| {
                let location = format!("{}:{number}", path.display());
                Failure::new(format!("{location}: this is not a result of `inclusion batch`"))
            })?;
            // Drop or finish an incomplete last line, so that the next result starts a line.
            match (line.ends_with(b"\n"), found.is_empty()) {
                (true, _) => {}
                (false, true) => {
                    file.set_len((bytes.len() - line.len()) as u64).map_err(failure)?
                }
                (false, false) => file.write_all(b"\n").map_err(failure)?,
            }
            results.extend(found);
        }
        Ok((Self { path: path.to_owned(), file }, results))
    }

    pub fn append(&mut self, result: &PairResult) -> Result<(), Failure> {
        self.file
            .write_all(json_line(result)?.as_bytes())
            .map_err(|cause| Failure::of_file(&self.path, "write", cause))
    }
}

/// The complete results on a line, or `None` if it holds anything but complete and truncated results.
///
/// A batch that is killed may truncate its last line, and `cat` then joins the next journal to it.
fn parse_line(line: &[u8]) -> Option<Vec<PairResult>> {
    let starts = || memmem::find_iter(line, RESULT_START);
    let mut results = Vec::new();
    for (start, end) in [0].into_iter().chain(starts()).zip(starts().chain([line.len()])) {
        let piece = line[start..end].trim_ascii();
        match serde_json::from_slice(piece) {
            Ok(result) => results.push(result),
            Err(_) if RESULT_START.starts_with(piece) => {}
            Err(cause) if cause.is_eof() && piece.starts_with(RESULT_START) => {}
            Err(_) => return None,
        }
    }
    Some(results)
}

/// Returns the stored result for each row that has a valid one, and the indices of the other rows in
/// the order in which to check them.
pub fn resume(
    rows: &[Row],
    stored: &[PairResult],
    settings: &Settings,
    stopped: &AtomicBool,
) -> (Vec<Option<PairResult>>, Vec<usize>) {
    let mut stored_by_names = HashMap::<_, Vec<&PairResult>>::new();
    for result in stored {
        stored_by_names.entry((&result.a, &result.b)).or_default().push(result);
    }
    let mut rows_by_names = HashMap::<_, Vec<usize>>::new();
    for (index, row) in rows.iter().enumerate() {
        rows_by_names.entry(((&row.a, &row.b), row.question)).or_default().push(index);
    }
    // Many pairs share a file, which is hashed only once.
    let mut files = HashMap::new();
    let mut results = vec![None; rows.len()];
    for ((names, _), mut indices) in rows_by_names {
        let Some(stored) = stored_by_names.get(&names) else { continue };
        let row = &rows[indices[0]];
        let state = |operand| {
            files.entry(operand).or_insert_with(|| FileState::of(operand, stopped)).clone()
        };
        let Some(states) = row.operands.iter().map(state).collect::<Option<Vec<_>>>() else {
            continue;
        };
        let valid = valid_results(stored, &Fingerprint::new(row, &states, settings));
        let Some(last) = valid.last() else { continue };
        let judge = |index: usize| {
            PairResult::new(
                &rows[index],
                last.verdict,
                last.details.clone(),
                last.requirements.clone(),
            )
        };
        // An error is tried again, unless the table expects it.
        indices.retain(|&index| {
            let result = judge(index);
            result.ok || result.verdict.is_decided() && !result.is_unknown()
        });
        // Each row gets a line in the journal, even if it repeats a pair. So each stored result
        // answers one row, preferably the row that it was made for.
        indices.sort_by_cached_key(|&index| {
            valid.iter().all(|result| result.line != rows[index].line)
        });
        for &index in indices.iter().take(valid.len()) {
            results[index] = Some(judge(index));
        }
    }
    // Pairs that were `unknown` come last, or a job that is often requeued would never get past them.
    let mut pending = Vec::from_iter((0..rows.len()).filter(|&index| results[index].is_none()));
    pending.sort_by_cached_key(|&index| {
        let last =
            stored_by_names.get(&(&rows[index].a, &rows[index].b)).and_then(|all| all.last());
        last.is_some_and(|result| result.verdict == PairVerdict::Unknown)
    });
    (results, pending)
}

/// The results of one pair that have the `current` fingerprint and need no new check.
fn valid_results<'a>(stored: &[&'a PairResult], current: &Fingerprint) -> Vec<&'a PairResult> {
    let mut results = stored.to_vec();
    results.retain(|result| {
        result.version == LINE_VERSION && result.fingerprint.as_ref() == Some(current)
    });
    // If the same files once had a verdict, an error had another cause, such as a failing disk.
    let has_verdict = results.iter().any(|result| result.verdict.is_decided());
    results.retain(|result| {
        result.verdict.is_decided() || result.verdict == PairVerdict::Error && !has_verdict
    });
    results
}
