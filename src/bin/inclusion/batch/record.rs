//! The result for one pair, which is also a line of `--json` and of a `--resume` file.

use serde::{Deserialize, Serialize};

use super::table::Pair;
use crate::report::Details;

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Answer {
    Included,
    NotIncluded,
    Unknown,
    Error,
}

impl Answer {
    pub fn name(self) -> &'static str {
        match self {
            Self::Included => "included",
            Self::NotIncluded => "not included",
            Self::Unknown => "unknown",
            Self::Error => "error",
        }
    }
}

/// Users keep these, so keys may be added, with defaults, but never removed or changed.
#[derive(Clone, Serialize, Deserialize)]
pub struct Record {
    pub line: u64,
    pub a: String,
    pub b: String,
    pub expected: Option<Answer>,
    pub verdict: Answer,
    pub ok: bool,
    #[serde(flatten)]
    pub details: Details,
}

impl Record {
    pub fn new(pair: &Pair, verdict: Answer, details: Details) -> Self {
        let ok = pair
            .expected
            .map_or(matches!(verdict, Answer::Included | Answer::NotIncluded), |expected| {
                expected == verdict
            });
        Self {
            line: pair.line,
            a: pair.a.clone(),
            b: pair.b.clone(),
            expected: pair.expected,
            verdict,
            ok,
            details,
        }
    }

    /// The verdict, with what was expected instead and why there is none.
    pub fn summary(&self) -> String {
        let mut text = self.verdict.name().to_owned();
        text.extend(
            self.expected
                .filter(|_| !self.ok)
                .map(|expected| format!(", expected {}", expected.name())),
        );
        text.extend(
            self.details
                .reason
                .as_deref()
                .and_then(|reason| reason.lines().next())
                .map(|reason| format!(" ({reason})")),
        );
        text
    }
}
