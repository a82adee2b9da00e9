//! What a stored result is held to: the content of both files, and the options of the check.

use std::fs::{File, Metadata};
use std::io::{BufRead, BufReader, ErrorKind, Read};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::SystemTime;

use inclusion::Allow;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::arguments::{MatchAps, Settings};
use crate::operand::Operand;

/// Raise this in a release that corrects a verdict, so that the results before it are checked again.
const REVISION: u32 = 3;
/// No reader takes a larger file, so hashing one would only delay the refusal.
const LARGEST_FILE: u64 = 1 << 30;
/// Stands for the content of a file that does not exist, which a table may expect.
const MISSING: &str = "missing";

#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fingerprint {
    /// The SHA-256 of each file, in hexadecimal.
    a: String,
    b: String,
    options: Vec<String>,
    revision: u32,
}

impl Fingerprint {
    pub fn new([a, b]: [&FileState; 2], settings: &Settings) -> Self {
        let mut options = verdict_options(settings);
        options.extend(settings.certify.then(|| "--certify".to_owned()));
        Self { a: a.content.clone(), b: b.content.clone(), options, revision: REVISION }
    }
}

/// The options that can change a verdict, or what is proved with it. Limits can only withhold one.
///
/// Defaults are left out, so that a new option does not outdate the stored fingerprints.
pub fn verdict_options(settings: &Settings) -> Vec<String> {
    let options = [
        (settings.engine != Settings::default().engine, format!("--engine={}", settings.engine)),
        (settings.no_subsumption, "--no-subsumption".to_owned()),
        (settings.shortest, "--shortest".to_owned()),
        (settings.cross_check, "--cross-check".to_owned()),
        (settings.conjoin, "--conjoin".to_owned()),
        (settings.convert_to_target, "--convert-to-target".to_owned()),
        (settings.vacuity, "--vacuity".to_owned()),
        (settings.match_aps == MatchAps::Position, "--match-aps=position".to_owned()),
    ];
    let parameters =
        settings.parameter.iter().map(|(name, value)| format!("--parameter={name}={value}"));
    let allowed = settings.allow.concat();
    let allowed = Allow::ALL.iter().filter(|kind| allowed.contains(kind));
    options
        .into_iter()
        .filter_map(|(is_given, option)| is_given.then_some(option))
        .chain(parameters)
        .chain(allowed.map(|kind| format!("--allow={kind}")))
        .collect()
}

/// A file at one moment. Two of them differ even if the file was changed and changed back.
#[derive(PartialEq, Eq)]
pub struct FileState {
    content: String,
    last_change: Option<LastChange>,
}

impl FileState {
    /// `None` for what is not a plain file that can be read, and once `stopped` is set.
    pub fn of(operand: &Operand, stopped: &AtomicBool) -> Option<Self> {
        let path = match operand {
            Operand::File(path) => path,
            Operand::Formulas(texts) => {
                let content = hexadecimal(&Sha256::digest(texts.join("\n")));
                return Some(Self { content, last_change: None });
            }
        };
        let metadata = match path.metadata() {
            Err(cause) if cause.kind() == ErrorKind::NotFound => {
                return Some(Self { content: MISSING.to_owned(), last_change: None });
            }
            metadata => metadata.ok()?,
        };
        // Opening a pipe may block, and reading a pipe or a descriptor may take the check's input.
        if !metadata.is_file() || path.starts_with("/dev/fd") || metadata.len() > LARGEST_FILE {
            return None;
        }
        let content = sha256(path, metadata.len(), stopped)?;
        Some(Self { content, last_change: Some(LastChange::of(&metadata)) })
    }

    pub fn of_both([a, b]: &[Operand; 2], stopped: &AtomicBool) -> Option<[Self; 2]> {
        Some([Self::of(a, stopped)?, Self::of(b, stopped)?])
    }
}

#[derive(PartialEq, Eq)]
struct LastChange {
    modified: Option<SystemTime>,
    /// The inode and its time of change, which `cp -p` and `mv` cannot set back.
    #[cfg(unix)]
    inode: (u64, i64, i64),
}

impl LastChange {
    fn of(metadata: &Metadata) -> Self {
        #[cfg(unix)]
        use std::os::unix::fs::MetadataExt;
        Self {
            modified: metadata.modified().ok(),
            #[cfg(unix)]
            inode: (metadata.ino(), metadata.ctime(), metadata.ctime_nsec()),
        }
    }
}

/// `None` unless the file holds exactly `length` bytes.
fn sha256(path: &Path, length: u64, stopped: &AtomicBool) -> Option<String> {
    let mut reader = BufReader::new(File::open(path).ok()?.take(length + 1));
    let (mut hasher, mut hashed) = (Sha256::new(), 0);
    while !stopped.load(Ordering::Relaxed) {
        let chunk = reader.fill_buf().ok()?;
        let size = chunk.len();
        if size == 0 {
            return (hashed == length).then(|| hexadecimal(&hasher.finalize()));
        }
        hasher.update(chunk);
        hashed += size as u64;
        reader.consume(size);
    }
    None
}

fn hexadecimal(digest: &[u8]) -> String {
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}
