//! The result for one pair, which is also a line of `--json` and of a `--resume` file.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::fingerprint::Fingerprint;
use super::reply::Reply;
use super::table::TableRow;
use super::verdict::{Expectation, PairVerdict, names_in};
use crate::output::console::printable;
use crate::output::json::Details;

/// The form of a line.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct LineVersion(u32);

impl LineVersion {
    /// Has no `version`, `fingerprint` or `warnings`.
    pub const FIRST: Self = Self(1);
    pub const CURRENT: Self = Self(2);
}

impl Default for LineVersion {
    fn default() -> Self {
        Self::FIRST
    }
}

/// Users keep these, so keys may be added, with defaults, but never removed or changed.
#[derive(Clone, Serialize, Deserialize)]
pub struct PairResult {
    /// Comes first, since the journal tells the start of a result by it.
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
    pub version: LineVersion,
    /// `None` if the result cannot be held to its files.
    #[serde(default)]
    pub fingerprint: Option<Fingerprint>,
    /// Where a file is a list. The pair has the worst of their verdicts.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub requirements: Vec<Reply>,
}

impl PairResult {
    pub fn new(
        row: &TableRow,
        verdict: PairVerdict,
        details: Details,
        requirements: Vec<Reply>,
    ) -> Self {
        let mut result = Self {
            line: row.line,
            a: row.a.clone(),
            b: row.b.clone(),
            expected: row.expected.clone(),
            verdict,
            ok: false,
            details,
            version: LineVersion::CURRENT,
            fingerprint: None,
            requirements,
        };
        result.ok = result.agrees_so_far()
            && (result.expected.failures.is_empty() || !result.has_undecided_requirement());
        result
    }

    /// The same result, judged by what `row` expects.
    pub fn for_row(&self, row: &TableRow) -> Self {
        let judged = Self::new(row, self.verdict, self.details.clone(), self.requirements.clone());
        Self { version: self.version, fingerprint: self.fingerprint.clone(), ..judged }
    }

    /// Whether the verdict and the failing requirements are the expected ones, whatever is still undecided.
    fn agrees_so_far(&self) -> bool {
        let names_failures = self.expected.verdict == Some(PairVerdict::NotIncluded);
        self.expected.admits(self.verdict)
            && (!names_failures || self.failures() == self.expected.failures)
    }

    fn has_undecided_requirement(&self) -> bool {
        self.requirements.iter().any(|reply| !reply.verdict.is_decided())
    }

    /// Whether the row has failed only for the lack of a verdict.
    pub fn is_unknown(&self) -> bool {
        !self.ok && (self.verdict == PairVerdict::Unknown || self.agrees_so_far())
    }

    /// Whether the row expects a list to fail, and does not say where. Any further requirement could then
    /// break unseen.
    pub fn lacks_names(&self) -> bool {
        self.expected.verdict == Some(PairVerdict::NotIncluded)
            && self.expected.failures.is_empty()
            && !self.requirements.is_empty()
    }

    fn failures(&self) -> BTreeSet<String> {
        let failed = self.requirements.iter().filter(|own| own.verdict == PairVerdict::NotIncluded);
        failed.filter_map(|own| own.requirement.as_deref()).flat_map(names_in).collect()
    }

    /// Each requirement's name and result. All pass if the pair does, as when one is expected to be violated.
    pub fn each_requirement(&self) -> impl Iterator<Item = (String, Self)> {
        self.requirements.iter().map(|Reply { verdict, requirement, details }| {
            let name = requirement.as_deref().unwrap_or_default();
            let expected = self.expected.for_requirement(name);
            let own = Self {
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
            (printable(name), own)
        })
    }

    /// The verdict, with what was expected instead and why there is none, on one line.
    pub fn summary(&self) -> String {
        let listed = |names: &BTreeSet<String>| {
            printable(&Vec::from_iter(names.iter().map(String::as_str)).join(", "))
        };
        let mut text = self.verdict.name().to_owned();
        if self.lacks_names() {
            let failures = Some(listed(&self.failures())).filter(|names| !names.is_empty());
            text += &format!(
                ", but with a list the row must name the requirements that fail, as in `not-included: {}`",
                failures.as_deref().unwrap_or("NAME, NAME")
            );
        } else if !self.ok && !self.expected.failures.is_empty() {
            text += &format!(", expected just these to fail: {}", listed(&self.expected.failures));
        } else if let Some(expected) = self.expected.verdict.filter(|_| !self.ok) {
            text += &format!(", expected {}", expected.name());
        }
        if let Some(reason) = self.details.reason.as_ref().and_then(|text| text.lines().next()) {
            text += &format!(" ({})", printable(reason));
        }
        text
    }

    /// The table of the trace, if there is one. A journal may hold anything.
    pub fn trace_lines(&self) -> impl Iterator<Item = String> {
        self.details.trace.iter().flat_map(|trace| trace.text.lines()).map(printable)
    }

    /// The line that shows the counterexample, if there is one.
    pub fn counterexample(&self) -> Option<String> {
        let counterexample = self.details.counterexample.as_ref()?;
        let violated = self
            .details
            .violates
            .iter()
            .map(|conjunct| format!(", which violates {}", printable(conjunct)));
        let violated = violated.chain(
            self.details.guarantee.iter().map(|own| format!(", from {}", own.location_and_text())),
        );
        let violated =
            violated.chain(self.details.finite_run_text().map(|text| format!(", in {text}")));
        Some(format!(
            "counterexample: {}{}",
            printable(&counterexample.word),
            violated.collect::<String>()
        ))
    }
}
