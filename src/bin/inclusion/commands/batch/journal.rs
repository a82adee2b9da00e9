//! The file behind `--resume`: one JSON line for each pair that has ended.

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use memchr::memmem;

use super::result::PairResult;
use crate::limits::signals;
use crate::output::console::Failure;
use crate::output::json::json_line;

/// Occurs nowhere else in a result, since a string has its quotes escaped.
const RESULT_START: &[u8] = b"{\"line\":";

pub struct Journal {
    path: PathBuf,
    file: File,
}

impl Journal {
    /// Opens or creates the file, and gives the results that it holds, in their order.
    pub fn open(path: &Path) -> Result<(Self, Vec<PairResult>), Failure> {
        let failure = |cause| Failure::of_file(path, "resume from it", cause);
        signals::survive_file_size_limit();
        let mut file =
            File::options().read(true).append(true).create(true).open(path).map_err(failure)?;
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(failure)?;
        let (mut results, mut line_start) = (Vec::new(), 0);
        for (number, line) in (1..).zip(bytes.split_inclusive(|&byte| byte == b'\n')) {
            let found = results_in(line).ok_or_else(|| {
                let place = format!("{}:{number}", path.display());
                Failure::new(format!("{place}: this is not a result of `inclusion batch`"))
            })?;
            // What is appended must begin a line.
            match (line.ends_with(b"\n"), found.is_empty()) {
                (true, _) => {}
                (false, true) => file.set_len(line_start).map_err(failure)?,
                (false, false) => file.write_all(b"\n").map_err(failure)?,
            }
            results.extend(found);
            line_start += line.len() as u64;
        }
        Ok((Self { path: path.to_owned(), file }, results))
    }

    pub fn append(&mut self, result: &PairResult) -> Result<(), Failure> {
        self.file
            .write_all(json_line(result)?.as_bytes())
            .map_err(|cause| Failure::of_file(&self.path, "write", cause))
    }
}

/// The whole results on a line, or `None` if it holds anything but results and torn results.
///
/// A batch that is killed may tear its last line, and `cat` then joins the next journal to it.
fn results_in(line: &[u8]) -> Option<Vec<PairResult>> {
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
