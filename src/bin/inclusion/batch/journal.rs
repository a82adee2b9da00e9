//! The file behind `--resume`: one JSON line for each pair that has ended.

use std::collections::{HashMap, VecDeque};
use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use super::record::Record;
use super::table::Pair;
use crate::console::Failure;

const RECORD_START: &[u8] = b"{\"line\":";

pub struct Journal {
    path: PathBuf,
    file: File,
    earlier: HashMap<(String, String), VecDeque<Record>>,
}

impl Journal {
    pub fn open(path: &Path) -> Result<Self, Failure> {
        let failure = |cause| Failure::of_file(path, "resume from it", cause);
        let mut file =
            File::options().read(true).append(true).create(true).open(path).map_err(failure)?;
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(failure)?;
        let mut earlier = HashMap::<_, VecDeque<_>>::new();
        let mut whole = 0;
        for (number, line) in (1..).zip(bytes.split_inclusive(|&byte| byte == b'\n')) {
            let is_torn = !line.ends_with(b"\n")
                && (line.starts_with(RECORD_START) || RECORD_START.starts_with(line));
            match serde_json::from_slice::<Record>(line) {
                Ok(record) => earlier
                    .entry((record.a.clone(), record.b.clone()))
                    .or_default()
                    .push_back(record),
                Err(_) if line.trim_ascii().is_empty() => {}
                // The process was killed while it wrote this line.
                Err(_) if is_torn => {
                    file.set_len(whole).map_err(failure)?;
                    break;
                }
                Err(_) => {
                    return Err(Failure::new(format!(
                        "{}:{number}: this is not a result of `inclusion batch`",
                        path.display()
                    )));
                }
            }
            whole += line.len() as u64;
            if !line.ends_with(b"\n") {
                file.write_all(b"\n").map_err(failure)?;
            }
        }
        Ok(Self { path: path.to_owned(), file, earlier })
    }

    /// An earlier result for the same two names, judged by what the table expects now.
    pub fn take(&mut self, pair: &Pair) -> Option<Record> {
        let record = self.earlier.get_mut(&(pair.a.clone(), pair.b.clone()))?.pop_front()?;
        Some(Record::new(pair, record.verdict, record.details))
    }

    pub fn append(&mut self, line: &str) -> Result<(), Failure> {
        self.file
            .write_all(line.as_bytes())
            .map_err(|cause| Failure::of_file(&self.path, "write", cause))
    }
}
