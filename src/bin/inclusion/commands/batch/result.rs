//! The result for one pair, which is also a line of `--json` and of a journal.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::fingerprint::Fingerprint;
use super::table::Row;
use crate::output::json::Details;

/// The version of the format of a line. Version 1 had no `version`, `fingerprint` or `warnings`.
pub const LINE_VERSION: u32 = 2;

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum PairVerdict {
    Included,
    NotIncluded,
    Unknown,
    Error,
}

impl PairVerdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Included => "included",
            Self::NotIncluded => "not included",
            Self::Unknown => "unknown",
            Self::Error => "error",
        }
    }

    pub fn is_decided(self) -> bool {
        matches!(self, Self::Included | Self::NotIncluded)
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
    fn for_requirement(&self, name: &str) -> Self {
        let must_hold = !self.failures.is_empty()
            && !split_names(name).all(|name| self.failures.contains(&name));
        let verdict = if must_hold { Some(PairVerdict::Included) } else { self.verdict };
        Self { verdict, failures: BTreeSet::new() }
    }

    /// Whether `verdict` is as expected, ignoring which requirements fail.
    fn admits(&self, verdict: PairVerdict) -> bool {
        self.verdict.map_or(verdict.is_decided(), |expected| expected == verdict)
    }
}

/// Splits names at commas. A requirement's own name is split in the same way, so it may have a comma.
pub fn split_names(text: &str) -> impl Iterator<Item = String> {
    let names = text.split(',').map(|name| name.trim().trim_matches('"').trim());
    names.filter(|name| !name.is_empty()).map(str::to_owned)
}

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
        let expects_failure = self.expected.verdict == Some(PairVerdict::NotIncluded);
        self.expected.admits(self.verdict)
            && (!expects_failure || self.failures() == self.expected.failures)
    }

    /// Whether the row has failed only because a verdict is missing.
    pub fn is_unknown(&self) -> bool {
        !self.ok && (self.verdict == PairVerdict::Unknown || self.agrees_so_far())
    }

    /// Whether the row expects a list to fail without naming the requirements. This is refused,
    /// since further requirements could then break unnoticed.
    pub fn lacks_names(&self) -> bool {
        self.expected.verdict == Some(PairVerdict::NotIncluded)
            && self.expected.failures.is_empty()
            && !self.requirements.is_empty()
    }

    /// The names of the requirements that do not hold.
    pub fn failures(&self) -> BTreeSet<String> {
        let failed =
            self.requirements.iter().filter(|reply| reply.verdict == PairVerdict::NotIncluded);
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
