//! The result for one pair, which is also a line of `--json` and of a journal, and what it depends on.

use std::collections::BTreeSet;
use std::fs::{File, Metadata};
use std::io::{ErrorKind, Read};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::SystemTime;

use inclusion::{Allow, Engine};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::table::{Expectation, PairVerdict, Row, split_names};
use crate::arguments::{MatchAps, Settings};
use crate::operand::Operand;
use crate::output::json::Details;

/// The version of the format of a line. Version 1 had no `version`, `fingerprint` or `warnings`.
pub const LINE_VERSION: u32 = 2;

/// One JSON line from a child process.
#[derive(Clone, Serialize, Deserialize)]
pub struct Reply {
    #[serde(default)]
    pub requirement: Option<String>,
    pub verdict: PairVerdict,
    #[serde(flatten)]
    pub details: Details,
}

impl Reply {
    pub fn with_reason(verdict: PairVerdict, reason: &str) -> Self {
        let details = Details { reason: Some(reason.to_owned()), ..Details::default() };
        Self { requirement: None, verdict, details }
    }
}

/// Users store these, so keys may be added, with defaults, but never removed or changed.
#[derive(Clone, Serialize, Deserialize)]
pub struct PairResult {
    /// Must be the first key, by which the journal finds the start of a result.
    pub line: u64,
    pub a: String,
    pub b: String,
    #[serde(flatten)]
    pub expected: Expectation,
    pub verdict: PairVerdict,
    pub ok: bool,
    #[serde(flatten)]
    pub details: Details,
    #[serde(default)]
    pub version: u32,
    /// `None` if the content that was checked is not known.
    #[serde(default)]
    pub fingerprint: Option<Fingerprint>,
    /// The replies for a list. The pair has the worst of their verdicts.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub requirements: Vec<Reply>,
    /// Whether a signal ended the check. That says nothing about the pair, so it is not stored.
    #[serde(skip)]
    pub was_killed: bool,
}

impl PairResult {
    /// Judges a verdict by what `row` expects.
    pub fn new(
        row: &Row,
        verdict: PairVerdict,
        details: Details,
        requirements: Vec<Reply>,
    ) -> Self {
        let is_decided = requirements.iter().all(|reply| reply.verdict.is_decided());
        let mut result = Self {
            line: row.line,
            a: row.a.clone(),
            b: row.b.clone(),
            expected: row.expected.clone(),
            verdict,
            ok: false,
            details,
            version: LINE_VERSION,
            fingerprint: None,
            requirements,
            was_killed: false,
        };
        result.ok = result.agrees_so_far() && (is_decided || row.expected.failures.is_empty());
        result
    }

    /// Whether the verdict and the failed requirements are as expected, ignoring undecided ones.
    fn agrees_so_far(&self) -> bool {
        self.expected.admits(self.verdict)
            && (!self.expected.is_no() || self.failures() == self.expected.failures)
    }

    /// Whether the row has failed only because a verdict is missing.
    pub fn is_unknown(&self) -> bool {
        !self.ok && (self.verdict == PairVerdict::Unknown || self.agrees_so_far())
    }

    /// Whether the row expects a list to fail without naming the requirements. This is refused,
    /// since further requirements could then break unnoticed.
    pub fn lacks_names(&self) -> bool {
        self.expected.is_no() && self.expected.failures.is_empty() && !self.requirements.is_empty()
    }

    /// The names of the requirements that do not hold.
    pub fn failures(&self) -> BTreeSet<String> {
        let failed = self.requirements.iter().filter(|reply| reply.verdict.is_no());
        failed.filter_map(|reply| reply.requirement.as_deref()).flat_map(split_names).collect()
    }

    /// The name and the result of each requirement. If the pair passes, all of them pass.
    pub fn each_requirement(&self) -> impl Iterator<Item = (&str, Self)> {
        self.requirements.iter().map(|Reply { verdict, requirement, details }| {
            let name = requirement.as_deref().unwrap_or_default();
            let expected = self.expected.for_requirement(name);
            let result = Self {
                a: self.a.clone(),
                b: self.b.clone(),
                verdict: *verdict,
                ok: self.ok || self.lacks_names() || expected.admits(*verdict),
                expected,
                details: details.clone(),
                fingerprint: None,
                requirements: Vec::new(),
                ..*self
            };
            (name, result)
        })
    }
}

/// Raise this in a release that corrects a verdict, so that earlier results are checked again.
const REVISION: u32 = 3;
/// No reader takes a larger file, so hashing one would only delay the error.
const MAX_FILE_BYTES: u64 = 1 << 30;
/// The hash of a file that does not exist, which a table may expect as an error.
const MISSING: &str = "missing";

/// What a stored result depends on: the content of both files, and the options of the check.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fingerprint {
    /// The SHA-256 of each file, in hexadecimal. Several models have commas between them. For `check`, `b` is empty.
    a: String,
    b: String,
    options: Vec<String>,
    revision: u32,
}

impl Fingerprint {
    /// `states` are those of the row's operands.
    pub fn new(row: &Row, states: &[FileState], settings: &Settings) -> Self {
        let mut options = Vec::from_iter(row.question.command().map(str::to_owned));
        options.extend(verdict_options(settings).into_iter().chain(row.own_options()));
        options.extend(settings.certify.then(|| "--certify".to_owned()));
        let b = Vec::from_iter(states[1..].iter().map(|state| state.hash.as_str())).join(",");
        Self { a: states[0].hash.clone(), b, options, revision: REVISION }
    }
}

/// The options that can change a verdict or what is proved with it. Limits can only prevent a verdict.
///
/// Defaults are left out, so that adding an option does not invalidate stored fingerprints.
pub fn verdict_options(settings: &Settings) -> Vec<String> {
    let engine = format!("--engine={}", settings.engine);
    let flags = [
        (settings.engine != Engine::Auto, engine.as_str()),
        (settings.no_subsumption, "--no-subsumption"),
        (settings.shortest, "--shortest"),
        (settings.cross_check, "--cross-check"),
        (settings.conjoin, "--conjoin"),
        (settings.convert_to_target, "--convert-to-target"),
        (settings.vacuity, "--vacuity"),
        (settings.match_aps == MatchAps::Position, "--match-aps=position"),
    ];
    let given = flags.into_iter().filter(|&(is_given, _)| is_given);
    let mut options = Vec::from_iter(given.map(|(_, flag)| flag.to_owned()));
    for (name, value) in &settings.parameter {
        options.push(format!("--parameter={name}={value}"));
    }
    options.extend(settings.hide.iter().map(|name| format!("--hide={name}")));
    let allowed = settings.allow.concat();
    for kind in Allow::ALL.iter().filter(|kind| allowed.contains(kind)) {
        options.push(format!("--allow={kind}"));
    }
    options.extend(settings.tune.iter().map(|setting| format!("--tune={setting}")));
    options
}

/// An operand at one moment. Two states differ even if the file was changed and changed back.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct FileState {
    hash: String,
    modified: Option<SystemTime>,
    /// On Unix, the inode and its change time, which `cp -p` and `mv` cannot set back.
    inode: (u64, i64, i64),
}

impl FileState {
    /// `None` if the operand is neither a formula nor a readable regular file, or if `stopped` is set.
    pub fn of(operand: &Operand, stopped: &AtomicBool) -> Option<Self> {
        let without_file = |hash| Some(Self { hash, ..Self::default() });
        let path = match operand {
            Operand::File(path) => path,
            Operand::Formulas(texts) => {
                return without_file(hex(&Sha256::digest(texts.join("\n"))));
            }
        };
        let metadata = match path.metadata() {
            Err(cause) if cause.kind() == ErrorKind::NotFound => {
                return without_file(MISSING.into());
            }
            metadata => metadata.ok()?,
        };
        // Opening a pipe may block, and reading a pipe or a descriptor may take the check's input.
        if !metadata.is_file() || path.starts_with("/dev/fd") || metadata.len() > MAX_FILE_BYTES {
            return None;
        }
        let hash = sha256(path, metadata.len(), stopped)?;
        Some(Self { hash, modified: metadata.modified().ok(), inode: inode(&metadata) })
    }
}

#[cfg(unix)]
fn inode(metadata: &Metadata) -> (u64, i64, i64) {
    use std::os::unix::fs::MetadataExt;
    (metadata.ino(), metadata.ctime(), metadata.ctime_nsec())
}

#[cfg(not(unix))]
fn inode(_: &Metadata) -> (u64, i64, i64) {
    (0, 0, 0)
}

/// `None` unless the file holds exactly `length` bytes.
fn sha256(path: &Path, length: u64, stopped: &AtomicBool) -> Option<String> {
    let mut file = File::open(path).ok()?.take(length + 1);
    let mut hasher = Sha256::new();
    let mut buffer = [0; 8192];
    while !stopped.load(Ordering::Relaxed) {
        match file.read(&mut buffer).ok()? {
            0 => return (file.limit() == 1).then(|| hex(&hasher.finalize())),
            count => hasher.update(&buffer[..count]),
        }
    }
    None
}

fn hex(digest: &[u8]) -> String {
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}
